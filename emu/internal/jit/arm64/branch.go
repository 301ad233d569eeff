package arm64

import (
	"math/bits"

	"github.com/quintet-sim/quintet/emu/internal/jit/arm64/a64"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
	"github.com/quintet-sim/quintet/isa"
)

// jumpToBlock emits a jump that is linked to the block at p when it is first taken.
func (e *emitter) jumpToBlock(p ir.Location) {
	e.gatherFlags()
	jump, s := e.Jump(), ir.ExitAt(ir.Unlinked, p, ir.Refund(ir.Refill))
	s.Detail = int32(jump)
	_, stub := e.newExit(s)
	e.Aim(jump, stub)
}

// continueAt goes on in another block, without the cost of a jump.
func (e *emitter) continueAt(p ir.Location) {
	e.charge(ir.Refund(ir.Refill))
	e.jumpToBlock(p)
}

// jumpTo ends a jump whose target is known.
func (e *emitter) jumpTo(addr uint32) {
	e.charge(e.s.PassingCost())
	e.fetchAhead()
	e.jumpToBlock(ir.Location{Addr: addr})
}

// jumpIndirect ends a jump to the address in addrReg, whose bit 0 selects Thumb.
//
//	ldr  x17, [jumps]
//	ubfx w16, w15, #1, #14
//	add  x17, x17, x16, lsl #4
//	ldp  x16, x17, [x17]
//	eor  w16, w16, w15
//	cbnz w16, out
//	br   x17
func (e *emitter) jumpIndirect() {
	e.charge(e.s.PassingCost())
	e.fetchAhead()
	e.gatherFlags()
	e.Transfer(a64.Ldr64, temp1, ramBase, jumpsAt)
	e.Extract(a64.Ubfx, indexReg, addrReg, 1, uint8(bits.TrailingZeros(uint(len(ir.JumpTable{})))))
	e.Shifted(a64.Add|a64.Wide, temp1, temp1, indexReg, a64.LSL, 4)
	e.Pair(a64.Ldp64, indexReg, temp1, temp1, 0)
	e.Op(a64.Eor, indexReg, indexReg, addrReg)
	e.leaveBy(e.JumpUnlessZero(indexReg), ir.Exit{Reason: ir.Unknown, Unspent: ir.Refund(ir.Refill)})
	e.JumpVia(temp1)
}

// jumpWithinSet ends a jump to the address in addrReg that keeps the instruction set.
func (e *emitter) jumpWithinSet(thumb bool) {
	if thumb {
		e.Constant(a64.Orr, addrReg, addrReg, 1)
	} else {
		e.Constant(a64.Bic, addrReg, addrReg, 3)
	}
	e.jumpIndirect()
}

func (e *emitter) Branch() {
	const lr = a64.Reg(isa.LR)
	s := e.s
	target, known := s.Target(e.before)
	switch {
	case s.Op == isa.BLPrefix:
		e.MovImm(lr, s.Relative())
		return
	case s.Op == isa.BX || s.Op == isa.BLX:
		e.Mov(addrReg, e.reg(s.Rm, addrReg))
	case !known:
		e.offset(addrReg, lr, s.Imm)
	}
	if s.Op != isa.B && s.Op != isa.BX {
		e.MovImm(lr, s.Passed.Addr)
	}
	switch {
	case known:
		e.jumpTo(target)
	case s.Op == isa.BX || s.Op == isa.BLX:
		e.jumpIndirect()
	default:
		e.jumpWithinSet(s.Op == isa.BLSuffix)
	}
}
