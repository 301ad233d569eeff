package amd64

import (
	"math/bits"

	"github.com/quintet-sim/quintet/emu/internal/cpu"
	"github.com/quintet-sim/quintet/emu/internal/jit/amd64/x86"
	"github.com/quintet-sim/quintet/emu/internal/jit/ir"
	"github.com/quintet-sim/quintet/isa"
)

// offsetAddress puts the base register, with the offset applied, in the
// register into. It changes nothing else but the host's flags.
func (e *emitter) offsetAddress(into x86.Reg) {
	s, dst := e.s, x86.R(into)
	base := e.reg(s.Rn)
	switch index := e.reg(s.Rm); {
	case s.Form == isa.Immediate:
		e.Load(x86.Lea, into, x86.Mem(e.inReg(base, into), e.constantOffset()))
	case scaled(&s.Inst) && !s.Has(isa.Down) && (base.IsReg() || index.IsReg()):
		e.Load(x86.Lea, into, x86.Indexed(e.inReg(base, into), e.inReg(index, into), s.Amount, 0))
	default:
		e.Mov(dst, e.operand(into, false))
		if s.Has(isa.Down) {
			e.Neg(dst)
		}
		e.ALU(x86.Add, dst, base)
	}
}

func (e *emitter) constantOffset() int32 {
	if e.s.Has(isa.Down) {
		return -int32(e.s.Imm)
	}
	return int32(e.s.Imm)
}

// address returns a register that holds the physical address of a transfer of words: the base's own, or scratch.
func (e *emitter) address(scratch x86.Reg, words uint32) x86.Reg {
	if e.mapping == 0 {
		return e.virtualAddress(scratch)
	}
	return e.physical(scratch, e.virtualAddress(x86.AX), words)
}

func (e *emitter) virtualAddress(scratch x86.Reg) x86.Reg {
	s := e.s
	if !s.Has(isa.PreIndex) || s.Form == isa.Immediate && s.Imm == 0 {
		return e.inReg(e.reg(s.Rn), scratch)
	}
	e.offsetAddress(scratch)
	return scratch
}

// dataEntry returns the data map's byte at an offset from the word whose number is in CX.
func dataEntry(word int32) x86.Operand { return x86.Indexed(ramBase, x86.CX, 0, dataMapAt+word) }

// checkWrite leaves unless the data map allows a store of words, from the one whose number is in CX.
func (e *emitter) checkWrite(words uint32) {
	e.checkIndex()
	out := e.slowOut()
	if !e.code.Journaled {
		out = e.cold.At
	}
	for _, word := range ir.Probes(words, e.lineShift-1) { // each half of a line is dirty by itself
		e.TestBits(dataEntry(word), cpu.Writable)
		e.JumpTo(x86.Equal, out)
	}
	if !e.code.Journaled {
		e.deferStore(words)
	}
}

// checkIndex leaves if CX is past the data map's end, where the host has left no room there.
func (e *emitter) checkIndex() {
	if e.code.Bounded {
		e.ALU(x86.Cmp, cx, x86.Imm(cpu.DataMapSize))
		e.slowIf(x86.AboveOrEqual)
	}
}

// checkWords is the D-cache's hit test for words at addr, which for a load is not
// in CX. It leaves addr/4 in CX. The rotation also tests a store's alignment: low
// bits land past the map's end.
//
//	mov  ecx, addr
//	ror  ecx, 2
//	test byte [rbp+rcx+dataMap], Writable
//	jz   out
func (e *emitter) checkWords(addr x86.Reg, words uint32) {
	store := e.s.Op.IsStore() || e.s.Op == isa.STM
	if !store {
		e.checkRead(addr, 4, words)
	}
	e.Mov(cx, x86.R(addr))
	e.Shift(x86.Ror, x86.CX, 2)
	if store {
		e.checkWrite(words)
	}
}

// locate checks a single transfer, journals a store, and returns its operand in RAM. With write-back
// and pre-indexing, the address is in AX or the offset is 0.
func (e *emitter) locate(width uint32) x86.Operand {
	s := e.s
	store := s.Op.IsStore()
	if s.Rn == isa.PC && s.Form == isa.Immediate && !store {
		if va := e.reg(isa.PC).Value() + uint32(e.constantOffset()); va%width == 0 {
			if addr, known := e.physicalLiteral(va); known {
				e.checkLiteral(addr)
				return x86.Mem(ramBase, int32(addr))
			}
		}
	}
	if store && width == 4 && !s.Has(isa.WriteBack) {
		addr := e.address(x86.CX, 1)
		e.checkWords(addr, 1)
		e.journalWordsAt(1)
		if addr == x86.CX {
			return x86.Indexed(ramBase, x86.CX, 2, 0)
		}
		return x86.Indexed(ramBase, addr, 0, 0)
	}
	addr := e.address(x86.AX, 1)
	switch {
	case !store:
		e.checkRead(addr, width, 1)
		return x86.Indexed(ramBase, addr, 0, 0)
	case width == 4:
		e.checkWords(addr, 1)
	default:
		if width == 2 {
			e.TestByte(addr, 1)
			e.slowIf(x86.NotEqual)
		}
		e.Mov(cx, x86.R(addr))
		e.Shift(x86.Shr, x86.CX, 2)
		e.checkWrite(1)
	}
	e.journalAt(addr, width)
	return x86.Indexed(ramBase, addr, 0, 0)
}

