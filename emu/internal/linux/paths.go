package linux

import (
	"os"
	"path"
	"slices"
	"strings"
)

// mountPoint is what the program is told its folder is called, on every host.
const mountPoint = "/dir"

// here is the descriptor that stands for the working directory.
const here = -100 & mask

var devices = map[string]fileKind{
	"/dev/null": nothing, "/dev/zero": zeros, "/dev/random": noise, "/dev/urandom": noise,
	"/dev/stdin": stdin, "/dev/stdout": stdout, "/dev/stderr": stderr,
}

// systemFolders are where C libraries look for time zones, locales and the like,
// and do well without. There a missing file gets no warning, unless the user has named it.
var systemFolders = []string{"/etc/", "/proc/", "/sys/", "/dev/", "/usr/", "/lib/", "/var/"}

// resolve returns the path at addr, which may start from an open directory, as the folder knows it.
func (p *Process) resolve(from, addr uint32) (local string, failure result) {
	name, start := p.text(addr), p.folder
	if f := p.file(from); f != nil && f.kind == directory {
		start = f.name
	} else if from != here && !path.IsAbs(name) {
		return "", ebadf
	}
	switch inside, mounted := strings.CutPrefix(name+"/", mountPoint+"/"); {
	case p.call.badAddress:
		return "", efault
	case len(name) > longestPath:
		return "", enametoolong
	case mounted:
		name = path.Clean("./" + inside)
	case name != "" && !path.IsAbs(name):
		name = path.Join(start, name)
	}
	folder := p.config.Folder
	isSystem := slices.ContainsFunc(systemFolders, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) &&
		!slices.Contains(p.config.Args, name)
	if isSystem {
		folder.Warn = func(string, ...any) {}
	}
	local, err := folder.Local(name)
	if err != nil && isSystem {
		return "", enoent
	}
	return local, outcome(err)
}

// onPath makes a system call of a function whose first arguments are a directory and a path.
func onPath(serve func(p *Process, local string, a arguments) result) handler {
	return func(p *Process, a arguments) result {
		local, failure := p.resolve(a[0], a[1])
		if failure != 0 {
			return failure
		}
		return serve(p, local, a)
	}
}

// fromHere makes a call such as open of one such as openat.
func fromHere(serve handler) handler {
	return func(p *Process, a arguments) result { return serve(p, arguments{here, a[0], a[1], a[2], a[3]}) }
}

// with fixes one argument of a call.
func with(index int, value uint32, serve handler) handler {
	return func(p *Process, a arguments) result {
		a[index] = value
		return serve(p, a)
	}
}

func (p *Process) root() *os.Root { return p.config.Folder.Root }

func (p *Process) openat(a arguments) result {
	if kind, isDevice := devices[p.text(a[1])]; isDevice {
		return p.install(file{kind: kind, flags: a[2]})
	}
	if a[2]&temporary != 0 {
		return p.openTemporary(a[2] & (accessMode | appending))
	}
	return onPath((*Process).open)(p, a)
}

// openTemporary serves tmpfile. The file has no name, so it can lie in the program's folder, whichever one it asks for.
func (p *Process) openTemporary(flags uint32) result {
	f := file{kind: regular, flags: flags, name: "tmpfile()"}
	_, err := p.config.Folder.Local(f.name)
	if err == nil {
		f.disk, err = p.config.Folder.OpenUnnamed()
	}
	if err != nil {
		return outcome(err)
	}
	return p.install(f)
}

func (p *Process) open(local string, a arguments) result {
	f := file{kind: regular, flags: a[2], name: local}
	info, err := p.root().Stat(local)
	switch {
	case err == nil && info.IsDir() && !f.writable():
		f.kind = directory
	case err == nil && !info.IsDir() && f.flags&mustBeDirectory != 0:
		return enotdir
	default:
		f.disk, err = p.config.Folder.Open(local, hostFlags(f.flags))
	}
	if err != nil {
		return outcome(err)
	}
	return p.install(f)
}

// hostFlags leaves appending out, since every write has its offset.
func hostFlags(flags uint32) int {
	host := [...]int{os.O_RDONLY, writeOnly: os.O_WRONLY, readWrite: os.O_RDWR, accessMode: os.O_RDWR}[flags&accessMode]
	for flag, onHost := range map[uint32]int{create: os.O_CREATE, exclusive: os.O_EXCL, truncate: os.O_TRUNC} {
		if flags&flag != 0 {
			host |= onHost
		}
	}
	return host
}

const removeDirectory = 0x200

func (p *Process) unlink(local string, a arguments) result {
	switch info, err := p.root().Lstat(local); {
	case err != nil:
		return outcome(err)
	case info.IsDir() && a[2]&removeDirectory == 0:
		return eisdir
	case !info.IsDir() && a[2]&removeDirectory != 0:
		return enotdir
	}
	return outcome(p.root().Remove(local))
}

func (p *Process) rename(from string, a arguments) result {
	to, failure := p.resolve(a[2], a[3])
	if failure != 0 {
		return failure
	}
	return outcome(p.root().Rename(from, to))
}

func (p *Process) mkdir(local string, _ arguments) result {
	return outcome(p.root().Mkdir(local, 0o777))
}

// exists serves the calls that ask for or set a file's rights and times, which the program cannot see.
func (p *Process) exists(local string, _ arguments) result {
	_, err := p.root().Stat(local)
	return outcome(err)
}

// setTimes takes a nil path for the open file itself.
func (p *Process) setTimes(a arguments) result {
	if a[1] == 0 {
		return ifOpen(0)(p, a)
	}
	return onPath((*Process).exists)(p, a)
}

// readlink finds no links, since every other call follows them.
func (p *Process) readlink(local string, a arguments) result {
	if failure := p.exists(local, a); failure != 0 {
		return failure
	}
	return einval
}

func (p *Process) truncate(local string, size int64) result {
	disk, err := p.config.Folder.Open(local, os.O_WRONLY)
	if err != nil {
		return outcome(err)
	}
	defer disk.Close()
	return (&file{kind: regular, flags: writeOnly, disk: disk}).resize(size)
}

func (p *Process) chdir(local string, _ arguments) result {
	switch info, err := p.root().Stat(local); {
	case err != nil:
		return outcome(err)
	case !info.IsDir():
		return enotdir
	}
	p.folder = local
	return 0
}

func (p *Process) fchdir(f *file, a arguments) result {
	if f.kind != directory {
		return enotdir
	}
	return p.chdir(f.name, a)
}

func (p *Process) getcwd(a arguments) result {
	name := path.Join(mountPoint, p.folder) + "\x00"
	if uint32(len(name)) > a[1] {
		return erange
	}
	p.put(a[0], []byte(name))
	return result(len(name))
}
