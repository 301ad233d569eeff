package linux

import (
	"math"

	"github.com/quintet-sim/quintet/bus/memmap"
)

const (
	psPerSecond = 1_000_000_000_000
	psPerNs     = 1000
	psPerUs     = 1_000_000
	// ticksPerSecond is the unit of times.
	ticksPerSecond = 100
	// never is later than any run, and leaves room to add a time to it.
	never = math.MaxInt64
)

// clockState is what the program waits for.
type clockState struct {
	// It has been asleep since sleptPs, and wakes at wakePs. idlePs is the sum of its earlier sleeps.
	asleep                  bool
	sleptPs, wakePs, idlePs uint64
	// remainder is where an interrupted sleep tells what was left of it.
	remainder timeAt
	// alarms are the interval timers: real, virtual and for profiling.
	alarms [3]alarm
	// timerPs is what the chip's timer is set for, or 0.
	timerPs uint64
}

// alarm is off if atPs is 0.
type alarm struct{ atPs, intervalPs uint64 }

var alarmSignals = [...]uint32{sigalrm, sigvtalrm, sigprof}

// timeAt is a timespec or timeval in the program's memory, with fields of 32 or 64 bits.
type timeAt struct {
	addr   uint32
	unitPs uint64
	wide   bool
}

func (p *Process) putTime(at timeAt, ps uint64) {
	seconds, rest := uint32(ps/psPerSecond), uint32(ps%psPerSecond/max(at.unitPs, 1))
	if at.wide {
		p.putWords(at.addr, seconds, 0, rest, 0)
	} else {
		p.putWords(at.addr, seconds, rest)
	}
}

func (p *Process) time(at timeAt) (ps uint64, valid bool) {
	var seconds int64
	var rest uint64
	if at.wide {
		w := p.words(at.addr, 4)
		seconds, rest = wide(w[0], w[1]), uint64(w[2])
	} else {
		w := p.words(at.addr, 2)
		seconds, rest = int64(int32(w[0])), uint64(w[1])
	}
	return uint64(min(seconds, never/psPerSecond-1))*psPerSecond + rest*at.unitPs, seconds >= 0 && rest*at.unitPs < psPerSecond && !p.call.badAddress
}

// busyPs is the program's processor time.
func (p *Process) busyPs() uint64 { return p.call.nowPs - p.clocks.idlePs }

func clockGettime(wide bool) handler {
	const ofProcess, ofThread = 2, 3
	return func(p *Process, a arguments) result {
		ps := p.call.nowPs
		if a[0] == ofProcess || a[0] == ofThread || int32(a[0]) < 0 {
			ps = p.busyPs()
		}
		p.putTime(timeAt{a[1], psPerNs, wide}, ps)
		return 0
	}
}

func clockGetres(wide bool) handler {
	return func(p *Process, a arguments) result {
		p.putTime(timeAt{a[1], psPerNs, wide}, psPerNs)
		return 0
	}
}

func (p *Process) gettimeofday(a arguments) result {
	p.putTime(timeAt{addr: a[0], unitPs: psPerUs}, p.call.nowPs)
	p.putWords(a[1], 0, 0)
	return 0
}

func (p *Process) times(a arguments) result {
	const tickPs = psPerSecond / ticksPerSecond
	p.putWords(a[0], uint32(p.busyPs()/tickPs), 0, 0, 0)
	return result(p.call.nowPs / tickPs)
}

func (p *Process) getrusage(a arguments) result {
	const children = -1 & mask
	p.put(a[1], make([]byte, 72))
	if a[0] != children {
		p.putTime(timeAt{addr: a[1], unitPs: psPerUs}, p.busyPs())
	}
	return 0
}

func clockNanosleep(wide bool) handler {
	const absolute = 1
	return func(p *Process, a arguments) result {
		ps, valid := p.time(timeAt{a[2], psPerNs, wide})
		switch {
		case !valid:
			return einval
		case a[1]&absolute != 0:
			p.sleepUntil(ps)
		default:
			p.sleepUntil(p.call.nowPs + ps)
			p.clocks.remainder = timeAt{a[3], psPerNs, wide}
		}
		return 0
	}
}

