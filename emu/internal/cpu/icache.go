package cpu

import (
	"encoding/binary"

	"github.com/quintet-sim/quintet/cache"
)

// vectorsEnd is the end of the exception vectors.
const vectorsEnd = 0x20

// NilVector reports whether the word at pc is an empty exception vector, which only a jump through a nil pointer reaches.
func (c *Core) NilVector(pc, word uint32) bool { return pc < vectorsEnd && word == 0 && !c.Mapped() }

// fetch is Fetch at a physical address.
func (c *Core) fetch(pc uint32, cached bool) bool {
	number := c.Count.Instructions + 1
	if !c.IsPrivate(pc, 4) {
		if ram := c.OwnScratchpad(pc, 4); ram != nil {
			return c.fetchFromScratchpad(ram)
		}
		if !c.inSharedRAM(pc, 4) {
			return c.fault("jump to an address that is not RAM")
		}
		if !c.outside(Access{Addr: pc, Words: 1, Width: 4, Kind: Read}) {
			return false
		}
		c.fetched, c.fetchedWord = number, c.Port.Latch[0]
		return true
	}
	line := c.lineOf(pc)
	c.fetchedWord = binary.LittleEndian.Uint32(c.RAM[pc:])
	switch {
	case cached && (c.CodeMap[line]&Cached != 0 || c.holds(&c.icache, line)):
		return c.readCode(pc)
	case cached:
		c.fillCode(pc)
		c.tagCode(line)
		return c.awaitFill(&c.icache.arriving, pc, pc)
	case !c.outside(Access{Addr: pc, Words: 1, Width: 4, Kind: Fill}):
		return false
	}
	c.fetched, c.uncached = number, number
	return true
}

// readCode is a fetch that hits the I-cache.
func (c *Core) readCode(pc uint32) bool {
	line, f := c.lineOf(pc), &c.icache.arriving
	c.lookUpCode(line)
	if f.brings(line) && !c.arrived(f, pc, pc) {
		return false
	}
	if !f.brings(line) {
		c.CodeMap[line] |= Cached
	}
	return true
}

// fillCode brings in the line that holds the word at addr.
func (c *Core) fillCode(addr uint32) {
	if f := &c.icache.arriving; f.burst != 0 { // it will end before this one starts
		c.CodeMap[f.line] |= Cached
	}
	if _, old := c.allocate(&c.icache, addr>>c.LineShift); old.Valid {
		c.forgetCode(uint32(old.Line))
	}
	c.codeLines = max(c.codeLines, addr>>c.LineShift+2)
	c.Count.ICacheMisses++
	c.startFill(&c.icache, addr)
}

// prefetchCode is CP15's prefetch of a line, which waits for all of it. It walks no table.
func (c *Core) prefetchCode(mva uint32) {
	addr, cached := mva, c.cp15.control&icacheOn != 0
	if c.Mapped() {
		slot, hit := c.tlb.Find(mva)
		e := &c.tlb.Entries[slot]
		addr, cached = mva+e.Offset, cached && hit && e.Policy.Cached() && e.Check(c.protection(), false, false) == 0
	}
	if !cached || !c.IsPrivate(addr, 1) {
		return
	}
	if c.Mapped() {
		c.claim(&c.icache, addr, mva)
	}
	if !c.holds(&c.icache, addr>>c.LineShift) {
		c.fillCode(addr &^ 3)
		c.awaitAll()
	}
}

// forgetCode follows a line's leaving the I-cache.
func (c *Core) forgetCode(line uint32) {
	if c.tagged(line) {
		c.MicroTAGs.Code.drop(line)
	}
	c.CodeMap[line] = Absent
	c.icache.forget(line)
}

func (c *Core) invalidateCode(s cache.Slot) {
	if c.icache.At(s).Valid {
		c.forgetCode(c.icache.lines[s])
		c.icache.Invalidate(s)
	}
}

// MarkVerified marks a Cached line of the code map as Verified until it is next written.
func (c *Core) MarkVerified(line uint32) {
	c.CodeMap[line] |= Verified
	if words := c.DataMap[line<<c.LineShift/4:]; words[0]|words[c.lineBytes()/8] != Absent {
		c.mapData(line, Absent, 0)
	}
}

// ClearVerified notes that a line may have changed.
func (c *Core) ClearVerified(line uint32) {
	if c.CodeMap[line]&Verified != 0 {
		c.CodeMap[line] &^= Verified
	}
}

// Overwritten notes that the host changed size bytes of RAM at addr.
func (c *Core) Overwritten(addr, size uint32) {
	for line := addr >> c.LineShift; line<<c.LineShift < min(addr+size, c.RAMBytes); line++ {
		c.ClearVerified(line)
	}
}
