package linux

import (
	"fmt"
	"math/bits"
)

const (
	sigkill, sigsegv, sigalrm, sigstop = 9, 11, 14, 19
	sigvtalrm, sigprof                 = 26, 27
	lastSignal                         = 64
)

var signalNames = map[uint32]string{
	2: "SIGINT", 4: "SIGILL", 6: "SIGABRT", 8: "SIGFPE", sigkill: "SIGKILL", 10: "SIGUSR1", sigsegv: "SIGSEGV", 12: "SIGUSR2",
	13: "SIGPIPE", sigalrm: "SIGALRM", 15: "SIGTERM",
}

// signalSet has bit n-1 for signal n.
type signalSet uint64

func only(signal uint32) signalSet { return 1 << (signal - 1) }

const (
	unblockable = signalSet(1<<(sigkill-1) | 1<<(sigstop-1))
	// harmless are SIGCHLD to SIGURG, and SIGWINCH: nothing could continue a stopped program.
	harmless = signalSet(0x7f<<16 | 1<<27)
)

// A handler's special values, and its flags.
const (
	byDefault, ignored = 0, 1

	hasRestorer = 0x0400_0000
	mayNest     = 0x4000_0000
	onlyOnce    = 0x8000_0000
)

type signalAction struct {
	handler, flags, restorer uint32
	blocks                   signalSet
}

type signalState struct {
	actions          [lastSignal]signalAction
	pending, blocked signalSet
	// While suspended, the set that was blocked before is kept to be restored.
	suspended bool
	kept      signalSet
}

func (s *signalState) due() signalSet { return s.pending &^ s.blocked }

// suspend blocks another set until a sleep ends.
func (s *signalState) suspend(blocked signalSet) {
	s.suspended, s.kept, s.blocked = true, s.blocked, blocked
}

func (p *Process) signalSet(addr uint32) signalSet {
	w := p.words(addr, 2)
	return signalSet(wide(w[0], w[1])) &^ unblockable
}

func (p *Process) putSignalSet(addr uint32, s signalSet) { p.putWords(addr, uint32(s), uint32(s>>32)) }

func (p *Process) raise(signal uint32) { p.signals.pending |= only(signal) }

// kill takes the signal from one argument. The only process is the program's own.
func kill(index int) handler {
	return func(p *Process, a arguments) result {
		switch {
		case a[index] > lastSignal:
			return einval
		case int32(a[0]) > 0 && a[0] != processID:
			return esrch
		case a[index] != 0:
			p.raise(a[index])
		}
		return 0
	}
}

func (p *Process) sigaction(a arguments) result {
	if a[0]-1 >= lastSignal || a[1] != 0 && only(a[0])&unblockable != 0 {
		return einval
	}
	action := &p.signals.actions[a[0]-1]
	old := *action
	if a[1] != 0 {
		if w, blocks := p.words(a[1], 3), p.signalSet(a[1]+12); !p.call.badAddress {
			*action = signalAction{w[0], w[1], w[2], blocks}
		}
	}
	p.putWords(a[2], old.handler, old.flags, old.restorer, uint32(old.blocks), uint32(old.blocks>>32))
	return 0
}

func (p *Process) sigprocmask(a arguments) result {
	const block, unblock, replace = 0, 1, 2
	s := &p.signals
	old := s.blocked
	switch {
	case a[1] == 0:
	case a[0] == block:
		s.blocked |= p.signalSet(a[1])
	case a[0] == unblock:
		s.blocked &^= p.signalSet(a[1])
	case a[0] == replace:
		s.blocked = p.signalSet(a[1])
	default:
		return einval
	}
	p.putSignalSet(a[2], old)
	return 0
}

func (p *Process) sigpending(a arguments) result {
	p.putSignalSet(a[0], p.signals.pending)
	return 0
}

func (p *Process) sigsuspend(a arguments) result {
	p.signals.suspend(p.signalSet(a[0]))
	return p.pause(a)
}

func (p *Process) pause(arguments) result {
	p.sleepUntil(never)
	return 0
}

// A handler's stack holds a siginfo_t and a ucontext_t. These are offsets in the two together.
const (
	contextAt        = 128
	registersAt      = contextAt + 32
	blockedAt        = contextAt + 104
	signalFrameBytes = contextAt + 744
)

// deliverSignal ends the program or enters a handler, if a signal asks for that.
func (p *Process) deliverSignal() {
	s := &p.signals
	// The helpers must not be cut in two, so the timer tries again.
	for s.due() != 0 && !p.call.exited && p.call.R[15] < firstHelper {
		signal := uint32(bits.TrailingZeros64(uint64(s.due()))) + 1
		s.pending &^= only(signal)
		switch handler := s.actions[signal-1].handler; {
		case handler == ignored, handler == byDefault && only(signal)&harmless != 0:
		case handler == byDefault:
			p.terminate(signal)
		default:
			p.enterHandler(signal)
		}
	}
}

// terminate gives the status that a shell would.
func (p *Process) terminate(signal uint32) {
	text := fmt.Sprint("the program was ended by signal ", signal)
	if name, known := signalNames[signal]; known {
		text += ", " + name
	}
	p.warn(text)
	p.exit(128 + int(signal))
}

func (p *Process) enterHandler(signal uint32) {
	s, c := &p.signals, &p.call
	action, restored := &s.actions[signal-1], s.blocked
	if s.suspended {
		s.suspended, restored = false, s.kept
	}
	p.interrupt()
	c.badAddress = false
	sp := (c.R[13] - signalFrameBytes) &^ 7
	p.put(sp, make([]byte, signalFrameBytes))
	p.putWords(sp, signal, 0, 0, processID, userID)
	p.putWords(sp+registersAt, append(c.R[:], c.CPSR)...)
	p.putSignalSet(sp+blockedAt, restored)
	if c.badAddress {
		p.terminate(sigsegv)
		return
	}
	c.R[0], c.R[1], c.R[2], c.R[13], c.R[14] = signal, sp, sp+contextAt, sp, signalReturn
	if action.flags&hasRestorer != 0 {
		c.R[14] = action.restorer
	}
	c.R[15], c.CPSR = action.handler&^1, userMode|action.handler&1*thumbBit
	s.blocked |= action.blocks
	if action.flags&mayNest == 0 {
		s.blocked |= only(signal)
	}
	if action.flags&onlyOnce != 0 {
		action.handler = byDefault
	}
}

func (p *Process) sigreturn(arguments) result {
	const flags = 0xf800_0000
	c := &p.call
	saved := p.words(c.R[13]+registersAt, 17)
	p.signals.blocked = p.signalSet(c.R[13] + blockedAt)
	if c.badAddress {
		p.terminate(sigsegv)
	}
	c.R, c.CPSR = [16]uint32(saved), userMode|saved[16]&(flags|thumbBit)
	return result(c.R[0])
}
