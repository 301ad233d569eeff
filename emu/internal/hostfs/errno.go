package hostfs

import (
	"errors"
	"io/fs"
	"syscall"
)

// errorNumbers has Linux's number for each of the host's errors. The first match counts.
var errorNumbers = []struct {
	err    error
	number uint32
}{
	{syscall.ENOTDIR, 20}, {syscall.EISDIR, 21}, {syscall.ENOTEMPTY, 39}, {syscall.EINVAL, 22},
	{syscall.EMFILE, 24}, {syscall.ENOSPC, 28}, {syscall.EROFS, 30}, {syscall.ENAMETOOLONG, 36},
	{syscall.ELOOP, 40}, {fs.ErrNotExist, 2}, {fs.ErrExist, 17}, {fs.ErrPermission, 13},
}

// Errno returns the number that Linux has for an error of the host's files, on every host.
func Errno(err error) uint32 {
	const eio, eacces = 5, 13
	for _, known := range errorNumbers {
		if errors.Is(err, known.err) {
			return known.number
		}
	}
	if _, fromSystem := errors.AsType[syscall.Errno](err); fromSystem {
		return eio
	}
	// os.Root has no error value for a link that leads out of the folder.
	return eacces
}
