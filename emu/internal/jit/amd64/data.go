package amd64

import (
	"math"

	"github.com/quintet-sim/quintet/emu/internal/jit/amd64/x86"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
	"github.com/quintet-sim/quintet/isa"
)

func (e *emitter) DataOperation() {
	switch s := e.s; {
	case s.Op.IsTest():
		e.compute(cx)
	case s.Rd == isa.PC:
		e.compute(ax)
		e.jumpWithinSet(s.At.Thumb())
	default:
		e.compute(regMap[s.Rd])
	}
}

// conditionalMove runs a conditional data operation without a host branch,
// which would be as hard to predict as the branch that the compiler avoided.
func (e *emitter) conditionalMove() {
	s, value := e.s, ax
	dst := regMap[s.Rd]
	if s.Op == isa.MOV && s.Form == isa.Register && s.Rm != isa.PC && dst.IsReg() {
		value = regMap[s.Rm]
	} else {
		e.compute(ax)
	}
	c := e.condition(s.Cond)
	if dst.IsReg() {
		e.Cmov(c, dst.Reg(), value)
		return
	}
	e.Cmov(c^1, x86.AX, dst)
	e.Mov(dst, ax)
}

// compute runs the current data operation into dst.
func (e *emitter) compute(dst x86.Operand) {
	s := e.s
	setsFlags := s.Has(isa.SetFlags) && s.Live != 0
	switch {
	case s.Op == isa.MOV || s.Op == isa.MVN:
		e.moveOperation(dst, setsFlags)
	case !setsFlags && e.addByAddress(dst):
	case s.Op.IsLogical():
		e.logical(dst, setsFlags)
	default:
		e.addOrSubtract(dst, setsFlags)
	}
	if s.Has(isa.SetFlags) && !setsFlags {
		e.flags.host = 0
	}
}

// workReg returns the register in which to make a value for dst.
func workReg(dst x86.Operand) x86.Reg {
	if dst.IsReg() {
		return dst.Reg()
	}
	return x86.AX
}

// complement returns the bits of v flipped, in the register into unless v is constant.
func (e *emitter) complement(v x86.Operand, into x86.Reg) x86.Operand {
	if v.IsImm() {
		return x86.Imm(^v.Value())
	}
	e.Mov(x86.R(into), v)
	e.Not(x86.R(into))
	return x86.R(into)
}

func (e *emitter) moveOperation(dst x86.Operand, setsFlags bool) {
	value := e.operand(workReg(dst), setsFlags)
	if e.s.Op == isa.MVN {
		value = e.complement(value, workReg(dst))
	}
	e.move(dst, value)
	if setsFlags {
		e.flags.host = 0
		e.saveMoved(dst)
	}
}

// saveMoved sets N and Z from a result that the host's flags know nothing of.
func (e *emitter) saveMoved(result x86.Operand) {
	e.saveResult(result)
	if result.IsReg() && e.after != nil && e.after.Cond != isa.AL {
		e.Test(result.Reg())
		e.flags.host = ir.FlagsNZ
	}
}

// addByAddress emits an addition as one LEA, if it can. That keeps the flags.
func (e *emitter) addByAddress(dst x86.Operand) bool {
	s := e.s
	a, b := e.reg(s.Rn), e.reg(s.Rm)
	var sum x86.Operand
	switch {
	case !dst.IsReg() || !a.IsReg():
		return false
	case s.Op == isa.ADD && s.Form <= isa.Rotated:
		sum = x86.Mem(a.Reg(), int32(s.Imm))
	case s.Op == isa.SUB && s.Form <= isa.Rotated:
		sum = x86.Mem(a.Reg(), -int32(s.Imm))
	case s.Op == isa.ADD && scaled(&s.Inst) && b.IsReg():
		sum = x86.Indexed(a.Reg(), b.Reg(), s.Amount, 0)
	default:
		return false
	}
	e.Load(x86.Lea, dst.Reg(), sum)
	return true
}

// scaled reports whether the operand is a register that a host address can scale.
func scaled(in *isa.Inst) bool {
	return in.Form == isa.Register || in.Form == isa.LSL && in.Amount <= 3
}

// binary emits dst = a op b, and returns the quickest place that holds the
// result. It changes CX, which neither a nor b may be.
func (e *emitter) binary(op x86.ALU, dst, a, b x86.Operand) x86.Operand {
	if dst == b && op != x86.Sub && op != x86.Sbb {
		a, b = b, a
	}
	work := dst
	if dst != a && dst == b || dst.IsMem() && (dst != a || b.IsMem()) {
		work = cx
	}
	e.Mov(work, a)
	e.ALU(op, work, b)
	e.Mov(dst, work)
	e.flags.host = 0
	return work
}

func (e *emitter) logical(dst x86.Operand, setsFlags bool) {
	s, op := e.s, x86.And
	b := e.operand(x86.AX, setsFlags)
	switch s.Op {
	case isa.EOR, isa.TEQ:
		op = x86.Xor
	case isa.ORR:
		op = x86.Or
	case isa.BIC:
		b = e.complement(b, x86.AX)
	}
	result := e.binary(op, dst, e.reg(s.Rn), b)
	if setsFlags {
		e.saveResult(result)
		e.flags.host = ir.FlagsNZ
	}
}

func (e *emitter) addOrSubtract(dst x86.Operand, setsFlags bool) {
	s, op := e.s, x86.Sub
	a, b := e.reg(s.Rn), e.operand(x86.AX, false)
	switch s.Op {
	case isa.RSB, isa.RSC:
		a, b = b, a
	case isa.ADD, isa.CMN:
		// Subtracting the negative gives the same flags, which are then cheaper to keep.
		if b.IsImm() && b.Value()&math.MaxInt32 != 0 {
			b = x86.Imm(-b.Value())
		} else {
			op = x86.Add
		}
	}
	switch s.Op {
	case isa.ADC:
		op = x86.Adc
		e.loadFlags(ir.FlagC, true)
	case isa.SBC, isa.RSC:
		op = x86.Sbb
		e.loadFlags(ir.FlagC, false)
	}
	switch {
	case !setsFlags:
		e.binary(op, dst, a, b)
	case op != x86.Sub:
		e.saveAll(e.binary(op, dst, a, b), op != x86.Sbb)
	default:
		e.saveComparison(a, b)
		if s.Op.IsTest() {
			e.ALU(x86.Cmp, x86.R(e.inReg(a, x86.CX)), b)
		} else {
			e.binary(op, dst, a, b)
		}
		e.flags.host, e.flags.plainCarry = ir.AllFlags, false
	}
}
