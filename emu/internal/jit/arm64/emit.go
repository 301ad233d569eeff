// Package arm64 is the translator's back end for AArch64. It turns the front
// end's blocks into native code, under the register contract in context.go.
package arm64

import (
	"github.com/quintet-sim/quintet/emu/internal/jit/arm64/a64"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
	"github.com/quintet-sim/quintet/isa"
)

// emitter writes the code of one block.
type emitter struct {
	a64.Assembler
	cold a64.Assembler
	code *ir.Code
	*ir.Block
	island island
	// explicit is the flags that are not in the host's.
	explicit ir.FlagSet

	// s is the step being translated, and before the last, or nil.
	before, s *ir.Step
	// slowExit is the number of its way out to the interpreter and slowStub the
	// offset of that code, which is 0 until it is needed.
	slowExit, slowStub int
}

// Emit appends a block's code.
func Emit(code *ir.Code, b *ir.Block) {
	e := emitter{
		Assembler: a64.Assembler{Code: code.Bytes[:code.HotEnd()], At: code.Hot},
		cold:      a64.Assembler{Code: code.Bytes, At: code.Cold},
		code:      code, Block: b, island: island{since: code.Hot},
	}
	if b.Mapping != 0 {
		e.checkMapping(b.Steps[0].At)
	}
	for i := range b.Steps {
		e.before, e.s, e.slowStub = e.s, &b.Steps[i], 0
		e.keepInReach()
		if e.s.OpensSegment {
			e.checkBudget()
		}
		if e.s.OpensLine {
			e.checkLine()
		}
		e.instruction()
		e.explicit &= e.s.Live
	}
	if e.s.Cond != isa.AL || !e.s.Leaves() {
		e.continueAt(e.s.Next)
	}
	e.emitIsland()
	code.Hot, code.Cold = e.At, e.cold.At
}

// charge adds to the counts. It changes temp1.
func (e *emitter) charge(t ir.Counts) {
	if t == 0 || t < 1<<32 && e.TryConstant(a64.Add|a64.Wide, countsReg, countsReg, uint32(t)) {
		return
	}
	e.loadConstant(temp1, uint64(t))
	e.Op(a64.Add|a64.Wide, countsReg, countsReg, temp1)
}

// checkBudget charges for a whole segment.
//
//	ldr  x17, =cost
//	add  x22, x22, x17
//	tbnz x22, #63, out
func (e *emitter) checkBudget() {
	s := ir.ExitAt(ir.OverBudget, e.s.At, e.s.Rest)
	s.Resume, s.OpensBlock = int32(e.At), e.before == nil
	e.charge(e.s.Rest - s.BudgetCost())
	e.leaveBy(e.JumpIfSet(countsReg, 63), s)
}

// instruction emits the current step under its condition.
func (e *emitter) instruction() {
	s := e.s
	conditional := s.Cond != isa.AL
	// Both paths of a conditional instruction must leave the flags in one place.
	if ir.FlagsRead(&s.Inst)&e.explicit != 0 || conditional && s.Has(isa.SetFlags) {
		e.gatherFlags()
	}
	switch {
	case !conditional:
		e.body()
		return
	case s.Op.IsData() && !s.Has(isa.SetFlags) && s.Cycles == isa.SkippedCycles && !s.Forks:
		e.conditionalMove()
		return
	}
	skip, skipped := e.JumpIf(a64.Cond(s.Cond)^1), e.explicit
	e.body()
	if s.Forks {
		e.continueAt(s.Passed)
	} else if s.Has(isa.SetFlags) && !s.Leaves() {
		e.gatherFlags()
	}
	e.explicit = skipped
	// The segment was charged as if the instruction passed, unless it leaves.
	switch unused := ir.Counts(s.Cycles-isa.SkippedCycles) * ir.OneCycle; {
	case s.Leaves() || unused == 0:
		e.Land(skip)
	case s.Forks:
		e.Land(skip)
		e.charge(ir.Refund(unused))
	default:
		end := e.Jump()
		e.Land(skip)
		e.charge(ir.Refund(unused))
		e.Land(end)
	}
}

// Interpret hands the current step to the interpreter.
func (e *emitter) Interpret() { e.Aim(e.Jump(), e.slowOut()) }

// body emits what the current step does when its condition passes.
func (e *emitter) body() {
	s := e.s
	s.EmitWith(e)
	if s.Leaves() {
		return
	}
	e.charge(s.PassingCost())
	if e.slowStub != 0 {
		e.code.Exits[e.slowExit].Resume = int32(e.At)
	}
}

// reg returns the register that holds a guest register as the current
// instruction reads it. For the PC it loads scratch.
func (e *emitter) reg(r isa.Reg, scratch a64.Reg) a64.Reg {
	if r != isa.PC {
		return a64.Reg(r)
	}
	e.MovImm(scratch, e.s.PCValue(e.s.At.PC()))
	return scratch
}
