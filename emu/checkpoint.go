package emu

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/quintet-sim/quintet/bus/memmap"
	"github.com/quintet-sim/quintet/emu/image"
	"github.com/quintet-sim/quintet/emu/internal/hostmem"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/internal/model"
	"github.com/quintet-sim/quintet/internal/snapshot"
)

// Checkpoint is the whole state of a run, from which Config.Resume goes on, on
// either engine and any host. The guest's files are not in it, only their names and positions.
type Checkpoint struct {
	// Attachments are for the caller's own state, by any name.
	Attachments map[string][]byte

	model    int
	timePs   uint64
	platform platform.Platform
	args     []string
	// programs are the distinct ones, and programOf has each core's place among them.
	programs  []savedProgram
	programOf []int
	// instructions are those of all cores.
	instructions uint64

	chip    []byte
	private []pages
	shared  pages
}

// savedProgram is what a run needs of an image once that is loaded.
type savedProgram struct {
	end           uint32
	functions     []image.Function
	booted, linux bool
}

// TimePs returns the simulated time at which it was saved.
func (c *Checkpoint) TimePs() uint64 { return c.timePs }

// Platform returns that of its run.
func (c *Checkpoint) Platform() platform.Platform { return c.platform }

// pages holds the parts of a RAM that are not all zeros, by offset.
type pages map[uint32][]byte

const pageBytes = 4096

func pagesOf(ram []byte) pages {
	var empty [pageBytes]byte
	used, touched := pages{}, hostmem.Touched(ram)
	for at := 0; at < len(ram); at += pageBytes {
		if page := ram[at:][:pageBytes]; touched(at) && !bytes.Equal(page, empty[:]) {
			used[uint32(at)] = bytes.Clone(page)
		}
	}
	return used
}

// Save returns the state of a machine that is paused, or has yet to start.
func (m *Machine) Save() (c *Checkpoint, err error) {
	if m.final != nil || m.err != nil {
		return nil, errors.New("the run cannot be saved: it has ended")
	}
	onHost(func() { c, err = m.save() })
	return c, err
}

func (m *Machine) save() (*Checkpoint, error) {
	state, err := m.chip.Save()
	if err != nil {
		return nil, fmt.Errorf("the run cannot be saved: %w", err)
	}
	c := &Checkpoint{
		Attachments: map[string][]byte{}, model: model.Number, timePs: m.chip.StandsAtPs(), platform: m.config.Platform, args: m.config.Args,
		chip: state, shared: pagesOf(m.memory.shared),
	}
	var distinct []*image.Image
	for i, program := range m.config.Images {
		if !slices.Contains(distinct, program) {
			distinct = append(distinct, program)
			c.programs = append(c.programs, savedProgram{program.End, program.Functions, program.Booted, program.LinuxFile != nil})
		}
		core := m.nodes[i].Core
		c.programOf, c.private = append(c.programOf, slices.Index(distinct, program)), append(c.private, pagesOf(core.RAM[:core.RAMBytes]))
		c.instructions += core.Count.Instructions
	}
	return c, nil
}

// saveIfStopped gives OnCheckpoint the state of a run that a limit or the context has ended.
func (m *Machine) saveIfStopped() error {
	give := m.config.Inspect.OnCheckpoint
	if reason := partial(m.chip.Err()); give == nil || !m.chip.Abandoned() || reason == "error" || reason == "gdb" {
		return nil
	}
	c, err := m.save()
	if err != nil {
		return err
	}
	return give(c)
}

// configure makes a Config that of the saved run. Its images have nothing to load.
func (c *Checkpoint) configure(to *Config) error {
	switch in := &to.Inspect; {
	case in.MaxTimePs != 0 && in.MaxTimePs <= c.timePs:
		return fmt.Errorf("the time limit counts from reset, and the checkpoint is already at %g ms", float64(c.timePs)/1e9)
	case in.MaxInstructions != 0 && in.MaxInstructions <= c.instructions:
		return fmt.Errorf("the instruction limit counts from reset, and the checkpoint is already at %d", c.instructions)
	case in.ToPs != 0 && in.ToPs <= c.timePs:
		return fmt.Errorf("the window ends before the checkpoint, which is at %g ms", float64(c.timePs)/1e9)
	}
	to.Platform, to.Args, to.Images, to.Inspect.FromPs = c.platform, c.args, nil, max(to.Inspect.FromPs, c.timePs)
	programs := make([]image.Image, len(c.programs))
	for i, p := range c.programs {
		programs[i] = image.Image{End: p.end, Functions: p.functions, Booted: p.booted}
		if p.linux {
			programs[i].LinuxFile = []byte{}
		}
	}
	for _, i := range c.programOf {
		to.Images = append(to.Images, &programs[i])
	}
	return nil
}

// restore gives a machine that configure has shaped the saved state.
func (m *Machine) restore(c *Checkpoint) error {
	for i, n := range m.nodes {
		if m.config.Images[i].LinuxFile != nil {
			m.chip.AddProcess(n)
		}
		for at, page := range c.private[i] {
			if err := m.chip.Load(n, memmap.PrivateBase+at, page); err != nil {
				return err
			}
		}
	}
	for at, page := range c.shared {
		if err := m.chip.Load(m.nodes[0], memmap.SharedBase+at, page); err != nil {
			return err
		}
	}
	if err := m.chip.Restore(c.chip); errors.Is(err, snapshot.ErrAbsent) {
		return fmt.Errorf("the saved run had a device that this one lacks: give the same Config.Devices again (%w)", err)
	} else if err != nil {
		return fmt.Errorf("the checkpoint cannot go on: %w", err)
	}
	if c.model != model.Number {
		m.chip.Notices.Warn("the run was saved under model %d of the chip and goes on under model %d, so its figures mix the two", c.model, model.Number)
	}
	return nil
}
