package arm64

import (
	"github.com/quintet-sim/quintet/emu/internal/jit/arm64/a64"
	"github.com/quintet-sim/quintet/isa"
)

// Arithmetic emits the multiplies, the saturating operations and CLZ. None of
// their operands is the PC.
func (e *emitter) Arithmetic() {
	s := e.s
	rd, rn, rm, rs := a64.Reg(s.Rd), a64.Reg(s.Rn), a64.Reg(s.Rm), a64.Reg(s.Rs)
	switch s.Op {
	case isa.CLZ:
		e.Clz(rd, rm)
	case isa.MUL:
		e.Multiply(a64.Madd, rd, rm, rs, a64.ZR)
	case isa.MLA:
		e.Multiply(a64.Madd, rd, rm, rs, rn)
	case isa.SMULxy:
		e.Multiply(a64.Madd, rd, e.half(temp1, rm, isa.TopM), e.half(temp2, rs, isa.TopS), a64.ZR)
	case isa.SMLAxy:
		e.Multiply(a64.Smaddl, temp1, e.half(temp1, rm, isa.TopM), e.half(temp2, rs, isa.TopS), a64.ZR)
		e.checked(a64.Add, rd, rn)
	case isa.SMULWy:
		e.Multiply(a64.Smaddl, temp1, rm, e.half(temp2, rs, isa.TopS), a64.ZR)
		e.Extract(a64.Ubfx64, rd, temp1, 16, 32)
	case isa.SMLAWy:
		e.Multiply(a64.Smaddl, temp1, rm, e.half(temp2, rs, isa.TopS), a64.ZR)
		e.Extract(a64.Sbfx64, temp1, temp1, 16, 32)
		e.checked(a64.Add, rd, rn)
	case isa.QADD, isa.QSUB, isa.QDADD, isa.QDSUB:
		e.saturating()
	default:
		e.multiplyLong()
	}
	if s.Has(isa.SetFlags) {
		e.saveResult(rd)
	}
}

// half loads the signed top or bottom half of r, and returns into.
func (e *emitter) half(into, r a64.Reg, top isa.Option) a64.Reg {
	if e.s.Has(top) {
		e.Extract(a64.Sbfx, into, r, 16, 16)
	} else {
		e.Extract(a64.Sbfx, into, r, 0, 16)
	}
	return into
}

// checked emits dst = temp1 op b, where temp1 is sign-extended. It works in 64
// bits, and leaves a result that does not fit 32 to the interpreter.
func (e *emitter) checked(op a64.Op, dst, b a64.Reg) {
	e.Signed(op, temp1, temp1, b)
	e.Signed(a64.Sub, temp2, temp1, temp1)
	e.slowBy(e.JumpUnlessZero64(temp2))
	e.Mov(dst, temp1)
}

func (e *emitter) saturating() {
	s, op, b := e.s, a64.Add, a64.Reg(e.s.Rn)
	if s.Op == isa.QDADD || s.Op == isa.QDSUB {
		e.Extract(a64.Sbfx64, temp1, b, 0, 32)
		e.checked(a64.Add, indexReg, b)
		b = indexReg
	}
	if s.Op == isa.QSUB || s.Op == isa.QDSUB {
		op = a64.Sub
	}
	e.Extract(a64.Sbfx64, temp1, a64.Reg(s.Rm), 0, 32)
	e.checked(op, a64.Reg(s.Rd), b)
}

// multiplyLong writes the low word first, in case both go to one register.
func (e *emitter) multiplyLong() {
	s, op, addend := e.s, a64.Smaddl, a64.ZR
	high, low, a, b := a64.Reg(s.Rd), a64.Reg(s.Rn), a64.Reg(s.Rm), a64.Reg(s.Rs)
	if s.Op < isa.SMULL {
		op = a64.Umaddl
	}
	if s.Op == isa.SMLALxy {
		a, b = e.half(temp1, a, isa.TopM), e.half(temp2, b, isa.TopS)
	}
	if s.Op != isa.UMULL && s.Op != isa.SMULL {
		addend = indexReg
		e.Shifted(a64.Orr|a64.Wide, addend, low, high, a64.LSL, 32)
	}
	e.Multiply(op, temp1, a, b, addend)
	e.Mov(low, temp1)
	e.Extract(a64.Ubfx64, high, temp1, 32, 32)
}
