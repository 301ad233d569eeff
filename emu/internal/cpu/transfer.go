package cpu

import (
	"encoding/binary"
	"math/bits"

	"github.com/quintet-sim/quintet/emu/internal/mmu"
	"github.com/quintet-sim/quintet/isa"
)

// storedPCOffset makes a stored PC the instruction's address + 12, as on the ARM926.
const storedPCOffset = 4

// address returns where a single transfer goes, and the base to write back.
func (c *Core) address(in *isa.Inst) (addr, base uint32) {
	addr, offset := c.R[in.Rn&15], c.operand(in)
	if in.Has(isa.Down) {
		offset = -offset
	}
	base = addr + offset
	if in.Has(isa.PreIndex) {
		addr = base
	}
	return addr, base
}

func (c *Core) writeBack(in *isa.Inst, base uint32) {
	if in.Has(isa.WriteBack) {
		c.R[in.Rn&15] = base
	}
}

// Width returns the bytes that a single transfer or swap moves.
func Width(op isa.Op) uint32 {
	switch op {
	case isa.LDRB, isa.LDRSB, isa.STRB, isa.SWPB:
		return 1
	case isa.LDRH, isa.LDRSH, isa.STRH:
		return 2
	}
	return 4
}

// aligned reports whether the access may go on. Unless CP15 asks for a data
// abort, the bus ignores the low bits of an unaligned address.
func (c *Core) aligned(addr, width uint32) bool {
	if addr&(width-1) == 0 || c.cp15.control&checkAlignment == 0 {
		return true
	}
	c.cp15.faultStatus[0], c.cp15.faultAddress = uint32(mmu.Alignment), addr
	c.divert(&alignmentAbort, c.PC+8)
	return false
}

// deliver takes a load's value from the word that holds it, and returns the
// instruction whose timing applies.
func (c *Core) deliver(in *isa.Inst, addr, word uint32) *isa.Inst {
	switch in.Op {
	case isa.LDRB, isa.SWPB:
		word = word >> (addr & 3 * 8) & 0xff
	case isa.LDRSB:
		word = uint32(int8(word >> (addr & 3 * 8)))
	case isa.LDRH:
		word = word >> (addr & 2 * 8) & 0xffff
	case isa.LDRSH:
		word = uint32(int16(word >> (addr & 2 * 8)))
	default:
		if addr&3 != 0 {
			word = bits.RotateLeft32(word, -int(addr&3*8))
			c.scratch = in.Rotating()
			in = &c.scratch
		}
		if in.Rd == isa.PC {
			c.exchange(word)
		}
	}
	c.R[in.Rd&15] = word
	return in
}

func (c *Core) loadSingle(in *isa.Inst) *isa.Inst {
	addr, base := c.address(in)
	if addr&3 != 0 && !c.aligned(addr, Width(in.Op)) {
		return nil
	}
	var word uint32
	at := addr
	if c.Mapped() {
		at = c.hit(in, addr, MayRead)
	}
	if at < c.RAMBytes && c.cp15.control&dcacheOn != 0 && !c.guarded(at) {
		if !c.readHit(c.lineOf(at)) && !c.readLine(at&^3, at&^3) {
			return nil
		}
		c.Count.DCacheReads++
		word = binary.LittleEndian.Uint32(c.RAM[at&(MaxRAM-4):])
	} else if c.load(in, addr, 1) {
		word = c.Port.Latch[0]
	} else {
		return nil
	}
	c.writeBack(in, base)
	return c.deliver(in, addr, word)
}

func (c *Core) storeSingle(in *isa.Inst) bool {
	addr, base := c.address(in)
	value, width := c.R[in.Rd&15], Width(in.Op)
	if in.Rd == isa.PC {
		value += storedPCOffset
	}
	if !c.aligned(addr, width) {
		return false
	}
	at := addr &^ (width - 1)
	if c.Mapped() {
		at = c.hit(in, at, MayWrite)
	}
	if at < MaxRAM && c.DataMap[at/4]&Writable != 0 {
		c.Count.DCacheWrites++
		Put(c.RAM[at:], width, value)
	} else {
		c.Port.Latch[0] = value
		if !c.store(in, addr, 1, width) {
			return false
		}
	}
	c.writeBack(in, base)
	return true
}

// Put stores the low width bytes of value.
func Put(b []byte, width, value uint32) {
	switch width {
	case 4:
		binary.LittleEndian.PutUint32(b, value)
	case 2:
		binary.LittleEndian.PutUint16(b, uint16(value))
	default:
		b[0] = byte(value)
	}
}

func (c *Core) transferDouble(in *isa.Inst) bool {
	addr, base := c.address(in)
	pair := c.R[in.Rd : in.Rd+2]
	if !c.aligned(addr, 4) {
		return false
	}
	if in.Op == isa.STRD {
		copy(c.Port.Latch[:], pair)
		if !c.store(in, addr, 2, 4) {
			return false
		}
		c.writeBack(in, base)
		return true
	}
	if !c.load(in, addr, 2) {
		return false
	}
	c.writeBack(in, base)
	copy(pair, c.Port.Latch[:])
	return true
}

// Span returns the offsets from the base register of a multiple transfer's
// lowest address and of the base that it writes back, and its words (A5.4).
func Span(in *isa.Inst) (lowest, after, words uint32) {
	words = uint32(bits.OnesCount32(in.Imm))
	after = 4 * words
	if in.Has(isa.Down) {
		lowest, after = -after, -after
	}
	if in.Has(isa.PreIndex) != in.Has(isa.Down) {
		lowest += 4
	}
	return lowest, after, words
}

func (c *Core) loadMultiple(in *isa.Inst) bool {
	lowest, after, words := Span(in)
	base := c.R[in.Rn&15]
	if !c.aligned(base+lowest, 4) || !c.load(in, base+lowest, words) {
		return false
	}
	c.writeBack(in, base+after)
	current, jumps := c.mode(), in.Jumps()
	if in.Has(isa.Banked) && !jumps {
		c.switchMode(user)
	}
	for i, list := 0, in.Imm; list != 0; i, list = i+1, list&(list-1) {
		c.R[bits.TrailingZeros32(list)&15] = c.Port.Latch[i&15]
	}
	switch {
	case jumps && in.Has(isa.Banked):
		return c.returnFromException(c.R[isa.PC])
	case jumps:
		c.exchange(c.R[isa.PC])
	case in.Has(isa.Banked):
		c.switchMode(current)
	}
	return true
}

func (c *Core) storeMultiple(in *isa.Inst) bool {
	lowest, after, words := Span(in)
	base, current := c.R[in.Rn&15], c.mode()
	if !c.aligned(base+lowest, 4) {
		return false
	}
	if in.Has(isa.Banked) {
		c.switchMode(user)
	}
	c.R[isa.PC] += storedPCOffset
	for i, list := 0, in.Imm; list != 0; i, list = i+1, list&(list-1) {
		c.Port.Latch[i&15] = c.R[bits.TrailingZeros32(list)&15]
	}
	if in.Has(isa.Banked) {
		c.switchMode(current)
	}
	if !c.store(in, base+lowest, words, 4) {
		return false
	}
	c.writeBack(in, base+after)
	return true
}

func (c *Core) swap(in *isa.Inst) *isa.Inst {
	addr, width := c.R[in.Rn&15], Width(in.Op)
	if !c.aligned(addr, width) {
		return nil
	}
	old, done := c.exchangeAt(addr, width, c.R[in.Rm&15])
	if !done {
		return nil
	}
	return c.deliver(in, addr, old)
}
