package amd64

import (
	"unsafe"

	"github.com/quintet-sim/quintet/emu/internal/jit/amd64/x86"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
)

func inPoll(offset uintptr) x86.Operand { return inContext(unsafe.Offsetof(Context{}.Poll) + offset) }

// Poll emits a load that tries the context's ir.Poll first.
func (e *emitter) Poll() {
	e.ALU(x86.Cmp, x86.R(e.virtualAddress(x86.AX)), inPoll(unsafe.Offsetof(ir.Poll{}.Addr)))
	other := e.Jump(x86.NotEqual)
	e.ALU64(x86.Cmp, x86.R(countsReg), inPoll(unsafe.Offsetof(ir.Poll{}.Until)))
	late := e.Jump(x86.AboveOrEqual)
	e.Load(x86.Add64, countsReg, inPoll(unsafe.Offsetof(ir.Poll{}.Wait)))
	e.ALU64(x86.Add, inPoll(unsafe.Offsetof(ir.Poll{}.Made)), x86.Imm(1))
	e.move(regMap[e.s.Rd], inPoll(unsafe.Offsetof(ir.Poll{}.Value)))
	done := e.Jump(x86.Always)
	e.Land(other)
	e.Land(late)
	e.TransferSingle()
	e.Land(done)
}
