package chip

import (
	"context"
	"slices"

	"github.com/quintet-sim/quintet/emu/internal/cpu"
)

// RunUntil runs the chip to a pause at untilPs, and reports whether it has more to do.
func (ch *Chip) RunUntil(ctx context.Context, untilPs uint64) (running bool) {
	for !ch.abandoned && ch.NextPs() != never {
		if ch.nowPs >= untilPs {
			return true
		}
		ch.nowPs = min(ch.pause(ctx, ch.nowPs), untilPs)
		if ch.watch.empty() {
			ch.advance(ch.nowPs)
		} else {
			ch.advanceWatched(ch.nowPs)
		}
		ch.endSpared()
		// All that the cores have run began before the pause, so it stands, and probes may change them or their engines.
		for _, n := range ch.nodes {
			n.Core.Ahead, n.Core.AlonePs, n.Core.Steady = false, 0, cpu.Steady{}
			n.Core.WindStamps()
		}
	}
	return false
}

// NowPs returns the time of the last pause.
func (ch *Chip) NowPs() uint64 { return ch.nowPs }

// StandsAtPs returns the time of the last pause, or that at which the run was abandoned.
func (ch *Chip) StandsAtPs() uint64 {
	if ch.abandoned {
		return ch.stopPs
	}
	return ch.nowPs
}

// Finish ends a run that has no more to do, and returns the time and the exit status.
func (ch *Chip) Finish() (endPs uint64, status int, err error) {
	for ch.bus.NextGrantPs() != never { // what an abandoned run has left in the write buffers
		ch.grantWatched()
	}
	if ch.abandoned {
		endPs = ch.stopPs
	} else if ch.stopPs == never && ch.nodes[0].state != halted {
		// The master's exit ends a program whose other cores only wait.
		ch.err = ErrDeadlock
	}
	endPs = max(endPs, ch.dmaEndPs())
	for _, n := range ch.nodes {
		endPs = max(endPs, n.Core.TimePs)
	}
	for _, n := range ch.nodes {
		n.rest(endPs)
	}
	return endPs, ch.status, ch.endProbes(endPs)
}

// advance does all that starts before untilPs, and nothing later. So the state
// that it leaves is the same on every engine. advanceWatched is its slow twin.
func (ch *Chip) advance(untilPs uint64) {
	for {
		first, firstPs, secondPs := earliest(ch.duePs, untilPs)
		// A burst is granted once no core can still ask for the bus before it.
		for ch.bus.NextGrantPs() < firstPs {
			switch woken, signals := ch.grant(); {
			case signals:
				first, firstPs, secondPs = earliest(ch.duePs, untilPs)
			case woken != nil:
				ps := ch.duePs[woken.id]
				if ps < firstPs || ps == firstPs && woken.id < first {
					first = woken.id
				}
				firstPs, secondPs = min(firstPs, ps), min(secondPs, max(ps, firstPs))
			}
		}
		if firstPs == untilPs || ch.abandoned {
			return
		}
		n := ch.nodes[first]
		alonePs := min(secondPs, ch.othersPs(n))
		n.Core.AlonePs = min(alonePs, n.eventPs)
		ch.serve(n, firstPs, min(secondPs, ch.bus.NextGrantPs()), min(alonePs+ch.signalPs, untilPs), untilPs)
	}
}

// endSpared ends the instructions that began before the pause, and that only an engine's ignorance has held up.
func (ch *Chip) endSpared() {
	for _, n := range ch.nodes {
		if !ch.abandoned && n.Core.GoOnIfSpared() {
			n.Changed()
			ch.request(&n.master)
			ch.reschedule(n)
		}
	}
}

// NextPs returns when anything next happens.
func (ch *Chip) NextPs() uint64 { return min(slices.Min(ch.duePs), ch.bus.NextGrantPs()) }

// earliest returns the core that is due first, and the two earliest times, up to untilPs.
//
// Inlined, its result would feed an address, and the compiler would then use
// branches here that the host cannot predict.
//
//go:noinline
func earliest(duePs []uint64, untilPs uint64) (first int, firstPs, secondPs uint64) {
	firstPs, secondPs = untilPs, untilPs
	for i, ps := range duePs {
		secondPs = min(secondPs, max(ps, firstPs))
		if ps < firstPs {
			first = i
		}
		firstPs = min(firstPs, ps)
	}
	return first, firstPs, secondPs
}
