// Package mmu is the ARM926's memory management unit: the formats of its
// translation tables, its permission checks and its TLB (ARM926EJ-S Technical
// Reference Manual, chapter 3). It reads no memory and takes no time; the core
// does both for it.
package mmu

// Sizes of what a descriptor maps.
const (
	TinyPage  = 1 << 10
	SmallPage = 1 << 12
	LargePage = 1 << 16
	Section   = 1 << 20
)

// Policy is a descriptor's C and B bits.
type Policy uint8

// The policies, in encoding order.
const (
	Unbuffered Policy = iota
	Buffered
	WriteThrough
	WriteBack
)

// Cached reports whether reads go through L1.
func (p Policy) Cached() bool { return p >= WriteThrough }

// Entry is the result of a walk. The zero Entry holds no address.
type Entry struct {
	// It holds Size bytes from the modified virtual address Base: a whole page
	// of PageSize bytes, or a quarter of one whose subpages differ in AP.
	Base, Size, PageSize uint32
	// Offset is the physical address less the modified virtual one.
	Offset     uint32
	Domain, AP uint8
	Policy     Policy
	// Invalid marks a descriptor that maps nothing. A TLB never holds one.
	Invalid bool
}

// Modified applies the fast context switch extension: the lowest 32 MB move to
// the place that the process ID register names.
func Modified(va, processID uint32) uint32 {
	if va>>25 != 0 {
		return va
	}
	return va | processID&ProcessIDMask
}

// ProcessIDMask is the bits of the process ID register.
const ProcessIDMask = 0xfe00_0000

// Walk looks mva up in the tables at tableBase, and makes e the result. read returns the descriptor
// at a physical address, for level 0 and then maybe for level 1. If it cannot, the walk ends and is not done.
func (e *Entry) Walk(tableBase, mva uint32, read func(level int, addr uint32) (uint32, bool)) (done bool) {
	first, done := read(0, tableBase&^0x3fff|mva>>20<<2)
	if !done {
		return false
	}
	const fault, coarse, section, fine = 0, 1, 2, 3
	var second uint32
	switch first & 3 {
	case fault:
		e.mapNothing(mva, Section)
	case section:
		e.mapPage(mva, first, Section, first>>10&3*0x55)
	case coarse:
		second, done = read(1, first&^0x3ff|mva>>12&0xff<<2)
		e.decodePage(mva, second, false)
	case fine:
		second, done = read(1, first&^0xfff|mva>>10&0x3ff<<2)
		e.decodePage(mva, second, true)
	}
	e.Domain = uint8(first >> 5 & 15)
	return done
}

// decodePage takes a second-level descriptor. Only a fine table has tiny pages.
func (e *Entry) decodePage(mva, descriptor uint32, fine bool) {
	const large, small, tiny = 1, 2, 3
	switch kind := descriptor & 3; {
	case kind == large:
		e.mapPage(mva, descriptor, LargePage, descriptor>>4&0xff)
	case kind == small:
		e.mapPage(mva, descriptor, SmallPage, descriptor>>4&0xff)
	case kind == tiny && fine:
		e.mapPage(mva, descriptor, TinyPage, descriptor>>4&3*0x55)
	default:
		e.mapNothing(mva, TinyPage)
	}
}

// mapPage takes the AP fields of the page's four quarters, lowest first.
func (e *Entry) mapPage(mva, descriptor, pageSize, quarters uint32) {
	size := pageSize
	if quarters != quarters&3*0x55 {
		size /= 4
	}
	e.Base, e.Size, e.PageSize, e.Offset = mva&-size, size, pageSize, descriptor&-pageSize-mva&-pageSize
	e.AP, e.Policy, e.Invalid = uint8(quarters>>(mva%pageSize/(pageSize/4)*2)&3), Policy(descriptor>>2&3), false
}

func (e *Entry) mapNothing(mva, size uint32) {
	*e = Entry{Base: mva & -size, Size: size, PageSize: size, Invalid: true}
}
