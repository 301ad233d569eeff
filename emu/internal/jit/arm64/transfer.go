package arm64

import (
	"math/bits"

	"github.com/quintet-sim/quintet/emu/internal/cpu"
	"github.com/quintet-sim/quintet/emu/internal/jit/arm64/a64"
	"github.com/quintet-sim/quintet/isa"
)

// offsetAddress puts the base register, with the offset applied, in dst. It may change indexReg and temp2.
func (e *emitter) offsetAddress(dst a64.Reg) {
	s, op := e.s, a64.Add
	if s.Has(isa.Down) {
		op = a64.Sub
	}
	b := e.operand(false)
	e.binary(op, dst, e.reg(s.Rn, temp2), b)
}

// address returns a register that holds the transfer's address: the base's own, or addrReg.
func (e *emitter) address() a64.Reg {
	s := e.s
	switch {
	case !s.Has(isa.PreIndex) || s.Form == isa.Immediate && s.Imm == 0:
		return e.reg(s.Rn, addrReg)
	case s.Rn == isa.PC && s.Form == isa.Immediate && !s.Has(isa.Down):
		e.MovImm(addrReg, s.Relative())
	default:
		e.offsetAddress(addrReg)
	}
	return addrReg
}

// writeBack updates the base register of a single or double transfer at addr. It keeps temp1.
func (e *emitter) writeBack(addr a64.Reg) {
	switch s := e.s; {
	case !s.Has(isa.WriteBack):
	case s.Has(isa.PreIndex) && e.Mapping == 0:
		e.Mov(a64.Reg(s.Rn), addr)
	default:
		e.offsetAddress(a64.Reg(s.Rn))
	}
}

var hostTransfers = [...]a64.Transfer{
	isa.LDR: a64.Ldr, isa.LDRB: a64.Ldrb, isa.LDRH: a64.Ldrh, isa.LDRSB: a64.Ldrsb, isa.LDRSH: a64.Ldrsh,
	isa.STR: a64.Str, isa.STRB: a64.Strb, isa.STRH: a64.Strh,
}

func (e *emitter) TransferSingle() {
	s, width, addr := e.s, cpu.Width(e.s.Op), e.physical(e.address(), 1)
	e.checkData(addr, width, 1)
	if s.Op.IsStore() {
		e.journal(addr, width)
		e.Indexed(hostTransfers[s.Op], a64.Reg(s.Rd), ramBase, addr)
		e.writeBack(addr)
		return
	}
	dst := a64.Reg(s.Rd) // the PC's number is addrReg's
	// The write-back reads the old registers, and the loaded value comes last.
	loaded := dst
	if s.Has(isa.WriteBack) && (s.Rd == isa.PC || s.Rd == s.Rn || s.Form != isa.Immediate && s.Rd == s.Rm) {
		loaded = temp1
	}
	e.Indexed(hostTransfers[s.Op], loaded, ramBase, addr)
	e.writeBack(addr)
	e.Mov(dst, loaded)
	if s.Rd == isa.PC {
		e.jumpIndirect()
	}
}

func (e *emitter) TransferDouble() {
	addr := e.address()
	e.moveWords(addr, 3<<e.s.Rd, func() { e.writeBack(addr) })
}

func (e *emitter) TransferMultiple() {
	s, base := e.s, a64.Reg(e.s.Rn)
	lowest, after, _ := cpu.Span(&s.Inst)
	addr := base
	if lowest != 0 {
		addr = addrReg
		e.offset(addr, base, lowest)
	}
	e.moveWords(addr, s.Imm, func() {
		if s.Has(isa.WriteBack) {
			e.offset(base, base, after)
		}
	})
	if s.Jumps() {
		e.jumpIndirect()
	}
}

// moveWords loads or stores a register list at addr, and loads the PC to addrReg.
// A store sees the base before writeBack, and a loaded base replaces the new one.
func (e *emitter) moveWords(addr a64.Reg, list uint32, writeBack func()) {
	words := uint32(bits.OnesCount32(list))
	addr = e.physical(addr, words)
	e.checkData(addr, 4, words)
	e.Op(a64.Add|a64.Wide, temp1, ramBase, addr)
	one, two := a64.Ldr, a64.Ldp
	if e.stores() {
		one, two = a64.Str, a64.Stp
		e.journalWords(temp1, words)
		defer writeBack()
	} else {
		writeBack()
	}
	next := func() a64.Reg {
		r := bits.TrailingZeros32(list)
		list &= list - 1
		return a64.Reg(r)
	}
	for offset := int32(0); list != 0; offset += 8 {
		if first := next(); list == 0 {
			e.Transfer(one, first, temp1, offset)
		} else {
			e.Pair(two, first, next(), temp1, offset)
		}
	}
}

func (e *emitter) stores() bool { return e.s.Op.IsStore() || e.s.Op == isa.STM }
