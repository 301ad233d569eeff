package cpu

// settleMisses is settleStore's fast twin, for the commonest case: stores of one
// word, one after another, that all miss. Each is a burst that starts when the
// bus is free, and the core waits for the one that is a full write buffer before it.

// missRun is such stores. Its times count from the last edge of the bus before
// the first, and its cycles from the start of the first.
type missRun struct {
	cycles, edges Period
	// phasePs is when the first starts, and freePs when the last has ended.
	phasePs, freePs uint64
	// Stores that start and end within hasty cycles of each other keep the bus busy. Only the last one's wait then shows.
	hasty, rewritePs uint64
	// depth is the stores that fit in the write buffer.
	depth, stores, stalls uint64
	// start and end are the last store's cycles by the engine's clock, on which the first starts at firstClock.
	start, end, firstClock uint16
	// ends holds when the last bursts end.
	ends [32]uint64
	// burst is the first to the last line.
	burst Burst
}

func (c *Core) missesData(addr uint32) bool {
	line := c.lineOf(addr) % ReadMapSize
	return c.ReadMap[line] == Absent && !c.holds(&c.dcache, line)
}

// singleStore reports whether d is a store of a word or less.
func (d *Deferred) singleStore() bool { return d.Cycles != 0 && d.Beyond == 0 }

// startRun prepares for a store at the core's time, and returns the run's origin. It fails if a longer burst is in the write buffer.
func (c *Core) startRun(first *Deferred) (originPs uint64, ok bool) {
	r, p := &c.missRun, &c.Port
	if r.cycles.ps != c.PeriodPs {
		r.cycles, r.edges = NewPeriod(c.PeriodPs), NewPeriod(c.Deferral.BusPeriodPs)
		r.rewritePs, r.depth = c.Deferral.RewriteCycles*r.edges.ps, uint64(min(p.maxAddresses, p.maxWords))
		r.hasty, r.burst.Access = r.rewritePs/c.PeriodPs, Access{Words: 1, Width: 4, Kind: Drain}
	}
	originPs = c.TimePs / r.edges.ps * r.edges.ps
	r.phasePs, r.freePs, r.stores, r.stalls = c.TimePs-originPs, max(p.FreePs(), originPs)-originPs, 0, 0
	r.firstClock = first.start()
	before := uint64(1)
	for n := p.posted; before <= r.depth && !p.ended(n, c.TimePs); n-- {
		if b := p.burst(n); b.buffered() {
			if b.Words != 1 {
				return 0, false
			}
			r.ends[-before%32] = b.AtPs - originPs
			before++
		}
	}
	for ; before <= r.depth; before++ {
		r.ends[-before%32] = 0
	}
	return originPs, true
}

// wait stalls the last store until it fits in the write buffer.
func (r *missRun) wait() {
	if endPs := r.ends[(r.stores-1-r.depth)%32]; endPs > r.phasePs {
		cycle := uint64(r.end-r.firstClock) + r.stalls
		r.stalls += max(r.cycles.Reaching(endPs-r.phasePs), cycle) - cycle
	}
}

// addLine takes the log's oldest store, which holds the bus for heldPs, and those
// after it whose Target differs only in some bits. It returns the rest.
func (r *missRun) addLine(log []Deferred, heldPs uint64, within uint32) []Deferred {
	i := len(log) - 1
	for line := log[i].Target | within; i >= 0; i, heldPs = i-1, r.rewritePs {
		d := &log[i]
		if d.Target|within != line || !d.singleStore() {
			break
		}
		start := d.start()
		end := start + uint16(d.Cycles)
		// The first stores wait for bursts of any length, so each wait may show.
		if uint64(max(start-r.start, end-r.end)) > r.hasty || r.stores <= r.depth {
			if r.stores != 0 {
				r.wait()
			}
			if nowPs := r.phasePs + (uint64(start-r.firstClock)+r.stalls)*r.cycles.ps; nowPs > r.freePs {
				r.freePs = r.edges.Reaching(nowPs) * r.edges.ps
			}
		}
		r.freePs += heldPs
		r.ends[r.stores%32] = r.freePs
		r.stores, r.start, r.end = r.stores+1, start, end
	}
	return log[:i+1]
}

// settleMisses takes a log whose oldest entry is such a store, at the core's time. It returns the rest.
func (c *Core) settleMisses(log []Deferred) []Deferred {
	r, p := &c.missRun, &c.Port
	originPs, ok := c.startRun(&log[len(log)-1])
	if !ok {
		c.settleStore(&log[len(log)-1])
		return log[:len(log)-1]
	}
	posted, lines := p.posted, uint64(0)
	for more := true; more; lines++ {
		r.burst.Addr = 4 * log[len(log)-1].Target
		log = r.addLine(log, c.Uncore.Serve(&r.burst)*r.edges.ps, c.lineBytes()/4-1)
		more = len(log) > 0 && log[len(log)-1].singleStore() && c.missesData(4*log[len(log)-1].Target)
	}
	r.wait()
	// The port needs only those that may not have ended, and the one before.
	p.posted += r.stores - min(r.stores, r.depth+1)
	for p.posted < posted+r.stores {
		p.push(r.burst.Addr, 1, Drain, NoEviction, originPs+r.ends[(p.posted-posted)%32])
	}
	p.granted, p.written = p.posted, p.posted
	c.Uncore.Rewrite(r.stores - lines)
	c.Count.DCacheWriteMisses += r.stores
	c.Count.StallCycles += r.stalls
	return log
}