// writeBack updates the base register of a single or double transfer, which
// address has run for with AX as scratch. It keeps CX.
func (e *emitter) writeBack() {
	s := e.s
	switch constant := s.Form == isa.Immediate; {
	case !s.Has(isa.WriteBack), constant && s.Imm == 0:
	case s.Has(isa.PreIndex) && e.mapping == 0:
		e.Mov(regMap[s.Rn], ax)
	case constant:
		e.ALU(x86.Add, regMap[s.Rn], x86.Imm(uint32(e.constantOffset())))
	default:
		e.offsetAddress(x86.AX)
		e.Mov(regMap[s.Rn], ax)
	}
}

var hostLoads = [...]x86.Load{
	isa.LDR: x86.Move, isa.LDRB: x86.MovzxB, isa.LDRH: x86.MovzxW, isa.LDRSB: x86.MovsxB, isa.LDRSH: x86.MovsxW,
}

func (e *emitter) TransferSingle() {
	s, width := e.s, cpu.Width(e.s.Op)
	at := e.locate(width)
	if s.Op.IsStore() {
		scratch := x86.CX
		if width == 4 && !s.Has(isa.WriteBack) { // CX may be the index
			scratch = x86.AX
		}
		e.Store(width, at, e.inReg(regMap[s.Rd], scratch))
		e.writeBack()
		return
	}
	dst := ax
	if s.Rd != isa.PC {
		dst = regMap[s.Rd]
	}
	// The write-back reads the old registers, and the loaded value comes last.
	loaded := dst
	if !dst.IsReg() || s.Has(isa.WriteBack) && dst == ax || writeBackReadsRd(&s.Inst) {
		loaded = cx
	}
	e.Load(hostLoads[s.Op], loaded.Reg(), at)
	e.writeBack()
	e.Mov(dst, loaded)
	if s.Rd == isa.PC {
		e.jumpToAX()
	}
}

func (e *emitter) TransferDouble() {
	s := e.s
	e.checkWords(e.address(x86.AX, 2), 2)
	if s.Op == isa.LDRD {
		e.writeBack()
		e.moveWords(3<<s.Rd, true)
		return
	}
	// moveWords may need AX, so the address is recovered from CX.
	e.moveWords(3<<s.Rd, false)
	if s.Has(isa.WriteBack) && s.Has(isa.PreIndex) {
		e.Mov(ax, cx)
		e.Shift(x86.Shl, x86.AX, 2)
	}
	e.writeBack()
}

// moveWords loads or stores a register list at the word whose number is in CX.
// It changes AX, which is where it loads the PC.
func (e *emitter) moveWords(list uint32, load bool) {
	if !load {
		e.journalWordsAt(uint32(bits.OnesCount32(list)))
	}
	for offset := int32(0); list != 0; offset, list = offset+4, list&(list-1) {
		at, reg := x86.Indexed(ramBase, x86.CX, 2, offset), ax
		if r := bits.TrailingZeros32(list); r < len(regMap) {
			reg = regMap[r]
		}
		if load {
			e.Mov(x86.R(workReg(reg)), at)
			e.Mov(reg, x86.R(workReg(reg)))
		} else {
			e.Store(4, at, e.inReg(reg, x86.AX))
		}
	}
}

func (e *emitter) TransferMultiple() {
	s := e.s
	lowest, after, words := cpu.Span(&s.Inst)
	base := regMap[s.Rn]
	addr := e.inReg(base, x86.AX)
	if lowest != 0 {
		e.Load(x86.Lea, x86.AX, x86.Mem(addr, int32(lowest)))
		addr = x86.AX
	}
	e.checkWords(e.physical(x86.AX, addr, words), words)
	// A store sees the old base, and a loaded base replaces the new one.
	if s.Op == isa.STM {
		e.moveWords(s.Imm, false)
	}
	if s.Has(isa.WriteBack) {
		e.ALU(x86.Add, base, x86.Imm(after))
	}
	if s.Op == isa.LDM {
		e.moveWords(s.Imm, true)
	}
	if s.Jumps() {
		e.jumpToAX()
	}
}
