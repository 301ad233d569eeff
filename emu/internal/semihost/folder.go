package semihost

import (
	"cmp"
	"os"

	"github.com/quintet-sim/quintet/emu/internal/hostfs"
)

// Error numbers, as newlib has them.
const (
	errTooBig     = 7
	errBadHandle  = 9
	errAccess     = 13
	errInvalid    = 22
	errTooMany    = 24
	errNoTerminal = 25
	errNoSeek     = 29
	errNotEmpty   = 90
	errLongName   = 91
	errLoop       = 92
	errOverflow   = 139
)

// fromLinux has the numbers of hostfs.Errno that differ in newlib.
var fromLinux = map[uint32]uint32{36: errLongName, 39: errNotEmpty, 40: errLoop}

// outcome returns the result of a call that gives 0 or fails with err.
func (h *Host) outcome(err error) uint32 {
	if err == nil {
		return 0
	}
	number := hostfs.Errno(err)
	return h.fail(cmp.Or(fromLinux[number], number))
}

func (h *Host) folder() hostfs.Folder { return hostfs.Folder{Root: h.config.Dir, Warn: h.warn} }

// inFolder returns a guest's path as Config.Dir knows it.
func (h *Host) inFolder(name string) (string, error) {
	if h.err != nil {
		return "", h.err
	}
	return h.folder().Local(name)
}

func (h *Host) openInFolder(name string, mode uint32) (file, error) {
	name, err := h.inFolder(name)
	if err != nil {
		return file{}, err
	}
	disk, err := h.folder().Open(name, hostFlags(mode))
	if err != nil {
		return file{}, err
	}
	f := file{name: name, mode: mode, inFolder: true}
	f.connect(disk)
	return f, nil
}

func hostFlags(mode uint32) int {
	flags := [...]int{os.O_RDONLY, os.O_WRONLY | os.O_CREATE | os.O_TRUNC, os.O_WRONLY | os.O_CREATE | os.O_APPEND}[mode%modeCount/modeWrite]
	if mode&modeUpdate != 0 {
		return flags&^os.O_WRONLY | os.O_RDWR
	}
	return flags
}

func (f *file) connect(disk *os.File) {
	f.seeker, f.disk = disk, disk
	update := f.mode&modeUpdate != 0
	if update || f.mode < modeWrite {
		f.in = disk
	}
	if update || f.mode >= modeWrite {
		f.out = disk
	}
}

func (h *Host) remove(name string) error {
	name, err := h.inFolder(name)
	if err != nil {
		return err
	}
	return h.config.Dir.Remove(name)
}

func (h *Host) rename(from, to string) (err error) {
	if from, err = h.inFolder(from); err != nil {
		return err
	}
	if to, err = h.inFolder(to); err != nil {
		return err
	}
	return h.config.Dir.Rename(from, to)
}
