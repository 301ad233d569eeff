// Package linux runs a static, single-threaded Linux program with no Linux under it.
//
// The program runs in user mode behind the MMU, in pages of 4 KB. A few dozen
// instructions (kernel.go) save its registers and ask the host, which carries
// the system call out in no simulated time. So the host touches only RAM.
//
// A program reaches the console and one folder. Its clocks show simulated time
// from the start of 1970, and all else that it can ask is the same on every host.
package linux

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/quintet-sim/quintet/emu/internal/hostfs"
	"github.com/quintet-sim/quintet/emu/internal/semihost"
)

// Config is what a program is told and given. Any stream may be nil.
type Config struct {
	// Args starts with the program's name.
	Args           []string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Folder's Warn gets every warning.
	Folder hostfs.Folder
	// RAMBytes is the size of the core's private RAM.
	RAMBytes uint32
}

// Process is the kernel's side of one program.
type Process struct {
	config Config `state:"-"`
	space  space

	heapStart, heapEnd uint32
	// descriptors holds places in files, from 1; 0 is closed.
	descriptors []int
	files       []file
	// folder is the working directory, as config.Folder knows it.
	folder  string
	signals signalState
	clocks  clockState
	random  uint64
	// limits has those that the program has set, by resource.
	limits map[uint32]limit

	call call `state:"-"`
}

// call is the state of one visit to the host.
type call struct {
	trapFrame
	nowPs uint64
	// badAddress is set once the program has named memory that it may not use so.
	badAddress bool
	exited     bool
	status     int
	err        error
}

// New returns a process with the console open, and nothing in memory.
func New(c Config, ram semihost.Memory) *Process {
	c.Stdout, c.Stderr = cmp.Or(c.Stdout, io.Discard), cmp.Or(c.Stderr, io.Discard)
	if c.Stdin == nil {
		c.Stdin = strings.NewReader("")
	}
	p := &Process{config: c, space: newSpace(ram, c.RAMBytes), folder: ".", limits: map[uint32]limit{}}
	for _, f := range []file{{kind: stdin}, {kind: stdout, flags: writeOnly}, {kind: stderr, flags: writeOnly}} {
		p.install(f)
	}
	return p
}

// Call serves the kernel's semihosting call. Its value tells the kernel what to do next.
func (p *Process) Call(op, _ uint32, nowPs uint64) (semihost.Result, error) {
	if op != opSystemCall && op != opTimer {
		return semihost.Result{}, errors.New("a Linux program cannot use semihosting")
	}
	p.call = call{trapFrame: p.loadTrapFrame(), nowPs: nowPs}
	if op == opSystemCall {
		p.dispatch()
	}
	if _, failed := errors.AsType[*semihost.ConsoleError](p.call.err); failed { // the frame stays as it was, so the call can be made again
		return semihost.Result{}, p.call.err
	}
	p.checkClocks()
	p.deliverSignal()
	var tasks uint32
	if p.space.takeStale() {
		tasks |= taskFlush
	}
	if p.setTimer(op == opTimer) {
		tasks |= taskTimer
	}
	if p.clocks.asleep {
		tasks |= taskWait
	}
	p.storeTrapFrame(&p.call.trapFrame)
	return semihost.Result{Value: tasks, Exited: p.call.exited, Status: p.call.status}, p.call.err
}

// dispatch carries out the system call that r7 names.
func (p *Process) dispatch() {
	r := &p.call.R
	name, known := callNames[r[7]]
	serve := calls[name]
	if serve == nil {
		if !known {
			name = "of no known name"
		}
		p.warn(fmt.Sprintf("the program made the system call %s (%d), which Quintet does not have, and got ENOSYS", name, r[7]))
		r[0] = uint32(enosys)
		return
	}
	value := serve(p, arguments(r[:6]))
	if p.call.badAddress {
		value = efault
		if p.clocks.asleep {
			p.wake()
		}
	}
	r[0] = uint32(value)
}

func (p *Process) warn(text string) { p.config.Folder.Warn("%s", text) }

func (p *Process) exit(status int) { p.call.exited, p.call.status = true, status }

// Overflowed describes a stack that sp has run off the end of, or returns "".
func (p *Process) Overflowed(sp uint32) string {
	const longestPush = 16 * 4
	if sp < mappingsEnd || sp >= highestAddress-p.stackBytes()+longestPush {
		return ""
	}
	return fmt.Sprintf("the program has overflowed its stack of %d KB", p.stackBytes()>>10)
}
