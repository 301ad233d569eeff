package chip

import (
	"strings"

	"github.com/quintet-sim/quintet/emu/internal/hostfs"
	"github.com/quintet-sim/quintet/emu/internal/linux"
	"github.com/quintet-sim/quintet/isa"
)

// physicalRAM is a core's RAM as the kernel of a Linux program sees it.
type physicalRAM struct {
	ch *Chip
	n  *Node
}

func (r physicalRAM) RAM(addr, size uint32) ([]byte, bool) { return r.ch.RAM(r.n, addr, size) }
func (r physicalRAM) Overwritten(addr, size uint32)        { r.n.Core.Overwritten(addr, size) }

// AddProcess gives a core a Linux process that is still empty.
func (ch *Chip) AddProcess(n *Node) {
	h := &ch.host
	n.process = linux.New(linux.Config{
		Args: h.Args, Stdin: h.Stdin, Stdout: h.Stdout, Stderr: h.Stderr,
		Folder: hostfs.Folder{Root: h.Dir, Warn: ch.Notices.Warn}, RAMBytes: n.Core.RAMBytes,
	}, physicalRAM{ch, n})
}

// LoadProcess puts a static Linux program in a core's RAM, before the run.
func (ch *Chip) LoadProcess(n *Node, file []byte) error {
	ch.AddProcess(n)
	n.Core.Jump(linux.Entry)
	return n.process.Load(file)
}

// Explain puts the cause of a core's fault in the terms of its program. One for Linux knows nothing of vectors.
func (n *Node) Explain(cause string) string {
	if n.process == nil {
		return cause
	}
	cause, _, _ = strings.Cut(cause, ", with no handler installed")
	if overflow := n.process.Overflowed(n.Core.R[isa.SP]); overflow != "" {
		cause += "; " + overflow
	}
	return cause
}
