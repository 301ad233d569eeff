package arm64

import (
	"unsafe"

	"github.com/quintet-sim/quintet/emu/internal/jit/arm64/a64"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
)

// inPoll moves r at an offset in the context's ir.Poll.
func (e *emitter) inPoll(op a64.Transfer, r a64.Reg, offset uintptr) {
	e.Transfer(op, r, ramBase, int32(unsafe.Offsetof(Context{}.Poll)+offset)-contextSize)
}

// Poll emits a load that tries the context's ir.Poll first.
func (e *emitter) Poll() {
	var p ir.Poll
	addr := e.address()
	e.inPoll(a64.Ldr, temp1, unsafe.Offsetof(p.Addr))
	e.Op(a64.Eor, temp1, temp1, addr)
	other := e.JumpUnlessZero(temp1)
	e.inPoll(a64.Ldr64, temp1, unsafe.Offsetof(p.Until))
	e.Op(a64.Sub|a64.Wide, temp1, countsReg, temp1)
	e.Op(a64.Bic|a64.Wide, temp1, temp1, countsReg) // stalls may have overdrawn the counts, which is late too
	late := e.JumpIfClear(temp1, 63)

	e.inPoll(a64.Ldr64, temp1, unsafe.Offsetof(p.Wait))
	e.Op(a64.Add|a64.Wide, countsReg, countsReg, temp1)
	e.inPoll(a64.Ldr64, temp1, unsafe.Offsetof(p.Made))
	e.Constant(a64.Add|a64.Wide, temp1, temp1, 1)
	e.inPoll(a64.Str64, temp1, unsafe.Offsetof(p.Made))
	e.inPoll(a64.Ldr, a64.Reg(e.s.Rd), unsafe.Offsetof(p.Value))
	done := e.Jump()

	e.Land(other, late)
	e.TransferSingle()
	e.Land(done)
}