func (p *Process) sleepUntil(wakePs uint64) {
	c := &p.clocks
	c.asleep, c.sleptPs, c.wakePs, c.remainder = true, p.call.nowPs, wakePs, timeAt{}
}

func (p *Process) wake() {
	c := &p.clocks
	c.asleep, c.idlePs = false, c.idlePs+p.call.nowPs-c.sleptPs
	if s := &p.signals; s.suspended { // no handler has ended the sleep
		s.suspended, s.blocked = false, s.kept
	}
	// The timers of processor time have stood still.
	for i := range c.alarms {
		if i > 0 && c.alarms[i].atPs != 0 {
			c.alarms[i].atPs += p.call.nowPs - c.sleptPs
		}
	}
}

// interrupt ends a sleep for a signal's handler.
func (p *Process) interrupt() {
	if c := &p.clocks; c.asleep {
		p.wake()
		p.putTime(c.remainder, c.wakePs-p.call.nowPs)
		p.call.R[0] = eintr
	}
}

// runningAlarms leaves out those of processor time while the program sleeps.
func (c *clockState) runningAlarms() []alarm {
	if c.asleep {
		return c.alarms[:1]
	}
	return c.alarms[:]
}

// checkClocks raises the alarms that are due, and ends a sleep that is over.
func (p *Process) checkClocks() {
	c, nowPs := &p.clocks, p.call.nowPs
	if c.asleep && nowPs >= c.wakePs {
		p.wake()
	}
	for i, a := range c.runningAlarms() {
		if a.atPs == 0 || a.atPs > nowPs {
			continue
		}
		p.raise(alarmSignals[i])
		c.alarms[i].atPs = 0
		if a.intervalPs != 0 {
			c.alarms[i].atPs = nowPs + a.intervalPs - (nowPs-a.atPs)%a.intervalPs
		}
	}
}

// setTimer works out the next event, and reports whether the kernel must set the timer.
func (p *Process) setTimer(rang bool) bool {
	const tickPs = psPerSecond / memmap.TimerHz
	c, nextPs := &p.clocks, uint64(never)
	if c.asleep {
		nextPs = c.wakePs
	}
	if p.signals.due() != 0 { // it was put off
		nextPs = p.call.nowPs + tickPs
	}
	for _, a := range c.runningAlarms() {
		if a.atPs != 0 {
			nextPs = min(nextPs, a.atPs)
		}
	}
	if nextPs >= never {
		nextPs, p.call.TimerTicks = 0, 0
	} else {
		p.call.TimerTicks = uint32(min((nextPs-p.call.nowPs+tickPs-1)/tickPs, math.MaxUint32))
	}
	changed := nextPs != c.timerPs
	c.timerPs = nextPs
	return changed || rang
}

func (p *Process) getitimer(a arguments) result {
	if a[0] >= uint32(len(alarmSignals)) {
		return einval
	}
	if old := p.clocks.alarms[a[0]]; a[1] != 0 {
		p.putTime(timeAt{addr: a[1], unitPs: psPerUs}, old.intervalPs)
		p.putTime(timeAt{addr: a[1] + 8, unitPs: psPerUs}, old.atPs-min(old.atPs, p.call.nowPs))
	}
	return 0
}

func (p *Process) setitimer(a arguments) result {
	intervalPs, intervalValid := p.time(timeAt{addr: a[1], unitPs: psPerUs})
	inPs, valid := p.time(timeAt{addr: a[1] + 8, unitPs: psPerUs})
	if !intervalValid || !valid || p.getitimer(arguments{a[0], a[2]}) != 0 {
		return einval
	}
	p.clocks.alarms[a[0]] = alarm{}
	if inPs != 0 {
		p.clocks.alarms[a[0]] = alarm{p.call.nowPs + inPs, intervalPs}
	}
	return 0
}
