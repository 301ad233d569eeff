package mmu

import (
	"slices"
	"testing"
)

// walk returns the entry for mva, and the addresses that were read.
func walk(memory map[uint32]uint32, mva uint32) (e Entry, reads []uint32) {
	e.Walk(0x4000|0x123, mva, func(_ int, addr uint32) (uint32, bool) {
		reads = append(reads, addr)
		return memory[addr], true
	})
	return e, reads
}

func TestWalk(t *testing.T) {
	const mva, first = 0x1234_5678, 0x4000 + 4*0x123
	const coarse, inCoarse = 0x8400 | 3<<5 | 0x11, 0x8400 + 4*0x45
	const fine, inFine = 0x9000 | 15<<5 | 0x13, 0x9000 + 4*0x115
	for name, c := range map[string]struct {
		memory   map[uint32]uint32
		reads    []uint32
		physical uint32
		want     Entry
	}{
		"nothing": {nil, []uint32{first}, mva, Entry{Base: 0x1230_0000, Size: Section, PageSize: Section, Invalid: true}},
		"section": {map[uint32]uint32{first: 0x0070_0000 | 2<<10 | 9<<5 | 0x1a}, []uint32{first}, 0x0074_5678,
			Entry{Base: 0x1230_0000, Size: Section, PageSize: Section, Domain: 9, AP: 2, Policy: WriteThrough}},
		"large page": {map[uint32]uint32{first: coarse, inCoarse: 0x0abc_0ffd}, []uint32{first, inCoarse}, 0x0abc_5678,
			Entry{Base: 0x1234_0000, Size: LargePage, PageSize: LargePage, Domain: 3, AP: 3, Policy: WriteBack}},
		"second quarter of a large page": {map[uint32]uint32{first: fine, inFine: 0x0abc_0f71}, []uint32{first, inFine}, 0x0abc_5678,
			Entry{Base: 0x1234_4000, Size: LargePage / 4, PageSize: LargePage, Domain: 15, AP: 1}},
		"small page": {map[uint32]uint32{first: coarse, inCoarse: 0xfabc_d556}, []uint32{first, inCoarse}, 0xfabc_d678,
			Entry{Base: 0x1234_5000, Size: SmallPage, PageSize: SmallPage, Domain: 3, AP: 1, Policy: Buffered}},
		"second quarter of a small page": {map[uint32]uint32{first: coarse, inCoarse: 0x0abc_d082}, []uint32{first, inCoarse}, 0x0abc_d678,
			Entry{Base: 0x1234_5400, Size: TinyPage, PageSize: SmallPage, Domain: 3, AP: 2}},
		"tiny page": {map[uint32]uint32{first: fine, inFine: 0x0abc_d82f}, []uint32{first, inFine}, 0x0abc_da78,
			Entry{Base: 0x1234_5400, Size: TinyPage, PageSize: TinyPage, Domain: 15, AP: 2, Policy: WriteBack}},
		"tiny page in a coarse table": {map[uint32]uint32{first: coarse, inCoarse: 0x0abc_d82f}, []uint32{first, inCoarse}, mva,
			Entry{Base: 0x1234_5400, Size: TinyPage, PageSize: TinyPage, Domain: 3, Invalid: true}},
	} {
		c.want.Offset = c.physical - mva
		if got, reads := walk(c.memory, mva); got != c.want || !slices.Equal(reads, c.reads) {
			t.Errorf("%s: %+v after reading %#x, want %+v after %#x", name, got, reads, c.want, c.reads)
		}
	}
}

func TestModified(t *testing.T) {
	for va, want := range map[uint32]uint32{0: 0x0600_0000, 0x01ff_ffff: 0x07ff_ffff, 0x0200_0000: 0x0200_0000} {
		if got := Modified(va, 0x0600_0fff); got != want {
			t.Errorf("%#x becomes %#x, want %#x", va, got, want)
		}
	}
}

