package linux

import "math/bits"

// This file has the calls that wait for a file or another thread. Every open file
// is ready at once, and there is no other thread, so such a wait is only ever a sleep.

// sleepFor sleeps for the time at a timeout, and leaves there what is left of it. A nil timeout never ends.
// If maskAddr is not nil, the signals there are the blocked ones meanwhile.
func (p *Process) sleepFor(timeout timeAt, maskAddr uint32) result {
	wakePs := uint64(never)
	if timeout.addr != 0 {
		ps, valid := p.time(timeout)
		if !valid {
			return einval
		}
		wakePs = p.call.nowPs + ps
		p.putTime(timeout, 0)
	}
	if maskAddr != 0 {
		p.signals.suspend(p.signalSet(maskAddr))
	}
	p.sleepUntil(wakePs)
	p.clocks.remainder = timeout
	return 0
}

// pollFiles fills in the events of count pollfd structures, and returns how many have any.
func (p *Process) pollFiles(addr, count uint32) (ready result) {
	const readyToRead, readyToWrite, notOpen = 0x01, 0x04, 0x20
	if count > mostDescriptors {
		return einval
	}
	for i := range count {
		entry := p.words(addr+8*i, 2)
		events := entry[1] & (readyToRead | readyToWrite)
		if int32(entry[0]) < 0 {
			events = 0
		} else if p.file(entry[0]) == nil {
			events = notOpen
		}
		p.putWords(addr+8*i+4, events<<16|entry[1]&0xffff)
		ready += result(min(events, 1))
	}
	return ready
}

func (p *Process) poll(a arguments) result {
	ready := p.pollFiles(a[0], a[1])
	switch milliseconds := int32(a[2]); {
	case ready == 0 && milliseconds < 0:
		p.sleepUntil(never)
	case ready == 0:
		p.sleepUntil(p.call.nowPs + uint64(milliseconds)*(psPerSecond/1000))
	}
	return ready
}

func ppoll(wide bool) handler {
	return func(p *Process, a arguments) result {
		if ready := p.pollFiles(a[0], a[1]); ready != 0 {
			return ready
		}
		return p.sleepFor(timeAt{a[2], psPerNs, wide}, a[3])
	}
}

// selectFiles serves select, whose timeout has microseconds, and pselect6.
func selectFiles(unitPs uint64, wide bool) handler {
	return func(p *Process, a arguments) (ready result) {
		count := min(a[0], mostDescriptors)
		words := (count + 31) / 32
		for _, addr := range a[1:3] { // the sets to read and to write
			if addr == 0 {
				continue
			}
			set := p.words(addr, words)
			if count%32 != 0 {
				set[words-1] &= 1<<(count%32) - 1
			}
			for i, word := range set {
				for ; word != 0; word &= word - 1 {
					if p.file(uint32(32*i+bits.TrailingZeros32(word))) == nil {
						return ebadf
					}
					ready++
				}
			}
		}
		p.putWords(a[3], make([]uint32, words)...) // no file has an exception
		if ready != 0 {
			return ready
		}
		var maskAddr uint32
		if a[5] != 0 {
			maskAddr = p.words(a[5], 1)[0]
		}
		return p.sleepFor(timeAt{a[4], unitPs, wide}, maskAddr)
	}
}

func futex(wide bool) handler {
	const command, waitFor, waitUntil = 0x7f, 0, 9
	return func(p *Process, a arguments) result {
		op := a[1] & command
		switch {
		case op != waitFor && op != waitUntil:
			return 0
		case p.words(a[0], 1)[0] != a[2]:
			return eagain
		case a[3] == 0:
			return p.pause(a)
		}
		wakePs, valid := p.time(timeAt{a[3], psPerNs, wide})
		if !valid {
			return einval
		}
		if op == waitFor {
			wakePs += p.call.nowPs
		}
		p.sleepUntil(wakePs)
		return etimedout
	}
}
