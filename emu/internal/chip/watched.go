package chip

import (
	"github.com/quintet-sim/quintet/emu/internal/cpu"
)

// advanceWatched is advance with the probes' calls.
func (ch *Chip) advanceWatched(untilPs uint64) {
	if len(ch.watch.tries) > 0 {
		for _, n := range ch.nodes {
			defer n.resume(n.runner)
			n.runner = stepper{ch, n}
		}
	}
	for !ch.abandoned {
		first, firstPs, secondPs := earliest(ch.duePs, untilPs)
		if ch.bus.NextGrantPs() < firstPs {
			ch.grantWatched()
			continue
		}
		if firstPs == untilPs {
			return
		}
		secondPs = min(secondPs, ch.bus.NextGrantPs())
		n, horizonPs := ch.nodes[first], min(secondPs+ch.signalPs, untilPs)
		if ch.watch.lockstep {
			horizonPs = 0
		}
		if c := n.Core; c.Interrupted() && c.Call.Kind == cpu.NoCall && firstPs < n.eventPs && !c.Midway() {
			for _, tell := range ch.watch.interrupts {
				tell(n)
			}
		}
		ch.serve(n, firstPs, secondPs, horizonPs, 0)
	}
}

// stepper is the engine of a core whose every instruction is watched.
type stepper struct {
	ch *Chip
	n  *Node
}

func (s stepper) Run() {
	c, tries := s.n.Core, s.ch.watch.tries
	for c.TimePs < c.LimitPs {
		for _, tell := range tries {
			s.ch.abandon(c.TimePs, tell(s.n))
			if s.ch.abandoned {
				return
			}
		}
		c.Step()
	}
}

// resume gives a core back to its engine.
func (n *Node) resume(e Runner) {
	n.runner = e
	n.Changed()
}

// Changed tells a core's engine that another has run the core or set its registers.
func (n *Node) Changed() {
	if e, ok := n.runner.(interface{ Resync() }); ok {
		e.Resync()
	}
}

// grantWatched is grant with the probes' calls.
func (ch *Chip) grantWatched() {
	if len(ch.watch.grants) == 0 {
		ch.grant()
		return
	}
	arbiter := *ch.bus
	number, _ := arbiter.Grant()
	m := ch.masters[number]
	c, t := m.node.Core, &ch.transfer
	burst, before := m.port.Head(), c.Count
	*t = Transfer{Access: burst.Access, Core: m.node.id, Master: number, Layer: ch.layer, Number: m.port.HeadNumber(), RequestPs: m.port.ReadyPs(), GrantPs: ch.bus.NextGrantPs()}
	ch.grant()
	t.EndPs, t.Count = burst.AtPs, c.Count.Sub(before)
	t.Count.StallCycles = 0
	for _, tell := range ch.watch.grants {
		tell(t)
	}
}

// Nodes returns the cores, in order.
func (ch *Chip) Nodes() []*Node { return ch.nodes }

// Ports returns each master's queue to the bus.
func (ch *Chip) Ports() (ports []*cpu.Port) {
	for _, m := range ch.masters {
		ports = append(ports, m.port)
	}
	return ports
}

// RAM returns size bytes at addr in a core's private RAM or in shared RAM.
func (ch *Chip) RAM(n *Node, addr, size uint32) ([]byte, bool) { return ch.ram(n.Core, addr, size) }

// LongestBurstPs returns a bound on how long one grant holds the bus.
func (ch *Chip) LongestBurstPs() uint64 {
	const words, lines = 8, 3
	longestPs := 2 * (ch.l2FirstCycles + words*ch.l2NextCycles + lines*ch.dramCycles + ch.deviceCycles + ch.scratchpadCycles) * ch.busPeriodPs
	if ch.sdram != nil { // each bank's lines and victims may go first
		longestPs += uint64(ch.banks+2) * 2 * lines * (ch.sdram.LongestPs(1<<ch.lineShift/4) + ch.busPeriodPs)
	}
	return longestPs
}

// Settled reports whether a core is between two instructions, with all of the last one's cycles counted.
func (ch *Chip) Settled(n *Node) bool {
	c := n.Core
	return n.state != running || !c.Midway() && c.Call.Kind == cpu.NoCall && ch.duePs[n.id] != never
}

// ID returns the core's number.
func (n *Node) ID() int { return n.id }

// Point returns the core's operating point.
func (n *Node) Point() int { return n.point() }

// Phase returns whether the core is Busy, Idle, Asleep or Halted.
func (n *Node) Phase() Phase { return Phase(n.state) }
