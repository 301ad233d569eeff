package ir

import (
	"github.com/quintet-sim/quintet/emu/internal/cpu"
	"github.com/quintet-sim/quintet/isa"
)

// Code is the native code of a program's blocks, with the ways out of it.
type Code struct {
	// Blocks fill the first half of Bytes, up to Hot, and their ways out the second, up to Cold.
	Bytes     []byte
	Hot, Cold int
	Exits     []Exit
	SlowPaths []SlowPath
	// Journaled is set if stores must keep the journal.
	Journaled bool
	// Bounded is set if an index into the data map must be checked against its size.
	Bounded bool
	// L1 is that of every core that runs the code.
	L1 L1
}

const (
	// RoutineRoom is kept at the start for the routines that blocks share, so no block has the offset 0.
	RoutineRoom = 4096
	// BlockRoom exceeds the code of the longest block, in either half.
	BlockRoom = MaxSteps * 1024
	// JumpBytes is how much linking changes, at the end of a jump.
	JumpBytes = 4
)

// HotEnd returns where the first half ends.
func (c *Code) HotEnd() int { return len(c.Bytes) / 2 }

// Full reports whether another block might not fit.
func (c *Code) Full() bool { return c.Hot+BlockRoom > c.HotEnd() || c.Cold+BlockRoom > len(c.Bytes) }

// Reset forgets all code.
func (c *Code) Reset() {
	c.Hot, c.Cold = RoutineRoom, c.HotEnd()
	c.Exits, c.SlowPaths = c.Exits[:0], c.SlowPaths[:0]
}

// AddExit returns the number by which native code reports e, whose own code is at the offset stub.
func (c *Code) AddExit(e Exit, stub int) int {
	if e.Reason == Unlinked {
		e.Resume = int32(stub)
	}
	c.Exits = append(roomy(c.Exits), e)
	return len(c.Exits) - 1
}

// SlowExit adds a slow path for s, of a block with that mapping, and returns the exit that leads to it.
func (c *Code) SlowExit(s *Step, m cpu.Mapping) Exit {
	e := ExitAt(Slow, s.At, s.Rest)
	e.Detail = int32(len(c.SlowPaths))
	c.SlowPaths = append(roomy(c.SlowPaths), SlowPath{s.Inst, s.Passed, s.Rest - s.Cost, m, s.Line})
	return e
}

// roomy returns a list with room for one more. append's own small steps would have the host fault in five times the memory.
func roomy[T any](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return append(make([]T, 0, 4*len(list)+1), list...)
}

// Reason says why native code left.
type Reason uint8

// The reasons.
const (
	OverBudget Reason = iota // the next segment would pass the limit
	Unverified               // the next instruction's line is not Runnable
	Slow                     // the next instruction needs the interpreter
	Unlinked                 // a direct jump has not found its block yet
	Unknown                  // an indirect jump missed the jump table
	Remapped                 // the page map does not have the mapping of the block that was entered
)

// Exit is a way out of native code, and the way back in. Most are used too
// seldom to stay in the host's cache, so one is kept to half a line.
type Exit struct {
	// Addr and Pending are where the guest stands on leaving, except after an indirect jump.
	Pending isa.Pending
	// Unspent is what the counts hold for work that has not been done.
	Unspent Counts
	Addr    uint32
	// If Resume is not 0, the guest can go on at that offset in the code. An Unlinked exit has its own code there.
	Resume int32
	// Detail is the offset of the end of an Unlinked exit's jump, or is the index of a Slow one's
	// SlowPath. The front end makes a Remapped one's the number of its block, and an Unverified
	// one's the number of the next line's in that block, or else its own.
	Detail int32
	Reason Reason
	// OpensBlock marks an OverBudget exit whose segment also pays for the jump to it.
	OpensBlock bool
	// WithinPage marks an Unlinked exit whose target needs no check of its mapping.
	WithinPage bool
	// Compared marks an Unverified exit whose code takes N and Z to be a comparison's.
	Compared bool
}

// Takes reports whether the guest may go on at an Unverified exit with flags that its block has not made.
func (e *Exit) Takes(nzcv uint32) bool {
	const ofComparisons = 1<<0b0000 | 1<<0b0010 | 1<<0b0011 | 1<<0b0110 | 1<<0b1000 | 1<<0b1001 | 1<<0b1010
	return uint32(ofComparisons)>>nzcv&1 != 0 || !e.Compared && Possible(nzcv)
}

// ExitAt returns an exit that cannot resume yet.
func ExitAt(why Reason, at Location, unspent Counts) Exit {
	return Exit{Reason: why, Addr: at.Addr, Pending: at.Pending, Unspent: unspent}
}

// At returns where the guest stands on leaving.
func (e *Exit) At() Location { return Location{e.Addr, e.Pending} }

// BudgetCost is what to charge before an OverBudget exit resumes.
func (e *Exit) BudgetCost() Counts {
	if e.OpensBlock {
		return Refund(Refill)
	}
	return 0
}

// SlowPath is the instruction for which a Slow exit leaves. The guest can resume
// once it stands at Back, and Cost has been charged.
type SlowPath struct {
	isa.Inst
	Back Location
	Cost Counts
	// Mapping is that of its block, and Line its physical line.
	Mapping cpu.Mapping
	Line    uint32
}
