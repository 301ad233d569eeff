// Package sched is the on-line scheduler: the second level of the paper
// (section 3.2), and the other policies behind the same interface.
//
// An [Engine] keeps the frames and their deadlines, and asks a [Policy] which
// slices run where and how fast. Whatever the policy does, a core runs one slice
// at a time, and a slice stays on its core. No slice starts before its frame has
// arrived and its parents are deblocked, or with [State.StartEarly], their upper rows.
//
// The package runs unchanged on the master core and in replay. It uses only
// integers, and needs no Go runtime.
//
// The engine's files have no prefix. Those named policy_ hold the built-in
// policies, which internal/catalog lists, and those named wire_ the forms in
// which the host speaks with the master.
package sched

// Nanoseconds is a span of time, or a moment counted from the start of slot 0.
type Nanoseconds int64

// Never is later than any moment.
const Never Nanoseconds = 1<<63 - 1

const (
	// SlotsPerFrame is the number of time slots in a frame period.
	SlotsPerFrame = 3
	// DeblockSlots is the time between a frame's last slot and its display,
	// which leaves room to deblock the slices that end last.
	DeblockSlots = SlotsPerFrame
)

// Part names a part of the scheduler's work, for measuring it.
type Part uint8

// The parts.
const (
	Bookkeeping Part = iota // taking news in, expiry and display
	Lookup                  // reading the first level's table
	Assignment              // EDF assignment of the table's actions to cores
	Reclamation             // giving a core that ends early another slice
	Deciding                // all the work of a policy that has no table
	Dispatch                // handing tasks to cores
	Frequency               // writing operating points
)
