// Package outfile writes a command's output files whole or not at all: until
// Commit, an earlier file of the same name stays as it was.
package outfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// File is an output under way.
type File struct {
	name   string // as the user gave it
	target string // what Commit replaces; "" when the output is written in place
	file   *os.File
}

// Create starts the file name, so that a command learns before its long work
// that it cannot write there. "-" is stdout. A device or a pipe is written in
// place, and a symbolic link is followed.
func Create(name string) (*File, error) {
	f := &File{name: name}
	earlier, err := os.Stat(name)
	switch {
	case name == "-" || err == nil && isStdout(earlier):
		f.file = os.Stdout
		return f, nil
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, f.failure(err)
	case err == nil && earlier.IsDir():
		return nil, f.failure(errors.New("it is a folder"))
	case err == nil:
		// Renaming would replace even a file that is protected from writing.
		if f.file, err = os.OpenFile(name, os.O_WRONLY, 0); err != nil {
			return nil, f.failure(err)
		}
		if !earlier.Mode().IsRegular() {
			return f, nil
		}
		f.file.Close()
	}
	f.target = followLinks(name)
	for try := 0; ; try++ {
		draft := filepath.Join(filepath.Dir(f.target), fmt.Sprintf(".quintet-%d-%d.tmp", os.Getpid(), try))
		f.file, err = os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if !errors.Is(err, fs.ErrExist) {
			break
		}
	}
	if err != nil {
		return nil, f.failure(err)
	}
	if earlier != nil {
		_ = f.file.Chmod(earlier.Mode().Perm()) // some file systems have no modes
	}
	return f, nil
}

func isStdout(info fs.FileInfo) bool {
	stdout, err := os.Stdout.Stat()
	return err == nil && info.Mode()&fs.ModeDevice == 0 && os.SameFile(info, stdout)
}

// followLinks resolves name even where its last link leads to no file yet. It gives up on a loop.
func followLinks(name string) string {
	const mostLinks = 255
	for range mostLinks {
		if dir, err := filepath.EvalSymlinks(filepath.Dir(name)); err == nil {
			name = filepath.Join(dir, filepath.Base(name))
		}
		to, err := os.Readlink(name)
		if err != nil {
			return name
		}
		if !filepath.IsAbs(to) {
			to = filepath.Join(filepath.Dir(name), to)
		}
		name = to
	}
	return name
}

// IsStdout reports whether the output goes to stdout, which then has no room for anything else.
func (f *File) IsStdout() bool { return f.file == os.Stdout }

// Replaces reports whether Commit would put this output in the place of the file name.
func (f *File) Replaces(name string) bool {
	if f.target == "" {
		return false
	}
	a, errA := filepath.Abs(f.target)
	b, errB := filepath.Abs(followLinks(name))
	if errA == nil && errB == nil && a == b {
		return true
	}
	mine, errA := os.Stat(f.target)
	other, errB := os.Stat(name)
	return errA == nil && errB == nil && os.SameFile(mine, other)
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, f.failure(err)
}

// Spare makes Commit leave an earlier file as it is, and returns the free name
// beside it that the output gets instead: out.partial.csv for out.csv. It
// returns "" if there is no earlier file, or an empty one.
func (f *File) Spare() string {
	if earlier, err := os.Stat(f.target); err != nil || earlier.Size() == 0 {
		return ""
	}
	ext := filepath.Ext(f.target)
	stem := strings.TrimSuffix(f.target, ext) + ".partial"
	f.target = stem + ext
	for n := 2; exists(f.target); n++ {
		f.target = stem + strconv.Itoa(n) + ext
	}
	f.name = f.target
	return f.target
}

func exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

// Sync has the data on disk before Commit, so that not even a crash of the host leaves half a file in an earlier one's place.
func (f *File) Sync() error {
	if f.target == "" {
		return nil
	}
	return f.failure(f.file.Sync())
}

// Commit puts the finished file in its place.
func (f *File) Commit() error {
	if f.IsStdout() {
		return nil
	}
	err := f.file.Close()
	if err == nil && f.target != "" {
		if err = os.Rename(f.file.Name(), f.target); err == nil {
			f.target = ""
		}
	}
	return f.failure(err)
}

// Discard drops the output. After Commit it does nothing.
func (f *File) Discard() {
	if f.IsStdout() {
		return
	}
	f.file.Close()
	if f.target != "" {
		os.Remove(f.file.Name())
	}
}

// failure names the user's file rather than the draft.
func (f *File) failure(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
