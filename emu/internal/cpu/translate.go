package cpu

import (
	"encoding/binary"

	"github.com/quintet-sim/quintet/emu/internal/mmu"
)

// walkLatch is where in the latch a walk keeps its two descriptors.
const walkLatch = 16

// walk is a table walk that an instruction waits for.
type walk struct {
	// read counts the descriptors that have been asked for.
	read int
	// invalid is set if it has found no mapping, so that the next try aborts.
	invalid bool
}

// Mapped reports whether the MMU is on.
func (c *Core) Mapped() bool { return c.cp15.control&mmuOn != 0 }

func (c *Core) modified(va uint32) uint32 { return mmu.Modified(va, c.cp15.processIDs[0]) }

func (c *Core) privilege() Privilege {
	if c.mode() == user {
		return User
	}
	return Privileged
}

// translate returns the physical address of an access that needs the right r,
// and how it is cached. If it returns false, the instruction has aborted or must be tried again.
func (c *Core) translate(va uint32, r Right, p Privilege) (addr uint32, policy mmu.Policy, done bool) {
	if entry := c.Pages[va>>PageShift]; entry&uint32(r.Of(p)) != 0 {
		return va + entry&OffsetBits, mmu.WriteBack, true
	}
	mva := c.modified(va)
	slot, hit := c.tlb.Find(mva)
	if !hit {
		if slot, done = c.miss(va, r); !done {
			return 0, 0, false
		}
	}
	e := &c.tlb.Entries[slot]
	if status := e.Check(c.protection(), p != Privileged, r == MayWrite); status != 0 {
		c.abort(va, r, status)
		return 0, 0, false
	}
	addr, policy = mva+e.Offset, e.Policy
	t, on := &c.dcache, c.cp15.control&dcacheOn != 0
	if r == MayFetch {
		t, on = &c.icache, c.cp15.control&icacheOn != 0
	}
	if !on {
		policy = min(policy, mmu.Buffered)
	}
	if policy.Cached() && c.IsPrivate(addr, 1) {
		c.claim(t, addr, mva)
		if r != MayFetch {
			r = MayRead
			if policy == mmu.WriteBack && e.Check(c.protection(), p != Privileged, true) == 0 {
				r |= MayWrite
			}
		}
		c.grant(t, va, addr-va, slot, r, p)
	}
	return addr, policy, true
}

func (c *Core) protection() mmu.Protection {
	return mmu.Protection{Domains: c.cp15.domains, System: c.cp15.control&systemProtection != 0, ROM: c.cp15.control&romProtection != 0}
}

// miss walks the tables for va, and returns the slot of the new entry. If it returns false,
// the instruction has aborted, or its next try finds the entry or comes back here.
func (c *Core) miss(va uint32, r Right) (slot int, done bool) {
	if r != MayFetch {
		c.keepFetched() // the new entry may replace the instruction's own
	}
	if c.walk.read == 0 {
		c.Count.TLBMisses++
	}
	var e mmu.Entry
	done = e.Walk(c.cp15.tableBase, c.modified(va), c.descriptor)
	switch {
	case !done:
		c.awaitAll()
		return 0, c.tryAgain()
	case !e.Invalid:
		c.walk = walk{}
		slot = c.tlb.Insert(e)
		c.revoke(slot)
		return slot, c.block(c.Port.posted, 0)
	case !c.walk.invalid:
		c.walk.invalid = true
		if !c.block(c.Port.posted, 0) {
			return 0, false
		}
	}
	c.abort(va, r, e.Check(c.protection(), false, false))
	return 0, false
}

// descriptor reads a word of a table over the bus, past L1. Only private RAM's is known at once.
func (c *Core) descriptor(level int, addr uint32) (word uint32, known bool) {
	latch := &c.Port.Latch[walkLatch+level]
	if level < c.walk.read {
		return *latch, true
	}
	known = addr < c.RAMBytes
	switch {
	case known:
		*latch = binary.LittleEndian.Uint32(c.RAM[addr&(MaxRAM-4):])
		c.Port.push(addr, 1, Fill, NoEviction, c.TimePs)
	case c.inSharedRAM(addr, 4):
		c.post(Access{Addr: addr, Words: 1, Width: 4, Kind: Read, Offset: uint8(walkLatch + level)})
	default:
		return 0, c.fault("the MMU reads a translation table at %#08x, which is not RAM", addr)
	}
	c.walk.read++
	c.Count.TableReads++
	return *latch, known
}

// abort takes the exception for an access that needs the right r.
func (c *Core) abort(va uint32, r Right, status mmu.Status) {
	if r == MayFetch {
		c.cp15.faultStatus[1] = uint32(status)
		c.divert(&prefetchAbort, c.PC+4)
		return
	}
	// The address is as on QEMU. The manual has the modified virtual address here.
	c.cp15.faultStatus[0], c.cp15.faultAddress = uint32(status), va
	c.divert(&dataAbort, c.PC+8)
}

// Physical translates va as the core would, but checks no permission, takes no
// time and changes nothing. The answer holds for the whole page of PageBytes.
func (c *Core) Physical(va uint32) (addr uint32, mapped bool) {
	if !c.Mapped() {
		return va, true
	}
	if entry := c.Pages[va>>PageShift]; entry != 0 {
		return va + entry&OffsetBits, true
	}
	mva := c.modified(va)
	if slot, hit := c.tlb.Find(mva); hit {
		return mva + c.tlb.Entries[slot].Offset, true
	}
	var e mmu.Entry
	done := e.Walk(c.cp15.tableBase, mva, func(_ int, addr uint32) (uint32, bool) { return c.peek(addr) })
	return mva + e.Offset, done && !e.Invalid
}

// peek returns the word of RAM at a physical address, at no simulated cost.
func (c *Core) peek(addr uint32) (word uint32, isRAM bool) {
	switch {
	case c.IsPrivate(addr, 4):
		return binary.LittleEndian.Uint32(c.RAM[addr:]), true
	case c.inSharedRAM(addr, 4):
		return c.PeekShared(addr), true
	}
	return 0, false
}

// tlbOperation is a write to register c8 (Table 2-18). The ARM926 has one TLB, whichever is named.
func (c *Core) tlbOperation(opcode uint8, mva uint32) {
	if opcode == 0 {
		for slot := range c.tlb.Unlocked() {
			c.invalidateEntry(slot)
		}
		return
	}
	for slot := range c.tlb.OfPage(mva) {
		c.invalidateEntry(slot)
	}
}

func (c *Core) invalidateEntry(slot int) {
	c.revoke(slot)
	c.tlb.Entries[slot] = mmu.Entry{}
}
