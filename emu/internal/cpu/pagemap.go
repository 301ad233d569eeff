package cpu

import "github.com/quintet-sim/quintet/emu/internal/mmu"

// The page map is to the TLB what the data and code maps are to the caches: a
// faster copy that errs on the safe side. An entry grants a right only while the
// TLB holds its page, the access is permitted, and the page is cached private
// RAM. Past it all is physical, as with the MMU off.

// A page of the page map is the least that a descriptor can map or protect.
const (
	PageShift = 10
	PageBytes = 1 << PageShift
	// PageCount is the entries of the page map.
	PageCount = 1 << (32 - PageShift)
	// OffsetBits is the part of an entry that is the physical address less the virtual one.
	OffsetBits = 1<<32 - PageBytes
)

// SamePage reports whether two addresses are in one page.
func SamePage(a, b uint32) bool { return a^b < PageBytes }

// Right is one of the other bits of an entry.
type Right uint32

// The rights of the Privileged. Those of each further Privilege are three bits higher.
const (
	MayRead Right = 1 << iota
	// MayWrite is granted only for a write-back page.
	MayWrite
	MayFetch

	allRights = MayRead | MayWrite | MayFetch
	// listed marks an entry that is in its TLB slot's list.
	listed = 1 << (PageShift - 1)
)

// Privilege says who makes an access.
type Privilege uint8

// The privileges. Rights are granted to each apart, because a kernel that closes
// its users' domain on every entry would otherwise take their rights each time.
const (
	Privileged Privilege = iota
	// AsUser is that of LDRT and STRT in a privileged mode.
	AsUser
	User
)

// Of returns the rights r of the Privileged, for p.
func (r Right) Of(p Privilege) Right { return r << (3 * p & 15) }

func rightsOfAll(r Right) Right { return r | r.Of(AsUser) | r.Of(User) }

// grants says what the page map's entries rest on.
type grants struct {
	// pages lists, for each slot of the TLB, the entries made from it.
	pages [mmu.Slots][]pageRun
	// For the privileged modes and for user mode: the domain register when
	// they last ran, and its bits under which they have been granted a right.
	domains, used [2]uint32
}

// pageRun is one entry of the page map, or the quarters of a small page.
type pageRun struct{ first, count uint32 }

type quarters [mmu.SmallPage / PageBytes]uint32

func modeIndex(p Privilege) int { return int(p / User) }

// grant enters rights, from a slot of the TLB, for the page that holds va, which a cache has just claimed.
func (c *Core) grant(t *l1, va, offset uint32, slot int, r Right, p Privilege) {
	page, rights := va>>PageShift, offset|listed|uint32(r.Of(p))
	c.grants.used[modeIndex(p)] |= 3 << (2 * c.tlb.Entries[slot].Domain & 31)
	if c.tlb.Fine() {
		if c.Pages[page] == 0 {
			c.grants.pages[slot] = append(c.grants.pages[slot], pageRun{page, 1})
		}
		c.Pages[page] |= rights
		return
	}
	// The entry holds the whole small page. Its other quarters would each miss the map too, so those that need no claim come along.
	entries, aliases := (*quarters)(c.Pages[page&^3:]), (*quarters)(t.aliases[(va+offset)/PageBytes&^3:])
	if entries[0]|entries[1]|entries[2]|entries[3] == 0 {
		c.grants.pages[slot] = append(c.grants.pages[slot], pageRun{page &^ 3, 4})
	}
	for i, claimed := 0, aliases[page%4]; i < len(aliases); i++ {
		if aliases[i] == claimed {
			entries[i] |= rights
		}
	}
}

// revoke empties the entries that were made from a slot of the TLB.
func (c *Core) revoke(slot int) {
	for _, run := range c.grants.pages[slot] {
		if run.count == 1 {
			c.Pages[run.first] = 0
		} else {
			*(*quarters)(c.Pages[run.first:]) = quarters{}
		}
	}
	c.grants.pages[slot] = c.grants.pages[slot][:0]
}

func (c *Core) revokeAll() {
	for slot := range c.grants.pages {
		c.revoke(slot)
	}
}

// revokeAt takes rights from everyone, at each virtual address that stands for mva.
func (c *Core) revokeAt(mva uint32, r Right) {
	for _, va := range [...]uint32{mva, mva &^ mmu.ProcessIDMask} {
		if entry := &c.Pages[va>>PageShift]; *entry != 0 && c.modified(va) == mva {
			*entry &^= uint32(rightsOfAll(r))
		}
	}
}

// followDomains takes from the current mode its rights in the domains whose access has changed since it last ran.
func (c *Core) followDomains() {
	g, who := &c.grants, modeIndex(c.privilege())
	changed := g.domains[who] ^ c.cp15.domains
	changed = (changed | changed>>1) & 0x5555_5555 * 3 & g.used[who]
	g.domains[who] = c.cp15.domains
	if changed == 0 {
		return
	}
	g.used[who] &^= changed
	rights := [...]Right{allRights | allRights.Of(AsUser), allRights.Of(User)}[who]
	for slot := range g.pages {
		if changed>>(2*c.tlb.Entries[slot].Domain)&1 != 0 {
			for _, run := range g.pages[slot] {
				for i := range run.count {
					c.Pages[run.first+i] &^= uint32(rights)
				}
			}
		}
	}
}
