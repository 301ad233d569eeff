package jit

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/quintet-sim/quintet/emu/internal/cpu"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
)

// A core that has the bus to itself needs no journal. Its native code notes
// deferred accesses there instead. Their stalls are not known until they are
// settled, so time is set aside for the worst, and no limit can be passed.
const (
	// mostDeferred keeps the notes in the host's first cache.
	mostDeferred = 512
	// Only the first of every blockShare notes may be of a store of up to 16 words.
	blockShare = 8
	// wordsPerNote is thus the most that they store on average.
	wordsPerNote = 1 + 16/blockShare

	noteBytes = unsafe.Sizeof(cpu.Deferred{})
)

// openWindow tells native code what it may defer, and returns the time that is left for it to run.
// Window.ArrivedClock still lacks the clock on entering.
func (r *Runner) openWindow() (roomPs uint64) {
	roomPs = r.core.LimitPs - r.core.TimePs
	wordPs, backlogPs := r.core.OpenWindow(&r.context.Window.Arriving)
	if wordPs == 0 || 2*backlogPs >= roomPs {
		r.closeWindow()
		return roomPs
	}
	// The notes get at most half of the time.
	w, base, notePs := &r.context.Window, r.context.JournalBase, wordsPerNote*wordPs
	notes := min((roomPs-backlogPs)>>(bits.Len64(2*notePs)&63), mostDeferred)
	w.WordTop, w.BlockTop = base-uintptr(notes)*noteBytes, base-uintptr(notes/blockShare)*noteBytes
	return roomPs - backlogPs - notes*notePs
}

func (r *Runner) closeWindow() {
	w := &r.context.Window
	w.WordTop, w.BlockTop, w.Stamp = math.MaxInt, math.MaxInt, cpu.Absent
}

// settle accounts for the accesses that native code has deferred, since it was entered with those counts.
func (r *Runner) settle(before ir.Counts) {
	notes := (r.context.JournalBase - r.context.JournalTop) / noteBytes
	newest := &r.journal[journalWords-1-notes*noteBytes/8]
	r.core.Settle(unsafe.Slice((*cpu.Deferred)(unsafe.Pointer(newest)), notes), uint16(before.Count(ir.OneCycle)))
}