func TestPermissions(t *testing.T) {
	for _, c := range []struct {
		ap          uint8
		system, rom bool
		want        string // privileged, then user
	}{
		{0, false, false, "----"}, {0, true, false, "r---"}, {0, false, true, "r-r-"}, {0, true, true, "----"},
		{1, false, true, "rw--"}, {2, true, false, "rwr-"}, {3, false, false, "rwrw"},
	} {
		got, e := []byte("rwrw"), Entry{PageSize: Section, AP: c.ap}
		for i := range got {
			if e.Check(Protection{1, c.system, c.rom}, i >= 2, i%2 == 1) != 0 {
				got[i] = '-'
			}
		}
		if string(got) != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestStatus(t *testing.T) {
	// Domains 0 to 3 have no access, are a client, are reserved and are a manager.
	p := Protection{Domains: 0b11_10_01_00}
	for e, want := range map[Entry]Status{
		{PageSize: Section, Domain: 0, Invalid: true}:  0x05,
		{PageSize: TinyPage, Domain: 3, Invalid: true}: 0x37,
		{PageSize: TinyPage, Domain: 0, Invalid: true}: 0x0b,
		{PageSize: Section, Domain: 2, AP: 3}:          0x29,
		{PageSize: LargePage, Domain: 0, AP: 3}:        0x0b,
		{PageSize: Section, Domain: 1}:                 0x1d,
		{PageSize: SmallPage, Domain: 1}:               0x1f,
		{PageSize: SmallPage, Domain: 3}:               0,
	} {
		if got := e.Check(p, false, false); got != want {
			t.Errorf("%+v: status %#x, want %#x", e, uint8(got), uint8(want))
		}
	}
}

func entryAt(base, size uint32) Entry { return Entry{Base: base, Size: size, PageSize: size} }

func (t *TLB) holds(mva uint32) bool {
	_, found := t.Find(mva)
	return found
}

func TestTLBHoldsSixtyFourOfEachSize(t *testing.T) {
	for _, size := range []uint32{TinyPage, SmallPage, LargePage / 4, LargePage, Section} {
		var tlb TLB
		for n := range uint32(65) {
			tlb.Insert(entryAt(n*size, size))
		}
		for n := range uint32(66) {
			if want := n >= 1 && n <= 64; tlb.holds(n*size) != want || tlb.holds(n*size+size-1) != want {
				t.Errorf("size %#x: holding entry %d is not %v", size, n, want)
			}
		}
	}
}

func TestLockdown(t *testing.T) {
	tlb := TLB{Lockdown: 7<<26 | 1}
	locked := []int{tlb.Insert(entryAt(0, SmallPage)), tlb.Insert(entryAt(Section, SmallPage))}
	if !slices.Equal(locked, []int{71, 64}) || tlb.Lockdown != 1<<26|1 {
		t.Errorf("locked in slots %d, and the register is %#x", locked, tlb.Lockdown)
	}
	tlb.Lockdown = 0
	for n := range uint32(3) {
		tlb.Insert(entryAt((2+n)*Section, SmallPage))
	}
	if got := slices.Collect(tlb.Unlocked()); !tlb.holds(0) || !tlb.holds(Section) || !slices.Equal(got, []int{0, 1}) {
		t.Errorf("a locked entry has gone, or slots %d are not the unlocked ones", got)
	}
	if got := slices.Collect(tlb.OfPage(0xfff)); !slices.Equal(got, []int{71}) {
		t.Errorf("the first page is in slots %d, want 71", got)
	}
}

func TestOfPageFindsEverySubpage(t *testing.T) {
	var tlb TLB
	for _, base := range []uint32{0x0c00, 0x1000, 0x1c00, 0x2000} {
		tlb.Insert(Entry{Base: base, Size: TinyPage, PageSize: SmallPage})
	}
	if got := slices.Collect(tlb.OfPage(0x1400)); !slices.Equal(got, []int{8, 14}) {
		t.Errorf("slots %d, want 8 and 14", got)
	}
}

func TestSmallestEntryAnswers(t *testing.T) {
	for _, lockdown := range [][2]uint32{{0, 0}, {0, 1}, {1, 0}, {1<<26 | 1, 1}} {
		tlb := TLB{Lockdown: lockdown[0]}
		page := tlb.Insert(entryAt(0, LargePage))
		tlb.Lockdown = lockdown[1]
		section := tlb.Insert(entryAt(0, Section))
		inside, _ := tlb.Find(LargePage - 1)
		if outside, _ := tlb.Find(LargePage); inside != page || outside != section {
			t.Errorf("lockdown %#x: slots %d and %d, want %d and %d", lockdown, inside, outside, page, section)
		}
	}
}
