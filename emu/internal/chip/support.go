package chip

import (
	"errors"
	"fmt"
	"io"

	"github.com/quintet-sim/quintet/bus/memmap"
	"github.com/quintet-sim/quintet/emu/device"
)

// support is a core's view of the simulation support device.
type support struct {
	// words holds the registers that keep what was written or latched.
	words [supportSize / 4]uint32
}

const supportSize = memmap.RecordArg0 + 4*memmap.RecordArgs - memmap.SupportBase

func (s *support) at(addr uint32) *uint32 { return &s.words[(addr-memmap.SupportBase)/4] }

// latch returns a counter's low word, and keeps the high one in the next register.
func (s *support) latch(addr uint32, counter uint64) uint32 {
	*s.at(addr + 4) = uint32(counter >> 32)
	return uint32(counter)
}

// isArgument reports whether the register at addr only holds a value for a later command.
func isArgument(addr uint32) bool {
	switch addr {
	case memmap.FaultPC, memmap.FaultText, memmap.InputChannel, memmap.InputAddress, memmap.OutputChannel, memmap.OutputAddress:
		return true
	}
	return addr >= memmap.RecordArg0 && addr%4 == 0
}

// supportRegisters is the support device as a core's target.
type supportRegisters struct {
	device.Defaults
	ch   *Chip `state:"-"`
	core int   `state:"-"`
}

func (s supportRegisters) Read(offset uint32, _ uint64) (uint32, bool) {
	return s.ch.readSupport(s.ch.nodes[s.core], memmap.SupportBase+offset)
}

func (s supportRegisters) Write(offset, value uint32, _ uint64) bool {
	return s.ch.writeSupport(s.ch.nodes[s.core], memmap.SupportBase+offset, value)
}

func (ch *Chip) readSupport(n *Node, addr uint32) (value uint32, known bool) {
	c, s := n.Core, &n.support
	switch addr {
	case memmap.CoreID:
		return uint32(n.id), true
	case memmap.CoreCount:
		return uint32(len(ch.nodes)), true
	case memmap.PointCount:
		return uint32(len(ch.points)), true
	case memmap.ScratchpadBytes, memmap.DMAQueue, memmap.Coherent:
		return ch.optionRegister(n, addr), true
	case memmap.TimeLow:
		return s.latch(addr, c.TimePs/1000), true
	case memmap.CyclesLow:
		return s.latch(addr, c.Count.BusyCycles()), true
	case memmap.InstructionsLow:
		return s.latch(addr, c.Count.Instructions), true
	case memmap.EnergyLow:
		return s.latch(addr, uint64(ch.power.Core(n.Counters()).WithCachesPJ())), true
	case memmap.TimeHigh, memmap.CyclesHigh, memmap.InstructionsHigh, memmap.EnergyHigh, memmap.InputLength, memmap.NilGuard:
		return *s.at(addr), true
	}
	return *s.at(addr), isArgument(addr)
}

func (ch *Chip) writeSupport(n *Node, addr, value uint32) (known bool) {
	c, s := n.Core, &n.support
	switch addr {
	case memmap.NilGuard:
		value &= 1
		c.SetNilGuard(value != 0)
	case memmap.Coherent:
		ch.cacheShared(n, value&1 != 0)
	case memmap.Exit:
		n.state = halted
		ch.stop(c.TimePs, int(int32(value)), nil)
	case memmap.FaultLength:
		const longestCause = 1000
		if text, ok := ch.buffer(n, "fault text", *s.at(memmap.FaultText), min(value, longestCause)); ok {
			ch.halt(n, c.TimePs, 0, &Fault{Core: n.id, PC: *s.at(memmap.FaultPC), Cause: string(text), Raised: true})
		}
	case memmap.InputLength:
		value = ch.input(n, *s.at(memmap.InputChannel), *s.at(memmap.InputAddress), value)
	case memmap.OutputLength:
		ch.output(n, *s.at(memmap.OutputChannel), *s.at(memmap.OutputAddress), value)
	case memmap.Record:
		ch.raise(n, value)
	default:
		if !isArgument(addr) {
			return false
		}
	}
	*s.at(addr) = value
	return true
}

// buffer returns the RAM that a command names, or faults.
func (ch *Chip) buffer(n *Node, what string, addr, size uint32) ([]byte, bool) {
	b, ok := ch.ram(n.Core, addr, size)
	if !ok {
		ch.fault(n, n.Core.TimePs, n.Core.PC, fmt.Sprintf("%s: %d bytes at %#08x are not all in RAM", what, size, addr))
	}
	return b, ok
}

// input returns the bytes delivered. A channel that the host has not opened is empty.
func (ch *Chip) input(n *Node, channel, addr, size uint32) uint32 {
	b, ok := ch.buffer(n, "input", addr, size)
	if !ok || channel >= uint32(len(ch.host.Inputs)) || ch.host.Inputs[channel] == nil {
		return 0
	}
	got, err := io.ReadFull(ch.host.Inputs[channel], b)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		ch.halt(n, n.Core.TimePs, 0, err)
	}
	n.Core.Overwritten(addr, uint32(got))
	return uint32(got)
}

// output discards what goes to a channel that the host has not opened.
func (ch *Chip) output(n *Node, channel, addr, size uint32) {
	b, ok := ch.buffer(n, "output", addr, size)
	if !ok || channel >= uint32(len(ch.host.Outputs)) || ch.host.Outputs[channel] == nil {
		return
	}
	if _, err := ch.host.Outputs[channel].Write(b); err != nil {
		ch.halt(n, n.Core.TimePs, 0, err)
	}
}

// raise gives the host a statistics record.
func (ch *Chip) raise(n *Node, tag uint32) {
	if ch.host.OnRecord == nil {
		return
	}
	args := n.support.words[(memmap.RecordArg0-memmap.SupportBase)/4:]
	ch.record = Record{
		Core: n.id, Tag: tag, Args: [memmap.RecordArgs]uint32(args),
		TimePs: n.Core.TimePs, Point: n.point(),
		// A copy, so that an observer cannot change the run.
		Counters: append(ch.record.Counters[:0], n.Counters()...),
	}
	ch.host.OnRecord(&ch.record)
}
