package cpu

import (
	"encoding/binary"
	"math/bits"

	"github.com/quintet-sim/quintet/isa"
)

// Decoded remembers decoded instructions by address. An entry is checked
// against the word in memory on every use, so it never goes stale.
type Decoded [1 << 15]decoded

// decoded fills one line of the host's cache.
type decoded struct {
	key   uint64 // the word and its size; 0 for an empty entry
	inst  isa.Inst
	short shortcut
}

// entry takes the aligned word that holds the instruction. The entry is that instruction's if it has the key.
func (d *Decoded) entry(pc, word uint32, thumb bool) (e *decoded, key uint64) {
	if thumb {
		return &d[pc/2%uint32(len(d))], 2<<32 | uint64(uint16(word>>(pc&2*8)))
	}
	return &d[pc/4%uint32(len(d))], 4<<32 | uint64(word)
}

func (e *decoded) fill(key uint64) {
	e.key = key
	switch {
	case key == 2<<32|haltThumb:
		e.inst = isa.DecodeThumb(0xdf00 | semihostThumb)
	case key == 4<<32|haltARM:
		e.inst = isa.DecodeARM(0xef00_0000 | semihostARM)
	case key>>32 == 2:
		e.inst = isa.DecodeThumb(uint16(key))
	default:
		e.inst = isa.DecodeARM(uint32(key))
	}
	e.short = shortcutOf(&e.inst)
}

// Decode returns the instruction at a physical address in private RAM, at no simulated cost.
func (c *Core) Decode(pc uint32, thumb bool) *isa.Inst {
	return c.decode(pc, binary.LittleEndian.Uint32(c.RAM[pc&(MaxRAM-4):]), thumb)
}

func (c *Core) decode(pc, word uint32, thumb bool) *isa.Inst {
	e, key := c.decoded.entry(pc, word, thumb)
	if e.key != key {
		e.fill(key)
	}
	return &e.inst
}

// Step tries the next instruction.
func (c *Core) Step() {
	pc, addr := c.PC, c.PC
	if c.Mapped() {
		addr = c.codeAddress(pc)
	}
	var word uint32
	if line := uint(c.lineOf(addr)); line < uint(len(c.CodeMap)) && c.Readable(uint32(line)) {
		word = binary.LittleEndian.Uint32(c.RAM[addr&(MaxRAM-4):])
	} else if c.icache.arriving.brings(uint32(line)) && c.fetched != c.Count.Instructions+1 { // Fetch's commonest case
		if !c.readCode(addr &^ 3) {
			return
		}
		word = binary.LittleEndian.Uint32(c.RAM[addr&(MaxRAM-4):])
	} else if c.Fetch() {
		word = c.fetchedWord
	} else {
		return
	}
	if c.NilVector(pc, word) {
		c.fault("jump through a nil pointer")
	} else if in := c.decode(pc, word, c.Thumb); in.Cond.Holds(c.NZCV) {
		c.Perform(in)
	} else {
		stall := c.Pending.Stall(in)
		c.Pending = c.Pending.Skipped(stall)
		c.retire(pc+uint32(in.Size), stall+isa.SkippedCycles)
	}
}

// Perform tries the instruction at the PC, whose condition has passed.
func (c *Core) Perform(in *isa.Inst) {
	stall := c.Pending.Stall(in)
	c.nextPC, c.R[isa.PC] = c.PC+uint32(in.Size), in.PCValue(c.PC)
	in = c.execute(in)
	if in != nil {
		if in.Jumps() {
			c.fetchAhead()
		}
		c.Pending = c.Pending.Executed(in, stall)
		c.retire(c.nextPC, stall+uint32(in.Cycles))
	}
	if c.Port.awaited != 0 && c.LimitPs != 0 { // a wait whose end is known
		c.Unblock()
	}
}

func (c *Core) retire(nextPC, cycles uint32) {
	c.spend(cycles)
	c.PC = nextPC
	c.Count.Instructions++
}

// execute runs an instruction whose condition passed. It returns the
// instruction whose timing applies, or nil if it did not complete.
func (c *Core) execute(in *isa.Inst) *isa.Inst {
	r := &c.R
	done := true
	switch in.Op {
	default:
		done = c.dataOperation(in)
	case isa.MUL, isa.MLA, isa.SMULxy, isa.SMLAxy, isa.SMULWy, isa.SMLAWy:
		c.multiply(in)
	case isa.UMULL, isa.UMLAL, isa.SMULL, isa.SMLAL, isa.SMLALxy:
		c.multiplyLong(in)
	case isa.QADD, isa.QSUB, isa.QDADD, isa.QDSUB:
		c.saturating(in)
	case isa.CLZ:
		r[in.Rd&15] = uint32(bits.LeadingZeros32(r[in.Rm&15]))
	case isa.LDR, isa.LDRB, isa.LDRH, isa.LDRSB, isa.LDRSH:
		return c.loadSingle(in)
	case isa.STR, isa.STRB, isa.STRH:
		done = c.storeSingle(in)
	case isa.LDRD, isa.STRD:
		done = c.transferDouble(in)
	case isa.LDM:
		done = c.loadMultiple(in)
	case isa.STM:
		done = c.storeMultiple(in)
	case isa.SWP, isa.SWPB:
		return c.swap(in)
	case isa.PLD: // the ARM926 ignores the hint
	case isa.B:
		c.nextPC = r[isa.PC] + in.Imm
	case isa.BL:
		r[isa.LR], c.nextPC = c.nextPC, r[isa.PC]+in.Imm
	case isa.BLXImm:
		c.callExchange(r[isa.PC] + in.Imm | 1)
	case isa.BX:
		c.exchange(r[in.Rm&15])
	case isa.BLX:
		c.callExchange(r[in.Rm&15])
	case isa.BLPrefix:
		r[isa.LR] = r[isa.PC] + in.Imm
	case isa.BLSuffix:
		c.callExchange(r[isa.LR] + in.Imm | 1)
	case isa.BLXSuffix:
		c.callExchange((r[isa.LR] + in.Imm) &^ 3)
	case isa.MRS, isa.MSR, isa.MRC, isa.MCR, isa.SVC, isa.BKPT, isa.Undefined:
		done = c.systemOperation(in)
	}
	if !done {
		return nil
	}
	return in
}

func (c *Core) callExchange(target uint32) {
	c.R[isa.LR] = c.nextPC
	if c.Thumb {
		c.R[isa.LR] |= 1
	}
	c.exchange(target)
}

// The comment fields of the semihosting SVC.
const (
	semihostARM   = 0x123456
	semihostThumb = 0xab
)

// Semihosting's HLT encodings, which are undefined on this core, count as that SVC.
const haltARM, haltThumb = 0xe10f_0070, 0xbabc

func (c *Core) systemOperation(in *isa.Inst) bool {
	switch in.Op {
	case isa.MRS:
		c.R[in.Rd] = c.CPSR()
		if in.Has(isa.Banked) {
			c.R[in.Rd] = c.spsr()
		}
		return true
	case isa.MSR:
		return c.moveToStatus(in, c.operand(in))
	case isa.MRC, isa.MCR:
		return c.coprocessor(in)
	case isa.SVC:
		if c.Thumb && in.Imm == semihostThumb || !c.Thumb && in.Imm == semihostARM {
			c.call(CallSemihost)
			return true
		}
		return c.enter(&softwareInterrupt, c.nextPC)
	case isa.BKPT:
		return c.enter(&breakpoint, c.PC+4)
	}
	return c.enter(&undefinedInstruction, c.nextPC)
}
