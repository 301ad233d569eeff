package arm64

import (
	"github.com/quintet-sim/quintet/emu/internal/jit/arm64/a64"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
)

// explicitBits is the low bits of what an exit reports, which say where the flags are.
const explicitBits = 2

// newExit adds a way out, and returns its number and the offset of its code.
//
//	mov w16, #number<<2|explicit
//	b   leave
func (e *emitter) newExit(s ir.Exit) (number, stub int) {
	number, stub = e.code.AddExit(s, e.cold.At), e.cold.At
	e.cold.MovImm(indexReg, uint32(number)<<explicitBits|uint32(e.explicit))
	e.cold.Aim(e.cold.Jump(), leaveRoutine)
	return number, stub
}

// leaveBy aims a conditional jump at a new exit.
func (e *emitter) leaveBy(j a64.Jump, s ir.Exit) {
	_, stub := e.newExit(s)
	e.aimFar(j, stub)
}

// slowBy aims a conditional jump at the interpreter, for the current instruction, which has changed nothing yet.
func (e *emitter) slowBy(j a64.Jump) { e.aimFar(j, e.slowOut()) }

// slowOut returns the offset of that way out.
func (e *emitter) slowOut() int {
	if e.slowStub == 0 {
		e.slowExit, e.slowStub = e.newExit(e.code.SlowExit(e.s, e.Mapping))
	}
	return e.slowStub
}

// Link aims the jump of an Unlinked exit, given by its Detail, at an offset.
func Link(code *ir.Code, jump, target int32) {
	a := a64.Assembler{Code: code.Bytes}
	a.Aim(a64.Jump(jump), int(target))
}
