package cpu

import (
	"encoding/binary"

	"github.com/quintet-sim/quintet/bus/memmap"
	"github.com/quintet-sim/quintet/cache"
	"github.com/quintet-sim/quintet/emu/internal/mmu"
)

// halves is a line's two dirty bits. Bit 0 is for its lower addresses.
type halves uint8

const bothHalves halves = 3

// mapData changes a line's bytes in the data map: it keeps some bits, and then sets some.
func (c *Core) mapData(line uint32, keep, set byte) {
	const each = 0x0101010101010101
	if c.LineShift == 5 {
		words := c.DataMap[8*line:][:8]
		binary.LittleEndian.PutUint64(words, binary.LittleEndian.Uint64(words)&(uint64(keep)*each)|uint64(set)*each)
		return
	}
	words := c.DataMap[line<<c.LineShift/4:][:c.lineBytes()/4]
	for i := range words {
		words[i] = words[i]&keep | set
	}
}

// guarded reports whether the nil guard covers addr, which must then be Absent in the maps.
func (c *Core) guarded(addr uint32) bool { return addr < memmap.NilGuardSize && c.nilGuard }

// mapCached enters a line that is in the D-cache with all its words.
func (c *Core) mapCached(line uint32) {
	if !c.guarded(line << c.LineShift) {
		c.ReadMap[line] = c.MicroTAGs.Data.stamp(line)
	}
}

// readData reads the words from first to last through the D-cache. If it returns
// false, the instruction must be tried again, and goes on with the line that stopped it.
func (c *Core) readData(first, last uint32) bool {
	number := c.Count.Instructions + 1
	if c.reading == number {
		first = c.readingAt
	}
	for ; first <= last; first = first | (c.lineBytes() - 1) + 1 {
		if !c.readHit(c.lineOf(first)) && !c.readLine(first, min(last, first|(c.lineBytes()-4))) {
			c.reading, c.readingAt = number, first
			return false
		}
	}
	return true
}

// readLine is readData within a line that the read map lacks.
func (c *Core) readLine(first, last uint32) bool {
	line, f := c.lineOf(first), &c.dcache.arriving
	if !c.holds(&c.dcache, line) {
		c.fillData(first)
		return c.awaitFill(f, first, last)
	}
	if !c.MicroTAGs.Data.passes(line) {
		c.stallForData(line)
	}
	if f.brings(line) && !c.arrived(f, first, last) {
		return false
	}
	if !f.brings(line) {
		c.mapCached(line)
	}
	return true
}

// fillData brings in the line that holds the word at addr. The fill goes before the victim's write-back.
func (c *Core) fillData(addr uint32) {
	if f := &c.dcache.arriving; f.burst != 0 { // it will end before this one starts
		c.mapCached(f.line)
	}
	line := c.lineOf(addr)
	c.Count.DCacheReadMisses++
	slot, old := c.allocate(&c.dcache, line)
	if old.Dirty {
		c.forgetData(uint32(old.Line))
	} else if old.Valid {
		c.forgetClean(uint32(old.Line))
	}
	c.startFill(&c.dcache, addr)
	if old.Dirty {
		c.writeOut(slot, uint32(old.Line))
	}
	c.tagData(line)
}

// forgetData follows a line's leaving the D-cache.
func (c *Core) forgetData(line uint32) {
	c.forgetClean(line)
	if line<<(c.LineShift&31) < MaxRAM {
		c.mapData(line, Deferrable, 0)
	}
}

// forgetClean is forgetData for a line that cannot be Writable.
func (c *Core) forgetClean(line uint32) {
	t := &c.MicroTAGs.Data
	if line<<(c.LineShift&31) >= MaxRAM { // a coherent line, which is in no map
		t.drop(line)
		return
	}
	stamp := &c.ReadMap[line%ReadMapSize]
	if *stamp == Absent || *stamp > t.Made {
		t.drop(line)
	}
	*stamp = Absent
	c.dcache.forget(line)
}

