package chip

import (
	"context"
	"slices"

	"github.com/quintet-sim/quintet/emu/internal/cpu"
	"github.com/quintet-sim/quintet/emu/power"
)

// Never is a time that does not come.
const Never = never

// Probe observes a run without changing it. Any of its functions may be nil.
// An error from Pause, or from a Watch in lockstep, ends the run at once.
type Probe struct {
	// Pause is called at reset, at each Watch's UntilPs, and at other times too.
	// All that starts before nowPs has been done, and nothing later.
	Pause func(nowPs uint64) (Watch, error)
	// Phase tells what a core does from its TimePs on. It may repeat itself.
	Phase func(*Node, Phase)
	// Copied tells of a DMA transfer, at the grant of its last burst.
	Copied func(n *Node, bytes, startPs, endPs uint64)
	// End is called once, with the run's outcome.
	End func(endPs uint64, status int, err error) error
}

// Watch is what a probe wants to see until the next pause. With no function, it
// costs nothing.
type Watch struct {
	// UntilPs is the latest time for the next pause; 0 stands for any.
	UntilPs uint64
	// Try comes before each try of an instruction, and puts the cores on the
	// interpreter. In Lockstep the tries of all cores come in order of (time, core).
	Try      func(*Node) error
	Lockstep bool
	// Interrupt comes before a core enters an interrupt's handler.
	Interrupt func(*Node)
	// Grant comes after each burst, which is valid only during the call.
	Grant func(*Transfer)
}

// Phase is what a core's clock and supply do.
type Phase uint8

// The phases.
const (
	Busy      = Phase(running)
	Idle      = Phase(waiting)
	Asleep    = Phase(asleep)
	Halted    = Phase(halted)
	Switching = Halted + 1 // between operating points, or out of sleep
)

func (p Phase) String() string { return [...]string{"busy", "idle", "sleep", "halted", "switch"}[p] }

// Transfer is a burst that has had the bus.
type Transfer struct {
	cpu.Access
	// Master is Core, or for that core's DMA engine, Core plus the number of cores. Layer indexes Layers.
	Core, Master, Layer int
	// Number counts the master's bursts from 1, as Port.Posted does.
	Number                    uint64
	RequestPs, GrantPs, EndPs uint64
	// Count is what it added to the core's counters for the L2 and the bus.
	Count power.Counters
}

// observers is the chip's side of its probes.
type observers struct {
	probes []Probe
	phases []func(*Node, Phase)
	watch  watches
	// abandoned is set once the run has been ended from outside, at stopPs.
	abandoned bool
	transfer  Transfer
}

// watches is the sum of the probes' wishes.
type watches struct {
	tries      []func(*Node) error
	interrupts []func(*Node)
	grants     []func(*Transfer)
	lockstep   bool
}

func (w *watches) empty() bool { return len(w.tries)+len(w.interrupts)+len(w.grants) == 0 }

func (w *watches) add(more Watch) {
	if more.Try != nil {
		w.tries = append(w.tries, more.Try)
	}
	if more.Interrupt != nil {
		w.interrupts = append(w.interrupts, more.Interrupt)
	}
	if more.Grant != nil {
		w.grants = append(w.grants, more.Grant)
	}
	w.lockstep = w.lockstep || more.Lockstep
}

// Attach adds a probe, before the run. Probes are called in this order.
func (ch *Chip) Attach(p Probe) {
	ch.probes = append(ch.probes, p)
	if p.Phase != nil {
		ch.phases = append(ch.phases, p.Phase)
	}
}

// pause looks at the context and the probes, and returns the time of the next pause.
func (ch *Chip) pause(ctx context.Context, nowPs uint64) (untilPs uint64) {
	if ch.host.OnProgress != nil && nowPs >= ch.reportedPs+progressPs {
		ch.reportedPs = nowPs
		ch.host.OnProgress(nowPs)
	}
	ch.abandon(nowPs, ctx.Err())
	ch.watch = watches{tries: ch.watch.tries[:0], interrupts: ch.watch.interrupts[:0], grants: ch.watch.grants[:0]}
	untilPs = ch.NextPs() + pausePs
	for _, p := range ch.probes {
		if p.Pause == nil {
			continue
		}
		w, err := p.Pause(nowPs)
		ch.abandon(nowPs, err)
		ch.watch.add(w)
		if w.UntilPs > nowPs {
			untilPs = min(untilPs, w.UntilPs)
		}
	}
	if ch.abandoned {
		return nowPs
	}
	return untilPs
}

// abandon ends the run at once if there is an error, unless it is about to end anyway.
func (ch *Chip) abandon(nowPs uint64, err error) {
	if err != nil && ch.stopPs == never && !ch.draining() {
		ch.abandoned, ch.stopPs, ch.err = true, nowPs, err
	}
}

// draining reports whether all that is left to do is bursts for which nothing waits, such as the rest of a line.
func (ch *Chip) draining() bool {
	return !slices.ContainsFunc(ch.nodes, func(n *Node) bool {
		return n.state == running || ch.duePs[n.id] != never || n.dma != nil && len(n.dma.queue) > 0
	})
}

// Abandoned reports whether the run has been ended from outside.
func (ch *Chip) Abandoned() bool { return ch.abandoned }

// endProbes returns the run's error. A probe's counts too, unless the guest has failed.
func (ch *Chip) endProbes(endPs uint64) error {
	result := ch.err
	for _, p := range ch.probes {
		if p.End == nil {
			continue
		}
		if err := p.End(endPs, ch.status, ch.err); err != nil && (result == nil || ch.abandoned) {
			result = err
		}
	}
	return result
}

func (ch *Chip) announce(n *Node) { ch.announcePhase(n, Phase(n.state)) }

func (ch *Chip) announcePhase(n *Node, p Phase) {
	for _, tell := range ch.phases {
		tell(n, p)
	}
}
