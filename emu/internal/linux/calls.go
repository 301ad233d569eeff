package linux

// handler carries out a system call.
type handler func(*Process, arguments) result

func always(value result) handler { return func(*Process, arguments) result { return value } }

func exit(p *Process, a arguments) result {
	p.exit(int(uint8(a[0])))
	return 0
}

// ifOpen serves a call that has nothing to do for any open file.
func ifOpen(value result) handler {
	return onFile(func(*Process, *file, arguments) result { return value })
}

// calls has every system call that a program may make.
var calls = map[string]handler{
	"exit": exit, "exit_group": exit,

	"brk": (*Process).brk, "mmap2": (*Process).mmap, "munmap": (*Process).munmap, "mremap": (*Process).mremap,
	"mprotect": (*Process).mprotect, "madvise": (*Process).madvise, "cacheflush": (*Process).cacheflush,
	"msync": always(0), "mlock": always(0), "munlock": always(0), "mlockall": always(0), "munlockall": always(0),

	"read": onFile((*Process).read), "readv": onFile(vectored((*Process).read)), "pread64": onFile(positioned((*Process).read)),
	"write": onFile((*Process).write), "writev": onFile(vectored((*Process).write)), "pwrite64": onFile(positioned((*Process).write)),
	"lseek": onFile((*Process).lseek), "_llseek": onFile((*Process).llseek), "close": onFile((*Process).close),
	"dup": onFile((*Process).dup), "dup2": onFile((*Process).dup2), "dup3": onFile((*Process).dup2),
	"fcntl": onFile((*Process).fcntl), "fcntl64": onFile((*Process).fcntl),
	"ftruncate":   onFile(func(_ *Process, f *file, a arguments) result { return f.resize(int64(int32(a[1]))) }),
	"ftruncate64": onFile(func(_ *Process, f *file, a arguments) result { return f.resize(wide(a[2], a[3])) }),
	"ioctl":       ifOpen(enotty),
	"fsync":       ifOpen(0), "fdatasync": ifOpen(0), "flock": ifOpen(0), "fchmod": ifOpen(0), "fchown32": ifOpen(0), "arm_fadvise64_64": ifOpen(0),

	"openat": (*Process).openat, "open": fromHere((*Process).openat), "creat": fromHere(with(2, writeOnly|create|truncate, (*Process).openat)),
	"unlinkat": onPath((*Process).unlink), "unlink": fromHere(with(2, 0, onPath((*Process).unlink))),
	"rmdir":   fromHere(with(2, removeDirectory, onPath((*Process).unlink))),
	"mkdirat": onPath((*Process).mkdir), "mkdir": fromHere(onPath((*Process).mkdir)),
	"renameat": onPath((*Process).rename),
	"rename": func(p *Process, a arguments) result {
		return onPath((*Process).rename)(p, arguments{here, a[0], here, a[1]})
	},
	"faccessat": onPath((*Process).exists), "faccessat2": onPath((*Process).exists), "access": fromHere(onPath((*Process).exists)),
	"fchmodat": onPath((*Process).exists), "chmod": fromHere(onPath((*Process).exists)), "chown32": fromHere(onPath((*Process).exists)),
	"utimes": fromHere((*Process).setTimes), "utimensat": (*Process).setTimes, "utimensat_time64": (*Process).setTimes,
	"umask": always(0o022), "sync": always(0),
	"readlinkat": onPath((*Process).readlink), "readlink": fromHere(onPath((*Process).readlink)),
	"truncate":   fromHere(onPath(func(p *Process, local string, a arguments) result { return p.truncate(local, int64(int32(a[2]))) })),
	"truncate64": fromHere(onPath(func(p *Process, local string, a arguments) result { return p.truncate(local, wide(a[3], a[4])) })),
	"chdir":      fromHere(onPath((*Process).chdir)), "fchdir": onFile((*Process).fchdir), "getcwd": (*Process).getcwd,
	"statx": (*Process).statx, "fstatat64": (*Process).fstatat, "fstat64": onFile((*Process).fstat), "getdents64": onFile((*Process).getdents),
	"stat64": fromHere(with(3, 0, (*Process).fstatat)), "lstat64": fromHere(with(3, 0, (*Process).fstatat)),

	"clock_gettime": clockGettime(false), "clock_gettime64": clockGettime(true),
	"clock_getres": clockGetres(false), "clock_getres_time64": clockGetres(true),
	"gettimeofday": (*Process).gettimeofday, "times": (*Process).times, "getrusage": (*Process).getrusage,
	"clock_nanosleep": clockNanosleep(false), "clock_nanosleep_time64": clockNanosleep(true),
	"nanosleep": func(p *Process, a arguments) result { return clockNanosleep(false)(p, arguments{2: a[0], 3: a[1]}) },
	"setitimer": (*Process).setitimer, "getitimer": (*Process).getitimer, "pause": (*Process).pause,

	"poll": (*Process).poll, "ppoll": ppoll(false), "ppoll_time64": ppoll(true), "futex": futex(false), "futex_time64": futex(true),
	"_newselect": with(5, 0, selectFiles(psPerUs, false)), "pselect6": selectFiles(psPerNs, false), "pselect6_time64": selectFiles(psPerNs, true),

	"rt_sigaction": (*Process).sigaction, "rt_sigprocmask": (*Process).sigprocmask, "rt_sigpending": (*Process).sigpending,
	"rt_sigsuspend": (*Process).sigsuspend, "rt_sigreturn": (*Process).sigreturn, "sigreturn": (*Process).sigreturn,
	"kill": kill(1), "tkill": kill(1), "tgkill": kill(2), "sigaltstack": always(0),

	"set_tls": (*Process).setThreadPointer, "set_tid_address": always(processID), "set_robust_list": always(0),
	"sched_yield": always(0), "getpriority": always(20), "setpriority": always(0),
	"sched_getaffinity": (*Process).getaffinity, "sched_setaffinity": always(0), "wait4": always(echild),
	"getpid": always(processID), "gettid": always(processID), "getpgrp": always(processID), "getpgid": always(processID), "getppid": always(1),
	"getuid32": always(userID), "geteuid32": always(userID), "getgid32": always(userID), "getegid32": always(userID),
	"uname": (*Process).uname, "sysinfo": (*Process).sysinfo, "getrandom": (*Process).getrandom,
	"ugetrlimit": (*Process).getrlimit, "prlimit64": (*Process).prlimit, "setrlimit": (*Process).setrlimit,
	// C libraries try these, and do without them.
	"rseq": always(enosys), "renameat2": always(enosys), "copy_file_range": always(enosys), "sendfile64": always(einval),
}
