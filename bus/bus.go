// Package bus models the arbiter of one AHB. Masters ask for the bus one burst
// at a time; at each clock edge on which the bus is free, the arbiter chooses
// among the requests made up to that edge.
//
// Time is in picoseconds. The caller must make every request dated up to
// NextGrantPs before it calls Grant; in what order it makes them has no effect.
package bus

import (
	"math"
	"math/bits"
)

// Never is the time of the next grant when no master asks for the bus.
const Never = math.MaxUint64

// maxMasters is the width of the request mask.
const maxMasters = 64

// Arbitration says which of several waiting masters goes first.
type Arbitration uint8

// The arbitration schemes.
const (
	RoundRobin    Arbitration = iota // the next master after the last one served
	FixedPriority                    // the lowest-numbered master
)

// Burst returns the length of the first burst of a transfer of that many
// words. An ARM926 makes bursts of 8, 4 and 1 words only.
func Burst(words int) int {
	switch {
	case words >= 8:
		return 8
	case words >= 4:
		return 4
	}
	return 1
}

// Bus is the state of the arbiter. Its times are in bus cycles since reset.
type Bus struct {
	periodPs    uint64
	arbitration Arbitration
	asking      uint64 // a bit for each master with a request
	since       [maxMasters]uint64
	first       int    // the master with the highest priority
	free        uint64 // when the current burst ends
	nextPs      uint64
}

// New returns an idle bus for up to 64 masters.
func New(periodPs uint64, a Arbitration) Bus {
	return Bus{periodPs: periodPs, arbitration: a, nextPs: Never}
}

// Request asks for the bus from atPs on. A master has one request at a time.
func (b *Bus) Request(master int, atPs uint64) {
	edge := (atPs + b.periodPs - 1) / b.periodPs
	b.asking |= 1 << master
	b.since[master] = edge
	b.nextPs = min(b.nextPs, max(edge, b.free)*b.periodPs)
}

// NextGrantPs returns when the bus is next granted, given the requests so far.
func (b *Bus) NextGrantPs() uint64 { return b.nextPs }

// Grant gives the bus away at NextGrantPs, which must not be Never. It returns
// the master, and the cycles that it waited for others. Release must follow.
func (b *Bus) Grant() (master int, waitCycles uint64) {
	for rest := bits.RotateLeft64(b.asking, -b.first); ; rest &= rest - 1 {
		master = (bits.TrailingZeros64(rest) + b.first) & (maxMasters - 1)
		if b.since[master]*b.periodPs <= b.nextPs {
			break
		}
	}
	b.asking &^= 1 << master
	if b.arbitration == RoundRobin {
		b.first = master + 1
	}
	b.free = max(b.free, b.since[master])
	return master, b.free - b.since[master]
}

// Release ends the granted burst after that many cycles, and returns when.
func (b *Bus) Release(cycles uint64) (donePs uint64) {
	b.free += cycles
	b.nextPs = Never
	for rest := b.asking; rest != 0; rest &= rest - 1 {
		since := b.since[bits.TrailingZeros64(rest)&(maxMasters-1)]
		if since <= b.free { // none can be earlier
			b.nextPs = b.free * b.periodPs
			break
		}
		b.nextPs = min(b.nextPs, since*b.periodPs)
	}
	return b.free * b.periodPs
}
