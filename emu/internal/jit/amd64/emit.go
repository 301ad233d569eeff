// Package amd64 is the translator's back end for x86-64. It turns the front
// end's blocks into native code, under the register contract in context.go.
package amd64

import (
	"github.com/quintet-sim/quintet/emu/internal/cpu"
	"github.com/quintet-sim/quintet/emu/internal/jit/amd64/x86"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
	"github.com/quintet-sim/quintet/isa"
)

// emitter writes the code of one block.
type emitter struct {
	x86.Assembler
	cold      x86.Assembler
	code      *ir.Code
	lineShift uint32
	mapping   cpu.Mapping
	flags     flagState

	// s is the step being translated, between its neighbours, which may be nil.
	before, s, after *ir.Step
	// slowExit is the number of its way out to the interpreter and slowStub the
	// offset of that code, which is 0 until it is needed.
	slowExit, slowStub int
}

// Emit appends a block's code.
func Emit(code *ir.Code, b *ir.Block) {
	e := emitter{
		Assembler: x86.Assembler{Code: code.Bytes[:code.HotEnd()], At: code.Hot},
		cold:      x86.Assembler{Code: code.Bytes, At: code.Cold},
		code:      code, lineShift: b.LineShift, mapping: b.Mapping,
	}
	if b.Mapping != 0 {
		e.checkMapping(b.Steps[0].At)
	}
	e.block(b.Steps)
	code.Hot, code.Cold = e.At, e.cold.At
}

// Link aims the jump of an Unlinked exit, given by its Detail, at the block at an offset.
func Link(code *ir.Code, jump, block int32) {
	a := x86.Assembler{Code: code.Bytes}
	a.Aim(x86.Jump(jump), int(block))
}

// newExit adds a way out, and returns its number and the offset of its code.
//
//	mov ecx, number
//	mov [journalTop], rsp
//	mov rsp, [hostStack]
//	ret
func (e *emitter) newExit(s ir.Exit) (number, stub int) {
	number, stub = e.code.AddExit(s, e.cold.At), e.cold.At
	e.cold.Mov(cx, x86.Imm(uint32(number)))
	e.cold.Store(8, journalTopAt, x86.SP)
	e.cold.Load(x86.Move64, x86.SP, hostStackAt)
	e.cold.Ret()
	return number, stub
}

// leaveIf emits a jump out through a new exit.
func (e *emitter) leaveIf(c x86.Cond, s ir.Exit) {
	jump := e.Jump(c)
	s.Detail = int32(jump)
	_, stub := e.newExit(s)
	e.Aim(jump, stub)
}

// slowIf hands the current instruction, which has changed nothing yet, to the interpreter.
func (e *emitter) slowIf(c x86.Cond) { e.JumpTo(c, e.slowOut()) }

// slowOut returns where to jump for that. The code after it does not know the host's flags.
func (e *emitter) slowOut() int {
	if e.slowStub == 0 {
		e.slowExit, e.slowStub = e.newExit(e.code.SlowExit(e.s, e.mapping))
	}
	e.flags.host = 0
	return e.slowStub
}

// charge adds to the counts. It changes CX.
func (e *emitter) charge(t ir.Counts) {
	switch {
	case t == 0:
		return
	case t < 1<<31:
		e.ALU64(x86.Add, x86.R(countsReg), x86.Imm(uint32(t)))
	default:
		e.MovImm64(x86.CX, uint64(t))
		e.Load(x86.Add64, countsReg, cx)
	}
	e.flags.host = 0
}

func (e *emitter) block(steps []ir.Step) {
	for i := range steps {
		e.before, e.s, e.after, e.slowStub = e.s, &steps[i], nil, 0
		if i+1 < len(steps) {
			e.after = &steps[i+1]
		}
		if e.s.OpensSegment {
			e.checkBudget()
		}
		if e.s.OpensLine {
			e.checkLine()
		}
		e.instruction()
	}
	if e.s.Cond != isa.AL || !e.s.Leaves() {
		e.continueAt(e.s.Next)
	}
}

// checkBudget charges for a whole segment.
//
//	mov rcx, cost
//	add r15, rcx
//	js  out
func (e *emitter) checkBudget() {
	s := ir.ExitAt(ir.OverBudget, e.s.At, e.s.Rest)
	s.Resume, s.OpensBlock = int32(e.At), e.before == nil
	e.charge(e.s.Rest - s.BudgetCost())
	e.leaveIf(x86.Sign, s)
}

// instruction emits the current step under its condition.
func (e *emitter) instruction() {
	s := e.s
	switch {
	case s.Cond == isa.AL:
		e.body()
		return
	case s.Op == isa.B && s.Ahead == 0:
		e.jumpIf(e.condition(s.Cond), e.relative())
		return
	case s.Op.IsData() && !s.Has(isa.SetFlags) && s.Cycles == isa.SkippedCycles && !s.Forks:
		e.conditionalMove()
		return
	}
	skip := e.Jump(e.condition(s.Cond) ^ 1)
	skipped := e.flags
	e.body()
	if s.Forks {
		e.continueAt(s.Passed)
	}
	// The segment was charged as if the instruction passed, unless it leaves.
	unused := ir.Counts(s.Cycles-isa.SkippedCycles) * ir.OneCycle
	switch {
	case s.Leaves():
		e.Land(skip)
		e.flags = skipped
	case s.Forks:
		e.Land(skip)
		e.flags = skipped
		e.charge(ir.Refund(unused))
	case unused != 0:
		end := e.Jump(x86.Always)
		e.Land(skip)
		e.charge(ir.Refund(unused))
		e.Land(end)
		e.flags = e.flags.meet(skipped)
	default:
		e.Land(skip)
		e.flags = e.flags.meet(skipped)
	}
}

// Interpret hands the current step to the interpreter.
func (e *emitter) Interpret() { e.slowIf(x86.Always) }

// body emits what the current step does when its condition passes.
func (e *emitter) body() {
	s := e.s
	s.EmitWith(e)
	if s.Leaves() {
		return
	}
	e.chargePassing()
	if e.slowStub != 0 {
		e.code.Exits[e.slowExit].Resume = int32(e.At)
	}
}

// chargePassing adds what the segment's charge left out of a conditional instruction.
func (e *emitter) chargePassing() { e.charge(e.s.PassingCost()) }

// reg returns a guest register as the current instruction reads it.
func (e *emitter) reg(r isa.Reg) x86.Operand {
	if r == isa.PC {
		return x86.Imm(e.s.PCValue(e.s.At.PC()))
	}
	return regMap[r]
}

// inReg returns a host register that holds src, loading scratch if need be.
func (e *emitter) inReg(src x86.Operand, scratch x86.Reg) x86.Reg {
	if src.IsReg() {
		return src.Reg()
	}
	e.Mov(x86.R(scratch), src)
	return scratch
}

// move copies src to dst, through CX if both are in memory.
func (e *emitter) move(dst, src x86.Operand) {
	if dst != src && dst.IsMem() && src.IsMem() {
		src = x86.R(e.inReg(src, x86.CX))
	}
	e.Mov(dst, src)
}
