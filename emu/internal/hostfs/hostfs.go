// Package hostfs keeps a guest's files inside the one folder that its user has named.
package hostfs

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Folder is what a guest may reach.
type Folder struct {
	// Root is nil if there is no folder.
	Root *os.Root
	// Warn explains a refusal, which the guest may well pass over in silence.
	Warn func(format string, args ...any)
}

// Local returns a guest's path as Root knows it. It only explains the plain
// refusals: what keeps the guest inside is os.Root.
func (f Folder) Local(name string) (string, error) {
	switch {
	case name == "":
		return "", fs.ErrNotExist
	case f.Root == nil:
		f.Warn("the program asks for the file %.200q, but has no folder: give it one with --dir", name)
		return "", fs.ErrPermission
	}
	local := name
	if top, err := filepath.Abs(f.Root.Name()); err == nil && filepath.IsAbs(name) {
		local, _ = filepath.Rel(top, name)
	}
	if !filepath.IsLocal(local) {
		f.Warn("the program may not reach %.200q, which is outside its folder", name)
		return "", fs.ErrPermission
	}
	return local, nil
}

// Open opens a regular file by the name that Local gave. A pipe or a device
// could block the host, or differ from run to run.
func (f Folder) Open(local string, flags int) (*os.File, error) {
	if info, err := f.Root.Stat(local); err == nil && info.IsDir() {
		return nil, syscall.EISDIR
	} else if err == nil && !info.Mode().IsRegular() {
		return nil, fs.ErrPermission
	}
	return f.Root.OpenFile(local, flags, 0o666)
}

// OpenUnnamed returns an empty file that goes when it is closed. The folder must have a Root.
func (f Folder) OpenUnnamed() (*os.File, error) {
	for try := 0; ; try++ {
		name := fmt.Sprintf(".quintet-%d.tmp", try)
		disk, err := f.Root.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
		if errors.Is(err, fs.ErrExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		if err := f.Root.Remove(name); err != nil {
			disk.Close()
			return nil, err
		}
		return disk, nil
	}
}
