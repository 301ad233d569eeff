package cpu

import (
	"github.com/quintet-sim/quintet/emu/internal/mmu"
	"github.com/quintet-sim/quintet/isa"
)

// Bits of the control register (ARM926EJ-S Technical Reference Manual, 2.3.2).
const (
	mmuOn            = 1 << 0
	checkAlignment   = 1 << 1
	dcacheOn         = 1 << 2
	systemProtection = 1 << 8
	romProtection    = 1 << 9
	icacheOn         = 1 << 12
	highVectors      = 1 << 13
	roundRobin       = 1 << 14 // or else pseudo-random replacement
	controlOnes      = 0x0005_0078
	// controlMapping is the bits on which the page map rests.
	controlMapping  = mmuOn | dcacheOn | systemProtection | romProtection | icacheOn
	controlWritable = controlMapping | checkAlignment | highVectors | roundRobin
	resetControl    = controlOnes | dcacheOn | icacheOn | roundRobin

	mainID = 0x4106_9265 // ARM926EJ-S r0p5
)

// unmodelled are the control bits that ask for something the chip lacks.
var unmodelled = [...]struct {
	bit  uint32
	name string
}{{1 << 7, "big-endian mode"}, {1 << 15, "ARMv4 loads of the PC"}}

// cp15 holds the system control coprocessor's registers.
type cp15 struct {
	control                   uint32
	tableBase, domains        uint32
	faultStatus, processIDs   [2]uint32
	faultAddress, testControl uint32
}

// storage returns the register that an MRC or MCR simply reads or writes, if any.
func (p *cp15) storage(in *isa.Inst) *uint32 {
	switch in.Rn {
	case 2:
		return &p.tableBase
	case 3:
		return &p.domains
	case 5:
		return &p.faultStatus[in.Amount&1]
	case 6:
		return &p.faultAddress
	case 13:
		return &p.processIDs[in.Amount&1]
	case 15:
		return &p.testControl
	}
	return nil
}

func (c *Core) coprocessor(in *isa.Inst) bool {
	if c.mode() == user {
		c.divert(&undefinedInstruction, c.nextPC)
		return false
	}
	var known bool
	if in.Op == isa.MCR {
		known = c.writeCP15(in, c.R[in.Rd])
	} else {
		var value uint32
		value, known = c.readCP15(in)
		if known && in.Rd == isa.PC {
			c.NZCV = value >> 28
		} else if known {
			c.R[in.Rd] = value
		}
	}
	if !known && c.Call.Kind != CallFault {
		return c.fault("CP15 operation c%d, c%d, %d is not modelled", in.Rn, in.Rm, in.Amount)
	}
	return known
}

func (c *Core) readCP15(in *isa.Inst) (value uint32, known bool) {
	switch {
	case in.Rn == 0 && in.Amount == 1:
		const separateWriteBack = 0x1d << 24
		return separateWriteBack | c.cacheType(&c.dcache)<<12 | c.cacheType(&c.icache), true
	case in.Rn == 0 && in.Amount == 2: // no tightly coupled memory
		return 0, true
	case in.Rn == 0:
		return mainID, true
	case in.Rn == 1:
		return c.cp15.control, true
	case in.Rn == 10:
		return c.tlb.Lockdown, true
	case in.Rn == 7 && in.Amount == 3 && (in.Rm == 10 || in.Rm == 14):
		return c.testAndClean(in.Rm == 14), true
	}
	if r := c.cp15.storage(in); r != nil {
		return *r, true
	}
	return 0, false
}

func (c *Core) writeCP15(in *isa.Inst, value uint32) (known bool) {
	switch in.Rn {
	case 1:
		for _, u := range unmodelled {
			if value&u.bit != 0 {
				return c.fault("CP15 is asked for %s, which the chip does not have", u.name)
			}
		}
		c.setControl(controlOnes | value&controlWritable)
		return true
	case 3:
		c.cp15.domains = value
		c.followDomains()
		return true
	case 7:
		return c.cacheOperation(in.Rm, in.Amount, value)
	case 8:
		c.tlbOperation(in.Amount, value)
		return true
	case 10:
		c.tlb.Lockdown = value & mmu.LockdownMask
		return true
	case 13:
		if in.Amount&1 == 0 && value != c.cp15.processIDs[0] {
			c.revokeAll()
		}
	}
	r := c.cp15.storage(in)
	if r != nil {
		*r = value
	}
	return r != nil
}

func (c *Core) setControl(control uint32) {
	changed := c.cp15.control ^ control
	c.cp15.control = control
	c.invalidateAll(changed&^control&icacheOn != 0, changed&^control&dcacheOn != 0)
	if changed&controlMapping != 0 {
		c.revokeAll()
	}
	if changed&mmuOn != 0 {
		c.resetAliases()
		c.CodeOffset = 0
	}
}
