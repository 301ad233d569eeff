package linux

import "github.com/quintet-sim/quintet/emu/internal/hostfs"

// result is what a system call returns: a value, or the negative of an error's number.
type result uint32

const (
	eperm        = -1 & mask
	enoent       = -2 & mask
	esrch        = -3 & mask
	eintr        = -4 & mask
	ebadf        = -9 & mask
	echild       = -10 & mask
	eagain       = -11 & mask
	enomem       = -12 & mask
	efault       = -14 & mask
	eexist       = -17 & mask
	enodev       = -19 & mask
	enotdir      = -20 & mask
	eisdir       = -21 & mask
	einval       = -22 & mask
	emfile       = -24 & mask
	enotty       = -25 & mask
	espipe       = -29 & mask
	erange       = -34 & mask
	enametoolong = -36 & mask
	enosys       = -38 & mask
	eoverflow    = -75 & mask
	etimedout    = -110 & mask

	mask = 1<<32 - 1
)

func (r result) failed() bool { return r > -4096&mask }

// outcome returns the result of a call that gives 0 or fails with err.
func outcome(err error) result {
	if err == nil {
		return 0
	}
	return -result(hostfs.Errno(err))
}
