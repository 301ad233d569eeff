package cpu

import (
	"math"
	"math/bits"
)

// MaxMicroTags is the most entries that a MicroTAG can have.
const MaxMicroTags = 64

// MicroTAG is the few lines that an L1 can read without a stall, replaced first
// in, first out (ARM's knowledge article 103488177). The code map mirrors one in
// its stamps, and the read map the other. Native code may make entries too, as add does.
type MicroTAG struct {
	// Made numbers the entries. Entry n is at Lines[n&Mask], until Size more have been made.
	Made, Size, Mask uint32
	// None stands for no line.
	None  uint32
	Lines [MaxMicroTags]uint32
}

// MicroTAGs is those of a core's two caches.
type MicroTAGs struct{ Code, Data MicroTAG }

// The stamp of entry n is n+Size+1, the value that Made has once that entry has
// gone. So to make an entry is one store, and the oldest goes by itself.
const (
	// untagged is the stamp of a line that is in the D-cache, and has no entry.
	untagged = 1
	// ageless is that of every such line while the micro-TAG is off.
	ageless = math.MaxInt32
	// Made runs from firstEntry, and is wound back once it has passed lastEntry.
	firstEntry, lastEntry = MaxMicroTags, 1 << 29
)

func newMicroTAG(size int, marks, none uint32) MicroTAG {
	t := MicroTAG{Made: marks + firstEntry, Size: uint32(size), Mask: 1<<bits.Len(uint(max(size, 1)-1)) - 1, None: none}
	for i := range t.Lines {
		t.Lines[i] = none
	}
	return t
}

func (t *MicroTAG) entry(n uint32) *uint32 { return &t.Lines[n&t.Mask%MaxMicroTags] }

// stamp returns that of a line that is in the cache.
func (t *MicroTAG) stamp(line uint32) uint32 {
	if t.Size == 0 {
		return ageless
	}
	for age := range t.Size {
		if *t.entry(t.Made - 1 - age) == line {
			return t.Made + t.Size - age
		}
	}
	return untagged
}

// passes reports whether a read of line takes no stall.
func (t *MicroTAG) passes(line uint32) bool { return t.stamp(line) != untagged }

// add makes an entry for a line that has none.
func (t *MicroTAG) add(line uint32) {
	*t.entry(t.Made) = line
	t.Made++
}

// drop empties a line's entry, which keeps its turn.
func (t *MicroTAG) drop(line uint32) {
	for age := range t.Size {
		if at := t.entry(t.Made - 1 - age); *at == line {
			*at = t.None
		}
	}
}

// tagData makes an entry for a line that has none, and returns its stamp.
func (c *Core) tagData(line uint32) uint32 {
	t := &c.MicroTAGs.Data
	if t.Size == 0 {
		return ageless
	}
	t.add(line)
	return t.Made + t.Size
}

// stallForData is a read of a line that is in the D-cache, but has no entry. It returns the new stamp.
func (c *Core) stallForData(line uint32) uint32 {
	c.Count.DCacheMicroTagStalls++
	c.spend(1)
	return c.tagData(line)
}

// readHit does a read of a line of private RAM, if the read map has it.
func (c *Core) readHit(line uint32) bool {
	return c.ReadMap[line%ReadMapSize] > c.MicroTAGs.Data.Made || c.readUntagged(line)
}

func (c *Core) readUntagged(line uint32) bool {
	stamp := &c.ReadMap[line%ReadMapSize]
	if *stamp == Absent {
		return false
	}
	*stamp = c.stallForData(line)
	return true
}

// WindStamps keeps the stamps from running out. The chip calls it at every pause.
func (c *Core) WindStamps() {
	if c.MicroTAGs.Code.Made > CodeMarks+lastEntry {
		c.windCode()
	}
	if t := &c.MicroTAGs.Data; t.Made > lastEntry {
		t.Made = firstEntry + t.Made%MaxMicroTags
		for _, line := range c.dcache.lines {
			c.restamp(line)
		}
	}
}

// restamp brings a line's entry in the read map up to date, if it has one.
func (c *Core) restamp(line uint32) {
	if line < MaxRAM>>c.LineShift && c.ReadMap[line] != Absent {
		c.ReadMap[line] = c.MicroTAGs.Data.stamp(line)
	}
}

// lookUpCode is the micro-TAG's part in a fetch.
func (c *Core) lookUpCode(line uint32) {
	if c.tagCode(line) {
		c.Count.ICacheMicroTagStalls++
		c.spend(1)
	}
}

// LineAhead returns the line that holds the second word after a jump at the physical
// address pc, if that is another line and the micro-TAG is on. The pipeline has fetched from it.
func (c *Core) LineAhead(pc uint32) (line uint32, fetched bool) {
	line = c.lineOf(pc + 8)
	return line, line != c.lineOf(pc) && c.MicroTAGs.Code.Size != 0 && c.IsPrivate(pc, 9)
}

// fetchAhead follows the jump at the PC. Its words never run, so they fill no line.
func (c *Core) fetchAhead() {
	if line, fetched := c.LineAhead(c.PC + c.CodeOffset); fetched && c.uncached != c.Count.Instructions+1 {
		c.lookUpCode(line)
	}
}

// RestoreMicroTAGs takes both back to an earlier state, since which no line has entered or left a cache.
func (c *Core) RestoreMicroTAGs(then *MicroTAGs) {
	codeMade := c.MicroTAGs.Code.Made
	then.CopyTo(c.MicroTAGs)
	if codeMade != then.Code.Made {
		c.unstampCode()
	}
	// Any line may have got a stamp since.
	for _, line := range c.dcache.lines {
		if line < MaxRAM>>c.LineShift && c.ReadMap[line] > c.MicroTAGs.Data.Made {
			c.restamp(line)
		}
	}
}

// CopyTo copies the entries, which for the ARM926's eight is quick.
func (m *MicroTAGs) CopyTo(to *MicroTAGs) {
	const few = 8
	if m.Code.Mask|m.Data.Mask >= few {
		*to = *m
		return
	}
	to.Code.Made, *(*[few]uint32)(to.Code.Lines[:]) = m.Code.Made, [few]uint32(m.Code.Lines[:])
	to.Data.Made, *(*[few]uint32)(to.Data.Lines[:]) = m.Data.Made, [few]uint32(m.Data.Lines[:])
}
