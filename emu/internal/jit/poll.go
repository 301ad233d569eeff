package jit

import (
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
	"github.com/quintet-sim/quintet/isa"
)

// A loop that polls a timer reads one value some fifty times. Once a load has been
// seen to do so, it is translated again, with a test for the register that the
// interpreter has just read. That test holds only until native code next leaves.

func mayPoll(in *isa.Inst) bool {
	return in.Op == isa.LDR && in.Form == isa.Immediate && in.Options&^isa.Down == isa.PreIndex && in.Rd != isa.PC && in.Rn != isa.PC
}

// notePoll follows a load that has read the core's steady register, with that base. It reports whether its block may go on.
func (r *Runner) notePoll(s *ir.Exit, d *ir.SlowPath, base uint32) bool {
	c, t := r.core, r.t
	if at := s.At().PC() + r.mapping.Offset(); !t.pollers[at] {
		t.pollers[at] = true
		t.discard(at >> c.LineShift)
		r.stepping = true
		return false
	}
	poll := &r.context.Poll
	poll.Addr, poll.Value = base+d.Imm, c.Steady.Value
	if d.Has(isa.Down) {
		poll.Addr = base - d.Imm
	}
	r.polling = poll.Addr%4 == 0 && c.TimePs < c.Steady.UntilPs && c.Steady.WaitCycles < ir.MaxBudgetCycles && c.Drained()
	return true
}

// openPoll lets the native code that starts with those counts poll. It must then defer no store, which a poll would wait for.
func (r *Runner) openPoll(before ir.Counts) {
	c, poll := r.core, &r.context.Poll
	r.closeWindow()
	poll.Wait = ir.Counts(c.Steady.WaitCycles) * ir.OneCycle
	steady := ir.Counts(min((c.Steady.UntilPs-c.TimePs)/c.PeriodPs, ir.MaxBudgetCycles)) * ir.OneCycle
	poll.Until = min(before+steady, 0x7fff*ir.OneCycle-poll.Wait)
}

// closePoll counts the polls of the native code that has just left.
func (r *Runner) closePoll() {
	poll := &r.context.Poll
	r.countPolls(poll.Made)
	r.polling, r.checkpoint.polls, poll.Made, poll.Until = false, poll.Made, 0, 0
}

// countPolls takes polls, which were counted as reads of the D-cache, for what they are. Their negative undoes that.
func (r *Runner) countPolls(polls uint64) {
	c := r.core
	c.Count.DCacheReads -= polls
	c.Count.RunCycles -= polls * c.Steady.WaitCycles
	c.Count.StallCycles += polls * c.Steady.WaitCycles
	*c.Steady.Reads += polls
}
