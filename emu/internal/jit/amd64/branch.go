package amd64

import (
	"unsafe"

	"github.com/quintet-sim/quintet/emu/internal/jit/amd64/x86"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
	"github.com/quintet-sim/quintet/isa"
)

// jumpIf emits a jump that is linked to addr's block when it is first taken.
func (e *emitter) jumpIf(c x86.Cond, addr uint32) {
	e.leaveIf(c, ir.ExitAt(ir.Unlinked, ir.Location{Addr: addr}, ir.Refund(ir.Refill)))
}

// continueAt goes on in another block, without the cost of a jump.
func (e *emitter) continueAt(p ir.Location) {
	e.charge(ir.Refund(ir.Refill))
	e.leaveIf(x86.Always, ir.ExitAt(ir.Unlinked, p, ir.Refund(ir.Refill)))
}

// jumpTo ends a jump whose target is known.
func (e *emitter) jumpTo(addr uint32) {
	e.chargePassing()
	e.fetchAhead()
	e.jumpIf(x86.Always, addr)
}

// jumpToAX ends a jump to the address in AX, whose bit 0 selects Thumb.
//
//	mov ecx, eax
//	and ecx, 2*(entries-1)
//	shl ecx, 3
//	add rcx, [jumps]
//	cmp [rcx], eax
//	jne out
//	jmp [rcx+8]
func (e *emitter) jumpToAX() {
	var table *ir.JumpTable
	e.chargePassing()
	e.fetchAhead()
	e.Mov(cx, ax)
	e.ALU(x86.And, cx, x86.Imm(2*uint32(len(table)-1)))
	e.Shift(x86.Shl, x86.CX, 3)
	e.Load(x86.Add64, x86.CX, jumpsAt)
	e.ALU(x86.Cmp, x86.Mem(x86.CX, 0), ax)
	e.leaveIf(x86.NotEqual, ir.Exit{Reason: ir.Unknown, Unspent: ir.Refund(ir.Refill)})
	e.JumpVia(x86.Mem(x86.CX, int32(unsafe.Offsetof(table[0].Code))))
}

// jumpWithinSet ends a jump to the address in AX that keeps the instruction set.
func (e *emitter) jumpWithinSet(thumb bool) {
	if thumb {
		e.ALU(x86.Or, ax, x86.Imm(1))
	} else {
		e.ALU(x86.And, ax, x86.Imm(^uint32(3)))
	}
	e.jumpToAX()
}

// relative returns the PC's value plus the offset, with the Thumb bit.
func (e *emitter) relative() uint32 { return e.s.Relative() | e.s.At.Addr&1 }

func (e *emitter) Branch() {
	s, lr := e.s, regMap[isa.LR]
	link := func() {
		if s.Op != isa.B && s.Op != isa.BX {
			e.Mov(lr, x86.Imm(s.Passed.Addr))
		}
	}
	switch target, known := s.Target(e.before); {
	case known:
		link()
		e.jumpTo(target)
	case s.Op == isa.BX || s.Op == isa.BLX:
		e.Mov(ax, e.reg(s.Rm))
		link()
		e.jumpToAX()
	case s.Op == isa.BLPrefix:
		e.Mov(lr, x86.Imm(s.Relative()))
	default:
		e.Load(x86.Lea, x86.AX, x86.Mem(lr.Reg(), int32(s.Imm)))
		link()
		e.jumpWithinSet(s.Op == isa.BLSuffix)
	}
}
