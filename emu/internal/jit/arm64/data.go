package arm64

import (
	"github.com/quintet-sim/quintet/emu/internal/jit/arm64/a64"
	"github.com/quintet-sim/quintet/isa"
)

func (e *emitter) DataOperation() {
	switch s := e.s; {
	case s.Op.IsTest() && s.Live == 0:
	case s.Op.IsTest() && s.Op.IsLogical():
		e.compute(resultReg) // N and Z are overwritten even if they are dead
	case s.Op.IsTest():
		e.compute(a64.ZR)
	case s.Rd == isa.PC:
		e.compute(addrReg)
		e.jumpWithinSet(s.At.Thumb())
	default:
		e.compute(a64.Reg(s.Rd))
	}
}

// conditionalMove runs a conditional data operation without a host branch,
// which would be as hard to predict as the branch that the compiler avoided.
func (e *emitter) conditionalMove() {
	s, value := e.s, addrReg
	if s.Op == isa.MOV {
		value = e.inReg(e.operand(false))
	} else {
		e.compute(value)
	}
	e.Csel(a64.Cond(s.Cond), a64.Reg(s.Rd), value, a64.Reg(s.Rd))
}

var hostOps = [...]a64.Op{
	isa.AND: a64.And, isa.TST: a64.And, isa.EOR: a64.Eor, isa.TEQ: a64.Eor, isa.ORR: a64.Orr, isa.BIC: a64.Bic,
	isa.ADD: a64.Add, isa.CMN: a64.Add, isa.SUB: a64.Sub, isa.CMP: a64.Sub, isa.RSB: a64.Sub,
	isa.ADC: a64.Adc, isa.SBC: a64.Sbc, isa.RSC: a64.Sbc, isa.MVN: a64.Orn,
}

// compute runs the current data operation into dst.
func (e *emitter) compute(dst a64.Reg) {
	s, op := e.s, hostOps[e.s.Op]
	setsFlags, logical := s.Has(isa.SetFlags) && s.Live != 0, s.Op.IsLogical()
	b := e.operand(setsFlags && logical)
	if setsFlags && !logical {
		op, e.explicit = op|a64.SetFlags, 0
	}
	switch s.Op {
	case isa.MOV:
		e.evaluate(dst, b)
	case isa.MVN:
		if b.constant {
			e.MovImm(dst, ^b.value)
		} else {
			e.Shifted(op, dst, a64.ZR, b.reg, b.shift, b.by)
		}
	case isa.RSB, isa.RSC:
		e.Op(op, dst, e.inReg(b), e.reg(s.Rn, temp2))
	case isa.ADC, isa.SBC:
		e.Op(op, dst, e.reg(s.Rn, temp2), e.inReg(b))
	default:
		e.binary(op, dst, e.reg(s.Rn, temp2), b)
	}
	if setsFlags && logical {
		e.saveResult(dst)
	}
}

// binary emits dst = a op b. It may change indexReg, which a must not be.
func (e *emitter) binary(op a64.Op, dst, a a64.Reg, b operand) {
	switch {
	case b.constant && e.TryConstant(op, dst, a, b.value):
	case b.constant || b.shift == a64.ROR:
		e.Op(op, dst, a, e.inReg(b))
	default:
		e.Shifted(op, dst, a, b.reg, b.shift, b.by)
	}
}

// offset emits dst = a + by, for a constant that may be negative. It may change indexReg.
func (e *emitter) offset(dst, a a64.Reg, by uint32) {
	if int32(by) < 0 {
		e.binary(a64.Sub, dst, a, constant(-by))
	} else {
		e.binary(a64.Add, dst, a, constant(by))
	}
}