// writeOut puts the dirty halves of the line that was in a slot in the eviction buffer.
func (c *Core) writeOut(s cache.Slot, line uint32) {
	addr, words, eviction := line<<(c.LineShift&31), c.lineBytes()/4, WholeLine
	if dirty := c.dirty[s]; dirty != bothHalves {
		words, eviction = words/2, HalfLine
		addr += uint32(dirty>>1) * 4 * words
		c.Count.DCacheHalfWritebacks++
	}
	c.dirty[s] = 0
	c.Count.DCacheWritebacks++
	c.postDrain(addr, words, eviction)
	c.Port.evicted = c.Port.posted
}

// writable stalls until a store to the words from first to last may go on, which
// is when they are not still arriving. If it returns false, the instruction must be tried again.
func (c *Core) writable(first, last uint32) bool {
	f := &c.dcache.arriving
	start := f.line << c.LineShift
	first, last = max(first, start), min(last, start+c.lineBytes()-4)
	return f.burst == 0 || first > last || c.arrived(f, first, last)
}

// writeData accounts for a store of words at addr, and reports whether any of them
// went to the write buffer. All do but write-back hits, and a miss allocates no line.
func (c *Core) writeData(addr, words uint32, policy mmu.Policy) (buffered bool) {
	if policy.Cached() {
		c.Count.DCacheWrites += uint64(words)
	}
	for end := addr + 4*words; addr < end; {
		line := addr >> c.LineShift
		next := min(end, (line+1)<<c.LineShift)
		if policy != mmu.WriteBack || c.DataMap[addr/4]&c.DataMap[next/4-1]&Writable == 0 {
			if c.DataMap[addr/4]&Deferrable == 0 { // or else it is not Verified
				c.ClearVerified(line)
				if c.Deferral.BusPeriodPs != 0 {
					c.markDeferrable(addr)
				}
			}
			slot, hit := cache.Slot(0), false
			if policy.Cached() {
				slot, hit = c.find(&c.dcache, line)
				if !hit {
					c.Count.DCacheWriteMisses += uint64(next-addr) / 4
				}
			}
			if hit && policy == mmu.WriteBack {
				c.soil(slot, addr)
				if (addr^(next-4))&(c.lineBytes()/2) != 0 {
					c.soil(slot, next-4)
				}
			} else {
				buffered = true
				c.postDrain(addr, (next-addr)/4, NoEviction)
			}
		}
		addr = next
	}
	return buffered
}

// soil marks the half that holds addr, of the line in a slot, as dirty.
func (c *Core) soil(s cache.Slot, addr uint32) {
	line, half := addr>>c.LineShift, c.lineBytes()/2
	c.dcache.SetDirty(s)
	c.dcache.firstDirty = min(c.dcache.firstDirty, s)
	c.dirty[s] |= 1 << (addr >> ((c.LineShift - 1) & 31) & 1)
	if c.DataMap[addr/4]&Writable != 0 || c.dcache.arriving.brings(line) {
		return
	}
	words := c.DataMap[addr&^(half-1)/4:][:half/4]
	if len(words) == 4 {
		binary.LittleEndian.PutUint32(words, binary.LittleEndian.Uint32(words)|Writable*0x01010101)
		return
	}
	for i := range words {
		words[i] |= Writable
	}
}

func (c *Core) invalidateData(s cache.Slot) {
	if c.dcache.At(s).Valid {
		c.forgetData(c.dcache.lines[s])
		c.dcache.Invalidate(s)
		c.dirty[s] = 0
	}
}

// cleanData writes a slot's line back if it is dirty, and reports whether it
// was. The core then waits until the line before has left the eviction buffer.
func (c *Core) cleanData(s cache.Slot) bool {
	e := c.dcache.At(s)
	if e.Dirty {
		c.dcache.Clean(s)
		c.mapData(c.dcache.lines[s], ^byte(Writable), 0)
		c.await(c.Port.evicted)
		c.writeOut(s, c.dcache.lines[s])
	}
	return e.Dirty
}
