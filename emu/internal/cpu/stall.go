package cpu

// block holds the instruction until a burst is earlyPs from its end. If it
// returns false, the instruction must be tried again.
func (c *Core) block(number, earlyPs uint64) bool {
	p := &c.Port
	if c.TimePs < c.AlonePs {
		c.Uncore.GrantAlone(max(number, p.written))
	}
	if number > p.granted {
		p.awaited, p.earlyPs, c.LimitPs = number, earlyPs, 0
		return c.tryAgain()
	}
	p.awaited, p.earlyPs = 0, 0
	if therePs := p.burst(number).AtPs - earlyPs; therePs > c.TimePs {
		c.Stall(c.cyclesUntil(therePs))
	}
	return c.TimePs < c.LimitPs || c.tryAgain()
}

// await holds the core, after the instruction's own cycles, until a burst has ended.
func (c *Core) await(number uint64) {
	p := &c.Port
	if p.ended(number, c.TimePs) {
		return
	}
	p.awaited = max(p.awaited, number)
	if c.TimePs < c.AlonePs {
		c.Uncore.GrantAlone(p.written)
	}
	if p.awaited > p.granted {
		c.LimitPs = 0
	}
}

// awaitAll ends the run, until every burst so far has ended.
func (c *Core) awaitAll() { c.Port.awaited, c.LimitPs = c.Port.posted, 0 }

// drain ends the run, until every write so far has ended. A line may still be arriving then.
func (c *Core) drain() {
	c.await(c.Port.written)
	c.LimitPs = 0
}

// awaitRoom holds the core until its bursts fit in the write buffer.
func (c *Core) awaitRoom() {
	if number := c.Port.overfilling(c.TimePs); number != 0 {
		c.await(number)
	}
}

// Unblock reports whether the core can go on, and if so stalls it until what it waited for is there.
func (c *Core) Unblock() bool {
	p := &c.Port
	if p.awaited > p.granted {
		return false
	}
	if p.awaited != 0 {
		c.stallUntil(p.burst(p.awaited).AtPs - p.earlyPs)
		p.awaited, p.earlyPs = 0, 0
	}
	return true
}
