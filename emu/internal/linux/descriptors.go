package linux

import (
	"os"
	"slices"
)

const mostDescriptors = 1024

type fileKind uint8

const (
	unused fileKind = iota
	regular
	directory
	stdin
	stdout
	stderr
	nothing // /dev/null
	zeros
	noise // /dev/urandom
)

// Flags of open, on ARM.
const (
	writeOnly, readWrite = 1, 2
	accessMode           = 3
	create               = 0o100
	exclusive            = 0o200
	truncate             = 0o1000
	appending            = 0o2000
	nonBlocking          = 0o4000
	mustBeDirectory      = 0o40000
	closeOnExec          = 0o2000000
	temporary            = 0o20000000
)

// file is an open file, which descriptors may share.
type file struct {
	kind  fileKind
	flags uint32
	// name is local to the folder. offset counts bytes, or a directory's entries.
	name   string
	offset int64
	disk   *os.File `state:"-"`
	// savedSize is the file's at the last checkpoint.
	savedSize int64
	// entries is what a directory held when its listing began.
	entries []entry
}

func (f *file) readable() bool { return f.flags&accessMode != writeOnly }
func (f *file) writable() bool { return f.flags&accessMode != 0 }

// file returns what a descriptor stands for, or nil.
func (p *Process) file(descriptor uint32) *file {
	if descriptor >= uint32(len(p.descriptors)) || p.descriptors[descriptor] == 0 {
		return nil
	}
	return &p.files[p.descriptors[descriptor]-1]
}

// onFile makes a system call of a function whose first argument is an open file.
func onFile(serve func(*Process, *file, arguments) result) handler {
	return func(p *Process, a arguments) result {
		f := p.file(a[0])
		if f == nil {
			return ebadf
		}
		return serve(p, f, a)
	}
}

// install gives a newly opened file a descriptor.
func (p *Process) install(f file) result {
	slot := slices.IndexFunc(p.files, func(f file) bool { return f.kind == unused })
	if slot < 0 {
		slot, p.files = len(p.files), append(p.files, file{})
	}
	p.files[slot] = f
	descriptor := p.attach(slot+1, 0)
	p.release(slot + 1)
	return descriptor
}

// attach gives a slot in files the first free descriptor from least on.
func (p *Process) attach(slot int, least uint32) result {
	for d := least; d < mostDescriptors; d++ {
		for uint32(len(p.descriptors)) <= d {
			p.descriptors = append(p.descriptors, 0)
		}
		if p.descriptors[d] == 0 {
			p.descriptors[d] = slot
			return result(d)
		}
	}
	return emfile
}

// release closes a file unless a descriptor still holds it.
func (p *Process) release(slot int) (failure result) {
	if slices.Contains(p.descriptors, slot) {
		return 0
	}
	if disk := p.files[slot-1].disk; disk != nil {
		failure = outcome(disk.Close())
	}
	p.files[slot-1] = file{}
	return failure
}

func (p *Process) close(_ *file, a arguments) result {
	slot := p.descriptors[a[0]]
	p.descriptors[a[0]] = 0
	return p.release(slot)
}

// Close closes the files that the program has left open.
func (p *Process) Close() {
	p.descriptors = nil
	for i := range p.files {
		p.release(i + 1)
	}
}

func (p *Process) dup(_ *file, a arguments) result { return p.attach(p.descriptors[a[0]], 0) }

func (p *Process) dup2(_ *file, a arguments) result {
	switch {
	case a[1] >= mostDescriptors:
		return ebadf
	case a[0] == a[1]:
		return result(a[1])
	case p.file(a[1]) != nil:
		p.close(nil, arguments{a[1]})
	}
	return p.attach(p.descriptors[a[0]], a[1])
}

// fcntl grants every lock, since the program is alone.
func (p *Process) fcntl(f *file, a arguments) result {
	const duplicate, getFlags, setFlags, getLock, getLock64, duplicateToClose, unlocked = 0, 3, 4, 5, 12, 1030, 2
	switch a[1] {
	case duplicate, duplicateToClose:
		return p.attach(p.descriptors[a[0]], a[2])
	case getFlags:
		return result(f.flags &^ (create | exclusive | truncate | closeOnExec))
	case setFlags:
		f.flags = f.flags&^(appending|nonBlocking) | a[2]&(appending|nonBlocking)
	case getLock, getLock64:
		p.put(a[2], []byte{unlocked, 0})
	}
	return 0
}
