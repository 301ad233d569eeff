package cpu

import "github.com/quintet-sim/quintet/cache"

// The L1 caches are indexed and tagged by modified virtual address, and keep each
// line's physical address beside its tag. Their model and its maps name a line by
// the physical one. So a physical page is seen through one virtual page at a time,
// its alias, which an access claims first. Other aliases' lines stay in the cache.

// physicalTag sets a coherent line of shared RAM, which goes by its physical address, apart from all virtual ones.
const physicalTag = 1 << 29

// tagOf returns the tag under which a cache has a physical line.
func (c *Core) tagOf(t *l1, line uint32) cache.Line {
	if page := uint(line << (c.LineShift & 31) / PageBytes); page < uint(len(t.aliases)) {
		line += t.aliases[page]
	} else if t.aliases != nil {
		line |= physicalTag
	}
	return cache.Line(line)
}

// find returns the slot that holds a physical line under its present alias.
func (c *Core) find(t *l1, line uint32) (cache.Slot, bool) {
	s, hit := t.Find(c.tagOf(t, line))
	if hit && t.lines[s] != line {
		// The tables have changed and the cache was not flushed. A chip would show stale data.
		c.forget(t, t.lines[s])
		t.lines[s] = line
	}
	return s, hit
}

// holds reports whether a cache has a line, which may still be arriving.
func (c *Core) holds(t *l1, line uint32) bool {
	if t.arriving.brings(line) {
		return true
	}
	_, hit := c.find(t, line)
	return hit
}

func (c *Core) forget(t *l1, line uint32) {
	if t == &c.icache {
		c.forgetCode(line)
	} else {
		c.forgetData(line)
	}
}

// claim makes mva's page the alias, for one cache, of the page at a physical address.
func (c *Core) claim(t *l1, addr, mva uint32) {
	first := addr &^ (PageBytes - 1) >> c.LineShift
	alias, wanted := &t.aliases[addr/PageBytes], mva&^(PageBytes-1)>>c.LineShift-first
	if *alias == wanted {
		return
	}
	rights := MayRead | MayWrite
	if t == &c.icache {
		rights = MayFetch
	}
	c.revokeAt((first+*alias)<<c.LineShift, rights)
	*alias = wanted
	for line := range uint32(PageBytes) >> c.LineShift {
		c.forget(t, first+line)
	}
}

// resetAliases makes every page its own alias, when the MMU has been turned on or off.
func (c *Core) resetAliases() {
	for _, t := range [...]*l1{&c.icache, &c.dcache} {
		for s := range slots(t) {
			if t.At(s).Valid {
				c.forget(t, t.lines[s])
			}
		}
		t.aliases = nil
		if c.Mapped() {
			t.aliases = make([]uint32, c.RAMBytes/PageBytes)
		}
	}
}
