package linux

import "math/rand/v2"

const processID, userID = 100, 1000

func (p *Process) uname(a arguments) result {
	const fieldBytes = 65
	var fields [6 * fieldBytes]byte
	for i, text := range []string{"Linux", "quintet", "6.1.0", "#1", "armv5tejl", "(none)"} {
		copy(fields[i*fieldBytes:], text)
	}
	p.put(a[0], fields[:])
	return 0
}

func (p *Process) sysinfo(a arguments) result {
	words := [16]uint32{0: uint32(p.call.nowPs / psPerSecond), 4: p.config.RAMBytes, 5: p.space.freeBytes(), 10: 1, 13: 1}
	p.putWords(a[0], words[:]...)
	return 0
}

func (p *Process) getaffinity(a arguments) result {
	p.putWords(a[2], 1)
	return 4
}

// randomBytes are the same in every run.
func (p *Process) randomBytes(size uint32) []byte {
	p.random++
	source, data := rand.NewPCG(p.random, 0), make([]byte, size)
	for i := range data {
		data[i] = byte(source.Uint64())
	}
	return data
}

func (p *Process) getrandom(a arguments) result {
	if p.usable(a[0], a[1], mayWrite) {
		p.put(a[0], p.randomBytes(a[1]))
	}
	return result(a[1])
}
