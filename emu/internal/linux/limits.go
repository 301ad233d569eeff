package linux

import "fmt"

const (
	limitOfStack, limitOfFiles = 3, 7
	resources                  = 16
	unlimited                  = mask
)

// limit is a resource's soft and hard limit.
type limit struct{ soft, hard uint32 }

func (p *Process) limit(resource uint32) limit {
	if l, set := p.limits[resource]; set {
		return l
	}
	switch resource {
	case limitOfStack:
		return limit{p.stackBytes(), p.stackBytes()}
	case limitOfFiles:
		return limit{mostDescriptors, mostDescriptors}
	}
	return limit{unlimited, unlimited}
}

// setLimit keeps a limit for the program to read again, but does not enforce it. As for any user, a hard limit cannot rise.
func (p *Process) setLimit(resource uint32, to limit) result {
	switch {
	case p.call.badAddress || resource >= resources:
		return einval
	case resource == limitOfStack && to.soft > p.stackBytes():
		p.warn(fmt.Sprintf("the program asked for a larger stack, and got EPERM: it has %d KB", p.stackBytes()>>10))
		return eperm
	case to.soft > to.hard:
		return einval
	case to.hard > p.limit(resource).hard:
		return eperm
	}
	p.limits[resource] = to
	return 0
}

func (p *Process) getrlimit(a arguments) result {
	l := p.limit(a[0])
	p.putWords(a[1], l.soft, l.hard)
	return 0
}

func (p *Process) setrlimit(a arguments) result {
	w := p.words(a[1], 2)
	return p.setLimit(a[0], limit{w[0], w[1]})
}

// prlimit does both, with limits of 64 bits.
func (p *Process) prlimit(a arguments) result {
	old := p.limit(a[1])
	if a[2] != 0 {
		w := p.words(a[2], 4)
		narrow := func(low, high uint32) uint32 { return uint32(min(uint64(wide(low, high)), unlimited)) }
		if failure := p.setLimit(a[1], limit{narrow(w[0], w[1]), narrow(w[2], w[3])}); failure != 0 {
			return failure
		}
	}
	high := func(low uint32) uint32 {
		if low == unlimited {
			return unlimited
		}
		return 0
	}
	p.putWords(a[3], old.soft, high(old.soft), old.hard, high(old.hard))
	return 0
}
