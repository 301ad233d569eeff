package chip

import (
	"github.com/quintet-sim/quintet/emu/internal/cpu"
)

// caller is the chip as one core calls it, during a run in which it is alone.
type caller struct {
	ch *Chip
	n  *Node
}

// onlyCaller is the caller of a bus's only master, which needs no arbiter.
type onlyCaller struct {
	caller
	bus cpu.Period
}

// connectAlone lets a new core call the chip.
func (ch *Chip) connectAlone(n *Node) {
	n.Core.Uncore = &caller{ch, n}
	if ch.cores == 1 && ch.dmaQueue == 0 && ch.banks == 0 && ch.sdram == nil {
		n.Core.Uncore = &onlyCaller{caller{ch, n}, cpu.NewPeriod(ch.busPeriodPs)}
		n.Core.Deferral = cpu.Deferral{
			BusPeriodPs: ch.busPeriodPs, RewriteCycles: ch.l2FirstCycles,
			LongestPs: (max(ch.l2FirstCycles, ch.l2NextCycles) + ch.dramCycles + 1) * ch.busPeriodPs,
		}
	}
}

// othersPs returns when the bus is next granted, unless no master but the core asks for it.
func (ch *Chip) othersPs(n *Node) uint64 {
	if ch.requests == 1 && n.master.requested {
		return never
	}
	return ch.bus.NextGrantPs()
}

func (a *caller) GrantAlone(number uint64) {
	ch, m, c := a.ch, &a.n.master, a.n.Core
	for c.Port.HeadNumber() <= number {
		ch.request(m)
		if ch.bus.NextGrantPs() >= c.AlonePs {
			return
		}
		if woken, signals := ch.grant(); woken != nil || signals {
			c.AlonePs, c.LimitPs = 0, 0
		}
	}
}

func (a *onlyCaller) GrantAlone(number uint64) {
	ch, m, c := a.ch, &a.n.master, a.n.Core
	if m.requested {
		a.caller.GrantAlone(number)
		return
	}
	for p, nowPs := &c.Port, c.Port.FreePs(); p.HeadNumber() <= number; p.Granted(nowPs) {
		b := p.Head()
		if b.AtPs > nowPs {
			nowPs += a.bus.Reaching(b.AtPs-nowPs) * ch.busPeriodPs
		}
		if nowPs >= c.AlonePs {
			return
		}
		var cycles uint64
		if b.Kind <= cpu.Drain { // serveBurst's commonest case
			cycles = ch.l2Access(&c.Count, b, m.l2Base, b.Kind == cpu.Drain)
			c.Count.BusTransfers++
			c.Count.BusCycles += cycles
		} else {
			cycles, _ = ch.serveBurst(m, b, nowPs)
		}
		nowPs += cycles * ch.busPeriodPs
	}
}

func (a *caller) ReadAlone() {
	ch, n, c := a.ch, a.n, a.n.Core
	ch.localAccess(n)
	c.LimitPs, c.AheadPs, c.AlonePs = min(c.LimitPs, n.eventPs), min(c.AheadPs, n.eventPs), min(c.AlonePs, n.eventPs)
	if n.state != running || ch.abandoned {
		c.LimitPs = 0
	}
}

func (a *caller) Serve(b *cpu.Burst) (cycles uint64) {
	cycles, _ = a.ch.serveBurst(&a.n.master, b, 0)
	return cycles
}

func (a *caller) Rewrite(times uint64) {
	count := &a.n.Core.Count
	count.L2Writes += times
	count.L2WriteWords += times
	count.BusTransfers += times
	count.BusCycles += times * a.ch.l2FirstCycles
}

// steadyDevice is one that knows for how long a read of a register gives the same, with no other effect.
type steadyDevice interface {
	SteadyUntilPs(offset uint32, nowPs uint64) uint64
}

// noteSteady tells a core that it may repeat the read of a word that it has just made at nowPs.
func (ch *Chip) noteSteady(n *Node, nowPs uint64) {
	c := n.Core
	addr := c.Call.Access.Addr
	if s := ch.deviceAt(n, addr); s != nil && s.steady != nil {
		c.Steady = cpu.Steady{
			Addr: addr, Value: c.Port.Latch[0], Reads: &s.accesses, Reader: c.Count.Instructions + 1,
			WaitCycles: (c.TimePs - nowPs) / c.PeriodPs, UntilPs: s.steady.SteadyUntilPs(addr-s.spec.Base, nowPs),
		}
	}
}
