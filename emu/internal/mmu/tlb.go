package mmu

import (
	"iter"
	"math/bits"
)

// The TLB's shape. Slots are numbered set by set, and the lockable ones come last.
const (
	sets, ways = 32, 2
	lockable   = 8
	mainSlots  = sets * ways
	Slots      = mainSlots + lockable
)

// Fields of the lockdown register.
const (
	preserve    = 1
	victimShift = 26
	victimField = (lockable - 1) << victimShift
	// LockdownMask is the bits that it keeps.
	LockdownMask = victimField | preserve
)

// TLB holds entries for fetches and data alike. The low bits of an entry's
// number, Base / Size, choose its set, whose ways are replaced in turn. A hit
// changes nothing, so a caller may answer hits from a faster copy.
type TLB struct {
	Entries [Slots]Entry
	// Victims has a bit for each set: the way to replace next.
	Victims  uint32
	Lockdown uint32
	// These spare Find the places that are empty: the Size of each entry is a bit of one or the other.
	MainSizes, LockedSizes uint32
}

// Find returns the slot of the smallest entry that holds mva. Entries overlap if
// the tables change under them. A new one is then the larger, and so hides no other.
func (t *TLB) Find(mva uint32) (slot int, found bool) {
	for sizes := t.MainSizes | t.LockedSizes; sizes != 0; sizes &= sizes - 1 {
		size := sizes & -sizes
		if t.LockedSizes&size != 0 {
			for slot := mainSlots; slot < Slots; slot++ {
				if t.Entries[slot].is(mva&-size, size) {
					return slot, true
				}
			}
		}
		switch first := setOf(mva, size) * ways; {
		case t.Entries[first].is(mva&-size, size):
			return first, true
		case t.Entries[first+1].is(mva&-size, size):
			return first + 1, true
		}
	}
	return 0, false
}

// Fine reports whether any entry has been smaller than a small page.
func (t *TLB) Fine() bool { return (t.MainSizes|t.LockedSizes)%SmallPage != 0 }

func setOf(mva, size uint32) int { return int(mva >> (bits.TrailingZeros32(size) & 31) % sets) }

func (e *Entry) is(base, size uint32) bool { return e.Base == base && e.Size == size }

// Insert puts an entry where the lockdown register says, and returns that slot.
func (t *TLB) Insert(e Entry) (slot int) {
	if t.Lockdown&preserve != 0 {
		slot = mainSlots + int(t.Lockdown&victimField>>victimShift)
		t.Lockdown = (t.Lockdown + 1<<victimShift) & LockdownMask
		t.LockedSizes |= e.Size
	} else {
		set := setOf(e.Base, e.Size)
		slot = set*ways + int(t.Victims>>set&1)
		t.MainSizes |= e.Size
		t.Victims ^= 1 << set
	}
	t.Entries[slot] = e
	return slot
}

// Unlocked yields the filled slots that invalidating the whole TLB empties.
func (t *TLB) Unlocked() iter.Seq[int] {
	return func(yield func(int) bool) {
		for slot := range mainSlots {
			if t.Entries[slot].Size != 0 && !yield(slot) {
				return
			}
		}
	}
}

// OfPage yields the slots, locked or not, that hold mva or another subpage of its page.
func (t *TLB) OfPage(mva uint32) iter.Seq[int] {
	return func(yield func(int) bool) {
		for slot := range t.Entries {
			if e := &t.Entries[slot]; mva-e.Base&-e.PageSize < e.PageSize && !yield(slot) {
				return
			}
		}
	}
}
