package ir

// Counts packs four 16-bit counts, so that one addition charges for a stretch of
// code. The cycles are on top, and start so that passing the budget sets the
// sign bit. No count grows faster than the cycles, so none overflows.
type Counts uint64

// The unit of each count.
const (
	OneWrite Counts = 1 << (16 * iota)
	OneRead
	OneInstruction
	OneCycle

	// MaxBudgetCycles also bounds how long Go cannot preempt the thread.
	MaxBudgetCycles = 0x3fff
	// Refill is the part of a jump's cost that its target charges, so that a
	// linked branch needs no code of its own.
	Refill = 2 * OneCycle
)

// Budget returns the counts with which native code starts, if it may run for so many cycles.
func Budget(cycles uint64) Counts { return Counts(0x7fff+MaxTagStalls-cycles) * OneCycle }

// Refund returns the charge that takes t back.
func Refund(t Counts) Counts { return -t }

// Overdrawn reports whether the cycles have passed the budget.
func (t Counts) Overdrawn() bool { return int64(t) < 0 }

// Count returns the count that has that unit.
func (t Counts) Count(unit Counts) uint64 { return uint64(t / unit & 0xffff) }
