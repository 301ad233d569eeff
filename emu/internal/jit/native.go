package jit

import (
	"unsafe"

	"github.com/quintet-sim/quintet/emu/internal/cpu"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
)

// native runs the code at an offset, after charging cost. The interpreter does each instruction that it
// leaves for, and it goes on. It returns false if the next stretch of code does not fit before the limit.
func (r *Runner) native(offset int32, cost ir.Counts) bool {
	for {
		s, target := r.enter(offset, cost)
		if s == nil {
			return false
		}
		if s.Reason != ir.Slow {
			return r.follow(s, target)
		}
		d := &r.t.code.SlowPaths[s.Detail]
		r.mapping = d.Mapping
		if r.core.TimePs >= r.core.LimitPs || !r.perform(s, d) {
			return true
		}
		offset, cost = s.Resume, d.Cost
	}
}

// enter runs native code once, and settles the accounts. It returns the exit and an indirect jump's target, or nil if nothing fits.
func (r *Runner) enter(offset int32, cost ir.Counts) (s *ir.Exit, target uint32) {
	c, context, journaled := r.core, r.context, r.t.code.Journaled
	var roomPs uint64
	if journaled {
		roomPs = max(c.AheadPs, c.LimitPs) - c.TimePs
	} else {
		roomPs = r.openWindow()
	}
	before := ir.Budget(ir.MaxBudgetCycles)
	if roomPs < ir.MaxBudgetCycles*c.PeriodPs {
		before = ir.Budget(roomPs / c.PeriodPs)
	}
	if before >= ir.Budget(ir.MaxTagStalls) || (before + cost).Overdrawn() {
		r.polling = false
		return nil, 0
	}
	from := &r.checkpoint
	if journaled {
		context.MicroTAGs.CopyTo(&from.tags)
		from.at, from.nzcv, from.polls = ir.LocationOf(c), c.NZCV, 0
	} else {
		from.tags.Code.Made, from.tags.Data.Made = context.MicroTAGs.Code.Made, context.MicroTAGs.Data.Made
		context.Window.ArrivedClock += uint32(before.Count(ir.OneCycle))
	}
	if r.polling {
		r.openPoll(before)
	}

	after, number, target := enter(&c.R, unsafe.Pointer(c.RAM), context.Routines+uintptr(offset), before+cost)

	if !journaled && context.JournalTop != context.JournalBase {
		r.settle(before)
	}
	s = &r.t.code.Exits[number]
	spent := after - before - s.Unspent
	cycles := spent.Count(ir.OneCycle)
	c.TimePs += cycles * c.PeriodPs
	c.Count.RunCycles += cycles
	c.Count.Instructions += spent.Count(ir.OneInstruction)
	c.Count.DCacheReads += spent.Count(ir.OneRead)
	c.Count.DCacheWrites += spent.Count(ir.OneWrite)
	c.Count.ICacheMicroTagStalls += uint64(context.MicroTAGs.Code.Made - from.tags.Code.Made)
	c.Count.DCacheMicroTagStalls += uint64(context.MicroTAGs.Data.Made - from.tags.Data.Made)
	c.PC, c.Thumb, c.Pending, c.NZCV = s.At().PC(), s.At().Thumb(), s.Pending, context.Flags()
	r.left, r.retired = s, c.Count.Instructions
	if journaled {
		from.spent, c.Ahead = spent, c.TimePs >= c.LimitPs
	}
	if r.polling {
		r.closePoll()
	}
	return s, target
}

// perform interprets the instruction of a Slow exit, where the guest stands. It reports whether native code may go on at once.
func (r *Runner) perform(s *ir.Exit, d *ir.SlowPath) bool {
	c := r.core
	base := c.R[d.Rn&15]
	c.CodeOffset = d.Mapping.Offset()
	c.Perform(&d.Inst)
	if c.TimePs >= c.LimitPs || !r.passed(s, d) || c.MappingOf(s.Addr) != d.Mapping || !c.Runnable(d.Line) {
		return false
	}
	return c.Steady.Reader != c.Count.Instructions || !mayPoll(&d.Inst) || r.notePoll(s, d, base)
}

// passed reports whether the guest has run a Slow exit's instruction and no more, and stands where that exit resumes.
func (r *Runner) passed(s *ir.Exit, d *ir.SlowPath) bool {
	return r.core.Count.Instructions == r.retired+1 && ir.LocationOf(r.core) == d.Back && s.Resume != 0
}

// follow deals with an exit that is not Slow, and reports whether there is time left for more code.
func (r *Runner) follow(s *ir.Exit, target uint32) bool {
	r.mapping = r.core.MappingOf(s.Addr)
	switch s.Reason {
	case ir.Unknown:
		r.left = nil
		r.core.Jump(target)
	case ir.Unlinked:
		r.link()
	case ir.Remapped:
		r.left = nil
		if r.mapping != cpu.Unmapped { // another page is there now
			r.t.unlink(r.t.made[s.Detail])
		}
	}
	return s.Reason != ir.OverBudget
}

// link aims the jump that left at the block for where the guest stands.
func (r *Runner) link() {
	if r.mapping != cpu.Unmapped {
		// Translating may discard the jump's own block, which clears r.left.
		from := *r.left
		if b := r.t.block(r.core, r.mapping); b != nil && r.left != nil {
			r.t.link(&from, b)
		}
	}
	r.left = nil
}
