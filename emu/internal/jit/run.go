package jit

import (
	"github.com/quintet-sim/quintet/emu/internal/cpu"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
)

// Runner runs one core on translated code.
type Runner struct {
	t       *Translator
	core    *cpu.Core
	context *context
	// left is the exit through which native code last left, while the guest may
	// still go back in through it; retired is the instruction count then.
	left    *ir.Exit
	retired uint64
	// mapping is that of the exit's block.
	mapping cpu.Mapping
	// stepping keeps to the interpreter until the next jump, so that blocks
	// start only where the program's do.
	stepping bool
	// rejoin, if set, ends that sooner: it is the next line's check in the block that the guest has left.
	rejoin *ir.Exit
	// stepped is the physical line that the interpreter has last left.
	stepped uint32
	// polling is set for the one entry into native code that follows a read of a steady register.
	polling bool

	checkpoint checkpoint
	journal    *[journalWords]uint64
}

// Attach returns the runner for a core whose memory is a region of Options.MemorySize.
func (t *Translator) Attach(c *cpu.Core) *Runner {
	r := &Runner{t: t, core: c, context: contextOf(c), journal: new([journalWords]uint64)}
	r.context.JournalBase = r.journalBase() // r keeps it alive
	r.context.Routines = t.code.buffer.Address(0)
	r.context.MicroTAGs, c.MicroTAGs = *c.MicroTAGs, &r.context.MicroTAGs
	r.checkpoint.tags = *c.MicroTAGs
	if len(t.runners) == 0 {
		t.code.addRoutines(c)
	}
	t.runners = append(t.runners, r)
	return r
}

// Run runs at least one instruction, and none that starts at or after LimitPs.
// It may return early rather than interpret its way up to that limit. But native
// code may go on up to AheadPs, and then sets Ahead.
func (r *Runner) Run() {
	c := r.core
	startPs := c.TimePs
	for c.TimePs < c.LimitPs {
		var fits bool
		switch {
		case r.left != nil:
			fits = r.resume()
		case r.stepping:
			fits = r.step()
		default:
			fits = r.start()
		}
		if !fits {
			if c.TimePs != startPs {
				return
			}
			r.step()
		}
	}
}

// Resync makes the next run start afresh, after another has changed the core.
func (r *Runner) Resync() { r.left, r.rejoin = nil, nil }

// step interprets up to the end of a line, and goes on doing so up to a jump.
func (r *Runner) step() bool {
	c := r.core
	pc := c.PC
	c.Step()
	for c.PC-pc-1 < 4 && (c.PC^pc)>>(c.LineShift&31) == 0 && c.TimePs < c.LimitPs {
		pc = c.PC
		c.Step()
	}
	r.left, r.stepping = nil, c.PC-pc <= 4 && (c.PC != pc || c.Midway())
	if r.stepping && (c.PC^pc)>>(c.LineShift&31) == 0 {
		return true
	}
	// A line that was still arriving has done so once the next is asked for.
	r.verify(r.stepped)
	r.stepped = (pc + c.CodeOffset) >> (c.LineShift & 31)
	r.verify(r.stepped)
	if s := r.rejoin; s != nil && r.stepping && ir.LocationOf(c) == s.At() && s.Takes(c.NZCV) {
		r.context.SetFlags(c.NZCV)
		r.left, r.retired, r.stepping = s, c.Count.Instructions, false
	}
	r.rejoin = nil
	return true
}

// verify spares native code an exit, when it next comes to a line that has been interpreted.
func (r *Runner) verify(line uint32) {
	if c := r.core; line < uint32(len(c.CodeMap)) && c.CodeMap[line]&cpu.CodeMarks == cpu.Cached && r.t.source.unchanged(c, line) {
		c.MarkVerified(line)
	}
}

// stillMaps reports whether the core, which has gone on from an exit, reaches that block's page as before.
func (r *Runner) stillMaps(s *ir.Exit) bool {
	c := r.core
	m := c.MappingOf(s.Addr)
	if m == cpu.Unmapped && cpu.SamePage(c.PC, s.Addr) { // a walk for data may have replaced its entry
		m = c.MapCode()
	}
	return m == r.mapping
}

// start enters the block for where the guest stands. Like resume and native, it
// returns false if the next stretch of code does not fit before the limit.
func (r *Runner) start() bool {
	c := r.core
	m := c.MappingOf(c.PC)
	if m == cpu.Unmapped {
		m = c.MapCode()
		if c.TimePs >= c.LimitPs {
			return true
		}
	}
	line := uint((c.PC + m.Offset()) >> c.LineShift)
	// Code that misses the I-cache mostly goes on doing so, and what has never run may well run only once.
	if m == cpu.Unmapped || line >= uint(len(c.CodeMap)) || c.CodeMap[line] < cpu.Cached || c.Midway() {
		return r.step()
	}
	code := r.t.known(c, m)
	if code == 0 {
		code = r.t.entry(c, m)
	}
	if code == 0 || !ir.Possible(c.NZCV) {
		return r.step()
	}
	r.context.SetFlags(c.NZCV)
	r.context.Jumps = r.t.jumpsFor(m) // the translator keeps it alive
	return r.native(code, ir.Refund(ir.Refill))
}

// resume does what native code left for, and goes back in if nothing has led
// the guest elsewhere. The context's flags stay as that code expects them.
func (r *Runner) resume() bool {
	c, s := r.core, r.left
	unmoved := c.Count.Instructions == r.retired && ir.LocationOf(c) == s.At()
	if unmoved && s.Reason == ir.OverBudget {
		return r.native(s.Resume, s.BudgetCost())
	}
	line := (s.Addr + r.mapping.Offset()) >> (c.LineShift & 31)
	switch {
	case unmoved && c.MappingOf(s.Addr) != r.mapping:
	case s.Reason == ir.Slow && c.Runnable(line):
		d := &r.t.code.SlowPaths[s.Detail]
		if unmoved {
			return !r.perform(s, d) || r.native(s.Resume, d.Cost)
		}
		if r.passed(s, d) && r.stillMaps(s) && c.Runnable(line) {
			return r.native(s.Resume, d.Cost)
		}
	case !unmoved || s.Reason == ir.Slow:
	case c.CodeMap[line] < cpu.Cached:
		// The interpreter runs a line as it arrives.
		r.rejoin = &r.t.code.Exits[s.Detail]
		return r.step()
	case !c.Readable(line) && c.TimePs+c.PeriodPs >= c.LimitPs:
		return r.step() // nothing may come between a micro-TAG stall and its instruction
	case !r.t.source.matches(c, line):
		r.t.discard(line)
	default:
		c.MarkVerified(line)
		if !c.Readable(line) {
			c.Fetch()
		}
		return r.native(s.Resume, s.Unspent)
	}
	r.left = nil
	return true
}
