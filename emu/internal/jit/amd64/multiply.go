package amd64

import (
	"github.com/quintet-sim/quintet/emu/internal/jit/amd64/x86"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
	"github.com/quintet-sim/quintet/isa"
)

// Arithmetic emits the multiplies, the saturating operations and CLZ. None of
// their operands is the PC.
func (e *emitter) Arithmetic() {
	s := e.s
	e.flags.host = 0
	switch {
	case s.Op == isa.CLZ:
		e.Mov(cx, x86.Imm(63))
		e.Load(x86.ScanTop, x86.AX, regMap[s.Rm])
		e.Cmov(x86.Equal, x86.AX, cx)
		e.ALU(x86.Xor, ax, x86.Imm(31))
	case s.Op >= isa.QADD:
		e.saturating()
	case s.Op >= isa.UMULL:
		e.multiplyLong()
	default:
		e.multiply()
	}
	e.Mov(regMap[s.Rd], ax)
	if s.Has(isa.SetFlags) {
		e.saveMoved(ax)
	}
}

// half loads the signed top or bottom half of a guest register.
func (e *emitter) half(into x86.Reg, r isa.Reg, top isa.Option) {
	if e.s.Has(top) {
		e.Mov(x86.R(into), regMap[r])
		e.Shift(x86.Sar, into, 16)
	} else {
		e.Load(x86.MovsxW, into, regMap[r])
	}
}

func (e *emitter) halfProduct() {
	e.half(x86.AX, e.s.Rm, isa.TopM)
	e.half(x86.CX, e.s.Rs, isa.TopS)
	e.Load(x86.Imul, x86.AX, cx)
}

func (e *emitter) multiply() {
	s := e.s
	switch s.Op {
	case isa.MUL, isa.MLA:
		e.Mov(ax, regMap[s.Rm])
		e.Load(x86.Imul, x86.AX, regMap[s.Rs])
	case isa.SMULxy, isa.SMLAxy:
		e.halfProduct()
	default:
		e.half(x86.CX, s.Rs, isa.TopS)
		e.Load(x86.Movsxd, x86.CX, cx)
		e.Load(x86.Movsxd, x86.AX, regMap[s.Rm])
		e.Load(x86.Imul64, x86.AX, cx)
		e.Shift(x86.Shr64, x86.AX, 16)
	}
	if s.Op == isa.MLA || s.Lowering == ir.Checked {
		e.ALU(x86.Add, ax, regMap[s.Rn])
	}
	if s.Lowering == ir.Checked {
		e.slowIf(x86.Overflow)
	}
}

// multiplyLong writes the low word, and leaves the high one in AX.
func (e *emitter) multiplyLong() {
	s := e.s
	if s.Op == isa.SMLALxy {
		e.halfProduct()
		e.Load(x86.Movsxd, x86.AX, ax)
	} else {
		extend := x86.Move
		if s.Op >= isa.SMULL {
			extend = x86.Movsxd
		}
		e.Load(extend, x86.AX, regMap[s.Rm])
		e.Load(extend, x86.CX, regMap[s.Rs])
		e.Load(x86.Imul64, x86.AX, cx)
	}
	if s.Op != isa.UMULL && s.Op != isa.SMULL {
		e.Mov(cx, regMap[s.Rn])
		e.Load(x86.Add64, x86.AX, cx)
		e.Mov(cx, regMap[s.Rd])
		e.Shift(x86.Shl64, x86.CX, 32)
		e.Load(x86.Add64, x86.AX, cx)
	}
	e.Mov(regMap[s.Rn], ax)
	e.Shift(x86.Shr64, x86.AX, 32)
}

// saturating leaves the cases that do saturate to the interpreter.
func (e *emitter) saturating() {
	s, op := e.s, x86.Add
	e.Mov(cx, regMap[s.Rn])
	if s.Op == isa.QDADD || s.Op == isa.QDSUB {
		e.ALU(x86.Add, cx, cx)
		e.slowIf(x86.Overflow)
	}
	if s.Op == isa.QSUB || s.Op == isa.QDSUB {
		op = x86.Sub
	}
	e.Mov(ax, regMap[s.Rm])
	e.ALU(op, ax, cx)
	e.slowIf(x86.Overflow)
}
