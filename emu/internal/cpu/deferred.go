package cpu

import (
	"github.com/quintet-sim/quintet/emu/internal/mmu"
)

// Some accesses that the maps do not allow change time, but no value that the
// core can see: a store to private RAM, and a read of the line that is arriving.
// An engine may move their data, note them, and run on. Settle then takes the
// notes through the cache model, in order, as if each had been made at its time.
//
// That needs a bus with no other master, so that the worst that they can cost is known.

// Deferrable marks, in the data map, a word to which a store may be deferred: it
// is neither guarded nor Verified. The model marks a block at a time.
const (
	Deferrable      = 0x02
	deferrableBytes = 1024
)

// Deferral is what a chip whose bus has one master tells it, so that it may defer.
type Deferral struct {
	BusPeriodPs uint64
	// RewriteCycles is the bus cycles of a word's store that hits the L2.
	RewriteCycles uint64
	// LongestPs bounds the time of any word's store, with its wait for the bus's edge.
	LongestPs uint64
}

// Deferred is the note of an access. It is three 64-bit words, as native code pushes them.
type Deferred struct {
	// Rest is the cycles by which Clock is ahead of the instruction's start.
	Rest uint16
	// Cycles is a store's own, with its interlock, and 0 for a read.
	Cycles uint8
	// Beyond is the address of the last word less that of the first.
	Beyond uint8
	_      uint32
	// Target is a read's address, or the number of a store's first word.
	Target uint32
	_      uint32
	_      [3]uint16
	// Clock is the engine's count of cycles, which leaves out the stalls of deferred accesses.
	Clock uint16
}

// start returns the engine's clock at the start of the instruction.
func (d *Deferred) start() uint16 { return d.Clock - d.Rest }

// address returns that of the first word.
func (d *Deferred) address() uint32 {
	if d.Cycles == 0 {
		return d.Target &^ 3
	}
	return 4 * d.Target
}

// Arriving is the line of which reads may be deferred, while Stamp exceeds the micro-TAG's Made. If one
// starts at ArrivedClock or later, the line is there, and the engine puts Stamp in the read map.
type Arriving struct{ Line, Stamp, ArrivedClock uint32 }

// longestArrival, in cycles, keeps ArrivedClock within an engine's 16 bits.
const longestArrival = 512

// OpenWindow says on what terms accesses may be deferred until the core next runs otherwise. Their
// worst case must end before LimitPs: each word of a store adds up to wordPs, and the bursts that are
// under way up to backlogPs. If wordPs is 0, none may be. The Arriving's clock counts from now.
func (c *Core) OpenWindow(a *Arriving) (wordPs, backlogPs uint64) {
	p := &c.Port
	if c.Deferral.BusPeriodPs == 0 || c.LimitPs > c.AlonePs || c.cp15.control&dcacheOn == 0 {
		return 0, 0
	}
	if !p.Empty() {
		c.Uncore.GrantAlone(p.written)
		if !p.Empty() {
			return 0, 0
		}
	}
	a.Stamp = Absent
	switch f := &c.dcache.arriving; {
	case f.burst == 0:
	case p.ended(c.lastBurst(f), c.TimePs):
		f.burst = 0
		c.mapCached(f.line)
	case !c.guarded(f.critical):
		if cycles := c.cyclesUntil(p.burst(c.lastBurst(f)).AtPs); cycles < longestArrival {
			*a = Arriving{f.line, c.MicroTAGs.Data.stamp(f.line), uint32(cycles)}
		}
	}
	return c.Deferral.LongestPs + c.PeriodPs, max(p.FreePs(), c.TimePs) - c.TimePs + c.PeriodPs
}

// markDeferrable marks the lines around addr.
func (c *Core) markDeferrable(addr uint32) {
	first := addr &^ (deferrableBytes - 1) >> c.LineShift
	for line := first; line < first+deferrableBytes>>c.LineShift; line++ {
		if c.CodeMap[line]&Verified == 0 && !c.guarded(line<<c.LineShift) {
			c.mapData(line, 0xff, Deferrable)
		}
	}
}

// Settle accounts for accesses, newest first, that were deferred in a window. The core
// must stand where that opened, when Clock was startClock. Settle adds their stalls to its time.
func (c *Core) Settle(log []Deferred, startClock uint16) {
	startPs, stalls, writes := c.TimePs, c.Count.StallCycles, c.Count.DCacheWrites
	for len(log) > 0 {
		d, rest := &log[len(log)-1], log[:len(log)-1]
		// An earlier one may have seen the line arrive, or made it dirty.
		if d.Cycles == 0 && c.dcache.arriving.burst == 0 || d.singleStore() && c.DataMap[d.Target%DataMapSize]&Writable != 0 {
			log = rest
			continue
		}
		c.TimePs = startPs + (uint64(d.start()-startClock)+c.Count.StallCycles-stalls)*c.PeriodPs
		switch {
		case c.usesArriving(d):
			rest = c.settleArrival(log)
		case d.Cycles == 0:
			c.settleRead(d.address(), d.address()+uint32(d.Beyond))
		case d.singleStore() && c.missesData(4*d.Target):
			rest = c.settleMisses(log)
		default:
			c.settleStore(d)
		}
		log = rest
	}
	c.TimePs = startPs + (c.Count.StallCycles-stalls)*c.PeriodPs
	c.Count.DCacheWrites = writes // the engine counts them
}

func (c *Core) settleRead(first, last uint32) {
	if f := &c.dcache.arriving; c.arrived(f, first, last) && f.burst == 0 {
		c.mapCached(f.line)
	}
}

func (c *Core) settleStore(d *Deferred) {
	addr := 4 * d.Target
	if c.writable(addr, addr+uint32(d.Beyond)) && c.writeData(addr, uint32(d.Beyond)/4+1, mmu.WriteBack) {
		c.Uncore.GrantAlone(c.Port.posted)
		c.awaitRoom()
		c.TimePs += uint64(d.Cycles) * c.PeriodPs
		c.Unblock()
	}
}
