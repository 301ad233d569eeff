package ir

import "github.com/quintet-sim/quintet/emu/internal/cpu"

// SharedContext is the part of native code's own state that the front end shares with
// every back end. A back end's context embeds it, and ends where the core's RAM begins.
type SharedContext struct {
	// MicroTAGs are the core's own. Each entry that native code makes is a stall, for which it adds a cycle to its Counts.
	MicroTAGs cpu.MicroTAGs
	// Entered is r0 to r14 on entering.
	Entered [15]uint32
	// Routines is the address of the start of the code.
	Routines uintptr
	// The journal starts at JournalBase, and has grown down to JournalTop on leaving.
	JournalBase, JournalTop uintptr
	Jumps                   *JumpTable
	Window                  Window
	Poll                    Poll
}

// Poll is the register that a Step that Polls may read by itself. A back end need not do so.
type Poll struct {
	// Addr is virtual.
	Addr, Value uint32
	// The read may be made while the counts, unsigned, are below Until. It adds Wait to them, and 1 to Made.
	Until, Wait Counts
	Made        uint64
}

// Window is the terms on which code that keeps no journal may defer accesses: it
// pushes a cpu.Deferred in the journal's place. A back end need not do so.
type Window struct {
	// A store of one word may be deferred while the top is above WordTop, and a longer one above BlockTop.
	WordTop, BlockTop uintptr
	cpu.Arriving
}

// JumpTable is a direct-mapped cache of blocks without pending interlocks, for
// indirect jumps.
type JumpTable [1 << 14]JumpEntry

// JumpEntry is the block at Addr, which has that offset and address in the code.
type JumpEntry struct {
	Addr   uint32
	Offset int32
	Code   uintptr
}

// For returns the one entry that can be for addr.
func (t *JumpTable) For(addr uint32) *JumpEntry { return &t[addr/2%uint32(len(t))] }

// Remove empties that entry, with an address that belongs in another.
func (t *JumpTable) Remove(addr uint32) { *t.For(addr) = JumpEntry{Addr: addr ^ 2} }

// EntryKind says what a store changed. The journal is a stack of 64-bit words,
// on which each store first pushes the old values and then a head. A head is an
// EntryKind above an address.
type EntryKind uint32

// A kind below these is that many words, less one, and has the first word's number for its address.
// These two are even, and leave their low bit to the top of a byte's address.
const (
	ByteEntry EntryKind = 16
	HalfEntry EntryKind = 18
)

const (
	// KindShift is the position of the kind in a head.
	KindShift = 27
	// JournalWords allows for a store in every cycle, and for a call and two registers on top.
	JournalWords = 2*(MaxBudgetCycles+MaxSteps) + 8
)
