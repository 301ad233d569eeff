package emu

import (
	"encoding/binary"
	"fmt"

	"github.com/quintet-sim/quintet/emu/internal/chip"
	"github.com/quintet-sim/quintet/isa"
)

// Fault is the error of a guest that did something the chip cannot go on from.
type Fault struct {
	Core int
	// Address is that of the instruction, and Function the symbol that holds it, if known.
	Address  uint32
	Function string
	Cause    string
	// Instruction is its word and its disassembly. It is empty where there is
	// none, and for a fault that the guest has reported itself.
	Instruction string
}

func (f *Fault) Error() string {
	text := fmt.Sprintf("guest fault on core %d at %#08x%s: %s", f.Core, f.Address, inFunction(f.Function), f.Cause)
	if f.Instruction != "" {
		text += "; the instruction is " + f.Instruction
	}
	return text
}

func inFunction(name string) string {
	if name == "" {
		return ""
	}
	return " in " + name
}

// locate names a fault's function. After a wild jump there is none, and the last caller is the best clue.
func (m *Machine) locate(f *chip.Fault) *Fault {
	symbols, n := m.symbols(), m.nodes[f.Core]
	function, known := symbols.FunctionAt(n, f.PC)
	fault := &Fault{Core: f.Core, Address: f.PC, Function: function.Name, Cause: n.Explain(f.Cause)}
	// A call may be its function's last instruction.
	lr := n.Core.R[isa.LR]
	if caller, found := symbols.FunctionAt(n, lr&^1-1); found && (!known || f.PC == 0) {
		fault.Cause += fmt.Sprintf("; LR is %#08x, in %s", lr, caller.Name)
	}
	if !f.Raised {
		fault.Instruction = m.instructionAt(n, f.PC)
	}
	return fault
}

// instructionAt describes the instruction at pc, unless that is no RAM or an empty vector.
func (m *Machine) instructionAt(n *chip.Node, pc uint32) string {
	const vectorsEnd = 0x20
	addr, mapped := n.Core.Physical(pc &^ 3)
	code, ok := m.chip.Peek(n, addr, 4)
	if !mapped || !ok || pc < vectorsEnd && binary.LittleEndian.Uint32(code) == 0 {
		return ""
	}
	thumb := n.Core.Thumb
	word, digits := binary.LittleEndian.Uint32(code), 8
	if thumb {
		code = code[pc&2:][:2]
		word, digits = uint32(binary.LittleEndian.Uint16(code)), 4
	}
	if name, arch := foreignInstruction(word, thumb); name != "" {
		return fmt.Sprintf("%0*x (%s), which needs %s; the chip is ARMv5TE without floating point: compile with -mcpu=arm926ej-s -mfloat-abi=soft",
			digits, word, name, arch)
	}
	text, _ := isa.Disassemble(code, pc, thumb)
	return fmt.Sprintf("%0*x (%s)", digits, word, text)
}

// Position is where a core stands in its program.
type Position struct {
	Address  uint32 `json:"address"`
	Function string `json:"function,omitempty"`
	// Mode is the processor mode, such as "supervisor".
	Mode  string `json:"mode"`
	Thumb bool   `json:"thumb"`
}

func (p Position) String() string {
	text := fmt.Sprintf("at %#08x%s, in %s mode", p.Address, inFunction(p.Function), p.Mode)
	if p.Thumb {
		text += " (Thumb)"
	}
	return text
}

var modeNames = [32]string{0x10: "user", 0x11: "FIQ", 0x12: "IRQ", 0x13: "supervisor", 0x17: "abort", 0x1b: "undefined", 0x1f: "system"}

// stoppedAt returns each core's position, unless the run is whole.
func (r *Result) stoppedAt() (positions []Position) {
	if r.Partial == "" {
		return nil
	}
	const thumbBit = 1 << 5
	for _, c := range r.Cores {
		positions = append(positions, Position{c.Registers[isa.PC], c.Function, modeNames[c.CPSR%32], c.CPSR&thumbBit != 0})
	}
	return positions
}
