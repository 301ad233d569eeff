package cpu

import (
	"github.com/quintet-sim/quintet/bus"
	"github.com/quintet-sim/quintet/cache"
)

// l1 is one of a core's caches.
type l1 struct {
	cache.Cache
	// lines is each slot's physical line.
	lines []uint32
	// aliases is, for each physical page, its alias's first line less its own. It is empty while the MMU is off.
	aliases []uint32
	// No slot below firstDirty is dirty.
	firstDirty cache.Slot
	// arriving is the last fill, until the cache model has seen it end.
	arriving fill
	// random is the state of the generator for pseudo-random replacement.
	random uint32
}

// fill is a line on its way. It comes critical word first: its bursts start with
// the one that holds that word, and the first burst wraps round from it.
type fill struct {
	line     uint32
	critical uint32 // the word's address
	burst    uint64 // the first one's number; 0 for no fill
}

func (f *fill) brings(line uint32) bool { return f.line == line && f.burst != 0 }

func newL1(sets, ways int) l1 {
	return l1{Cache: cache.New(sets, ways), lines: make([]uint32, sets*ways), random: 1}
}

// allocate gives a line the place that c1's replacement bit chooses, and returns what was there, by its physical line.
func (c *Core) allocate(t *l1, line uint32) (s cache.Slot, old cache.Entry) {
	if c.cp15.control&roundRobin != 0 {
		s, old = t.Fill(c.tagOf(t, line))
	} else {
		// Marsaglia's xorshift32.
		t.random ^= t.random << 13
		t.random ^= t.random >> 17
		t.random ^= t.random << 5
		s, old = t.FillWay(c.tagOf(t, line), int(t.random%uint32(t.Ways())))
	}
	old.Line, t.lines[s] = cache.Line(t.lines[s]), line
	return s, old
}

// burstBytes returns the length of each burst of a fill.
func (c *Core) burstBytes() uint32 { return 4 * uint32(bus.Burst(int(c.lineBytes()/4))) }

func (c *Core) lineOf(addr uint32) uint32 { return addr >> (c.LineShift & 31) }

func (c *Core) lineBytes() uint32 { return 1 << (c.LineShift & 31) }

// startFill asks for the line that holds the word at addr.
func (c *Core) startFill(t *l1, addr uint32) {
	t.arriving = fill{c.lineOf(addr), addr, c.Port.posted + 1}
	if c.LineShift == 5 { // one burst
		c.Port.push(addr&^31, 8, Fill, NoEviction, c.TimePs)
		return
	}
	size, within := c.burstBytes(), c.lineBytes()-1
	for offset := uint32(0); offset < within; offset += size {
		c.Port.push(addr&^within|(addr+offset)&within&^(size-1), size/4, Fill, NoEviction, c.TimePs)
	}
}

// arrival returns the burst that brings the last of the words from first to
// last, which are in f's line, and by how much that word is before the burst's end.
func (c *Core) arrival(f *fill, first, last uint32) (burst, earlyPs uint64) {
	if c.LineShift == 5 {
		return f.burst, c.earlyInBurst(f, first, last)
	}
	size, offset := c.burstBytes(), uint32(0)
	for addr := first; addr <= last; addr += 4 {
		at := (addr - f.critical&^(size-1)) & (c.lineBytes() - 1)
		if at < size {
			at = (addr - f.critical) & (size - 1)
		}
		offset = max(offset, at)
	}
	// Only a burst of 8 words has others after it.
	return f.burst + uint64(offset/32), uint64((size-4-offset%32)/4) * c.wordPs
}

// earlyInBurst is arrival's time for a line of 32 bytes, which is one burst.
func (c *Core) earlyInBurst(f *fill, first, last uint32) (earlyPs uint64) {
	offset := min((first-f.critical)%32+last-first, 28)
	return uint64(7-offset/4) * c.wordPs
}

// awaitFill holds the instruction until the words from first to last have arrived. If it returns false, that must be tried again.
func (c *Core) awaitFill(f *fill, first, last uint32) bool { return c.block(c.arrival(f, first, last)) }

func (c *Core) lastBurst(f *fill) uint64 { return f.burst + uint64((c.lineBytes()-1)/32) }

// arrived stalls until the words from first to last of f's line are there. If
// it returns false, the instruction must be tried again. Once the whole line is there, it ends f.
func (c *Core) arrived(f *fill, first, last uint32) bool {
	burst, earlyPs := c.arrival(f, first, last)
	c.asked.instruction = 0
	if !c.Port.ended(burst, c.TimePs+earlyPs) {
		// Whether a later burst has been granted by now depends on the engine, so it must not show.
		if burst == f.burst {
			c.stallUntil(c.Port.burst(burst).AtPs - earlyPs)
		} else if askedPs := c.TimePs; !c.block(burst, earlyPs) {
			c.asked = askedBurst{c.Count.Instructions + 1, askedPs}
			return false
		}
	}
	if c.Port.ended(c.lastBurst(f), c.TimePs) {
		f.burst = 0
	}
	return true
}

// askedBurst is the number of an instruction that has stopped for a later burst of a fill, and when.
type askedBurst struct{ instruction, atPs uint64 }

// GoOnIfSpared goes on with an instruction that stopped only to learn that its words had come,
// and reports whether there was one. An engine that knew would not have stopped, even past its limit.
// So the chip calls this at a pause, when all engines know the same.
func (c *Core) GoOnIfSpared() bool {
	if c.asked != (askedBurst{c.Count.Instructions + 1, c.TimePs}) || c.Port.awaited != 0 {
		return false
	}
	c.asked, c.LimitPs, c.AlonePs, c.FirstUntilPs = askedBurst{}, c.TimePs, 0, 0
	c.Step()
	return true
}

// forget follows a line's leaving the cache.
func (t *l1) forget(line uint32) {
	if t.arriving.line == line {
		t.arriving.burst = 0
	}
}
