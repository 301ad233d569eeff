package cpu

import (
	"encoding/binary"
	"math"

	"github.com/quintet-sim/quintet/isa"
)

// The fast path is Step's twin: it does the commonest instructions in one loop, as
// long as they hit, and leaves all others to the code that Step uses.

// shortcut is an instruction as that loop needs it.
type shortcut struct {
	// The operand is (Rm, cut to mask, shifted left and then right) | imm.
	mask        int64
	imm         uint32
	left, right uint8
	kind        shortKind
	// alignPC is the bits of the PC that read as 0.
	alignPC uint8
}

type shortKind uint8

const (
	general shortKind = iota
	shortAND
	shortEOR
	shortSUB
	shortRSB
	shortADD
	shortORR
	shortMOV
	shortBIC
	shortCMP
	shortSUBS
	shortADDS
	shortMOVS
	shortMUL
	shortLDR
	shortLDRB
	shortSTR
	shortSTRB
	shortB
)

var (
	plainKinds = map[isa.Op]shortKind{
		isa.AND: shortAND, isa.EOR: shortEOR, isa.SUB: shortSUB, isa.RSB: shortRSB, isa.ADD: shortADD, isa.ORR: shortORR, isa.MOV: shortMOV,
		isa.BIC: shortBIC, isa.MUL: shortMUL, isa.LDR: shortLDR, isa.LDRB: shortLDRB, isa.STR: shortSTR, isa.STRB: shortSTRB,
	}
	flagKinds = map[isa.Op]shortKind{isa.CMP: shortCMP, isa.SUB: shortSUBS, isa.ADD: shortADDS, isa.MOV: shortMOVS}
)

func shortcutOf(in *isa.Inst) shortcut {
	s := shortcut{mask: math.MaxUint32, kind: plainKinds[in.Op]}
	if in.Has(isa.SetFlags) {
		s.kind = flagKinds[in.Op]
	}
	if in.Has(isa.AlignPC) {
		s.alignPC = 2
	}
	switch in.Form {
	case isa.Immediate, isa.Rotated:
		s.mask, s.imm = 0, in.Imm
		if in.Has(isa.Down) {
			s.imm = -s.imm
		}
	case isa.Register:
	case isa.LSL:
		s.left = in.Amount
	case isa.LSR:
		s.right = in.Amount
	case isa.ASR:
		s.mask, s.right = -1, in.Amount
	default:
		s.kind = general
	}
	transfer := in.Op.IsLoad() || in.Op.IsStore()
	switch {
	case in.Op == isa.B:
		return shortcut{kind: shortB}
	case s.kind == shortMOVS && in.Form != isa.Immediate && in.Form != isa.Register: // the shifter sets the carry
		return shortcut{}
	case in.Rd == isa.PC, transfer && (!in.Has(isa.PreIndex) || in.Has(isa.WriteBack) || in.Has(isa.Down) && s.mask != 0):
		return shortcut{}
	}
	return s
}

// Run interprets instructions until LimitPs.
func (c *Core) Run() {
	for c.TimePs < c.LimitPs {
		if in := c.runFast(); in != nil {
			c.Perform(in)
		} else if c.TimePs < c.LimitPs {
			c.Step()
		}
	}
}

// runFast runs shortcuts. It returns the instruction that stopped it, if that has been decoded and its condition passes.
func (c *Core) runFast() (stop *isa.Inst) {
	// Taking the size from the state, and not from each instruction, lets the host fetch ahead.
	pc, size := c.PC, uint32(4)
	if c.Thumb {
		size = 2
	}
	r, pending, lineEnd := &c.R, c.Pending, pc
run:
	for c.TimePs < c.LimitPs {
		if pc >= lineEnd {
			if pc < vectorsEnd { // Step looks for jumps through nil
				break
			}
			line := c.lineOf(pc)
			if c.Mapped() {
				line = c.lineOf(c.codeAddress(pc))
			}
			if uint(line) >= uint(len(c.CodeMap)) || !c.Readable(line) {
				break
			}
			lineEnd = (line+1)<<(c.LineShift&31) - c.CodeOffset
		}
		e, key := c.decoded.entry(pc, binary.LittleEndian.Uint32(c.RAM[(pc+c.CodeOffset)&(MaxRAM-4):]), size == 2)
		if e.key != key {
			break
		}
		in, s := &e.inst, &e.short
		if in.Cond != isa.AL && !in.Cond.Holds(c.NZCV) {
			stall := pending.Stall(in)
			pc, pending = pc+size, pending.Skipped(stall)
			c.spend(stall + isa.SkippedCycles)
			c.Count.Instructions++
			continue
		}
		r[isa.PC] = (pc + 2*size) &^ uint32(s.alignPC)
		a, b := r[in.Rn&15], uint32(int64(int32(r[in.Rm&15]))&s.mask<<(s.left&63)>>(s.right&63))|s.imm
		rd := &r[in.Rd&15]
		switch s.kind {
		case shortAND:
			*rd = a & b
		case shortEOR:
			*rd = a ^ b
		case shortSUB:
			*rd = a - b
		case shortRSB:
			*rd = b - a
		case shortADD:
			*rd = a + b
		case shortORR:
			*rd = a | b
		case shortMOV:
			*rd = b
		case shortBIC:
			*rd = a &^ b
		case shortCMP:
			_, c.NZCV = Add(a, ^b, 1)
		case shortSUBS:
			*rd, c.NZCV = Add(a, ^b, 1)
		case shortADDS:
			*rd, c.NZCV = Add(a, b, 0)
		case shortMOVS:
			*rd, c.NZCV = b, SignAndZero(b)|c.NZCV&(FlagC|FlagV)
		case shortMUL:
			*rd = r[in.Rm&15] * r[in.Rs&15]
		case shortLDR:
			a += b
			if c.Mapped() {
				a = c.hit(in, a, MayRead)
			}
			if a&^(MaxRAM-4) != 0 || !c.readHit(c.lineOf(a)) {
				stop = in
				break run
			}
			c.Count.DCacheReads++
			*rd = binary.LittleEndian.Uint32(c.RAM[a&(MaxRAM-4):])
		case shortLDRB:
			a += b
			if c.Mapped() {
				a = c.hit(in, a, MayRead)
			}
			if a >= MaxRAM || !c.readHit(c.lineOf(a)) {
				stop = in
				break run
			}
			c.Count.DCacheReads++
			*rd = uint32(c.RAM[a])
		case shortSTR:
			a += b
			if c.Mapped() {
				a = c.hit(in, a, MayWrite)
			}
			if a&^(MaxRAM-4) != 0 || c.DataMap[a/4%DataMapSize]&Writable == 0 {
				stop = in
				break run
			}
			c.Count.DCacheWrites++
			binary.LittleEndian.PutUint32(c.RAM[a&(MaxRAM-4):], *rd)
		case shortSTRB:
			a += b
			if c.Mapped() {
				a = c.hit(in, a, MayWrite)
			}
			if a >= MaxRAM || c.DataMap[a/4]&Writable == 0 {
				stop = in
				break run
			}
			c.Count.DCacheWrites++
			c.RAM[a] = byte(*rd)
		case shortB:
			if pc+8 >= lineEnd && !c.tagged(c.lineOf(lineEnd+c.CodeOffset)) {
				stop = in
				break run
			}
			pc, lineEnd = pc+size+in.Imm, 0
		default:
			stop = in
			break run
		}
		stall := pending.Stall(in)
		pc, pending = pc+size, pending.Executed(in, stall)
		c.spend(stall + uint32(in.Cycles))
		c.Count.Instructions++
	}
	c.PC, c.Pending = pc, pending
	return stop
}
