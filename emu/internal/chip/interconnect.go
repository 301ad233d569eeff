package chip

import (
	"github.com/quintet-sim/quintet/emu/internal/addrmap"
	"github.com/quintet-sim/quintet/emu/internal/cpu"
)

// request tells the arbiter of a master's next burst.
func (ch *Chip) request(m *master) {
	if !m.requested && !m.port.Empty() {
		ch.requestHead(m)
	}
}

func (ch *Chip) requestHead(m *master) {
	m.requested = true
	ch.requests++
	if ch.banks != 0 {
		ch.requestLayer(m)
		return
	}
	ch.bus.Request(m.number, m.port.ReadyPs())
}

// grant carries out the next burst. It returns the core that this has made due, if any. If it signals, others may be due earlier too.
func (ch *Chip) grant() (woken *Node, signals bool) {
	nowPs := ch.bus.NextGrantPs()
	number, waited := ch.bus.Grant()
	m := ch.masters[number]
	n := m.node
	cycles, signals := ch.serveBurst(m, m.port.Head(), nowPs)
	n.Core.Count.BusWaitCycles += waited
	endPs := ch.bus.Release(cycles)
	m.port.Granted(endPs)
	m.requested = false
	ch.requests--
	if ch.banks != 0 {
		ch.leaveLayer(n, waited)
	}
	if m.engine {
		ch.continueDMA(n, endPs)
	}
	ch.request(m)
	if ch.duePs[n.id] != never {
		return nil, signals
	}
	ch.reschedule(n)
	if ch.duePs[n.id] == never {
		return nil, signals
	}
	return n, signals
}

// serveBurst moves the data of a burst that is granted at nowPs, and counts it.
// It returns its bus cycles, and whether it may send a signal.
func (ch *Chip) serveBurst(m *master, b *cpu.Burst, nowPs uint64) (cycles uint64, signals bool) {
	count := &m.node.Core.Count
	switch {
	case b.Kind <= cpu.Drain: // private RAM, whose data has moved already
		cycles = ch.l2Access(count, b, m.l2Base, b.Kind == cpu.Drain)
	case m.engine:
		cycles, signals = ch.serveDMA(m, b, nowPs), true
	default:
		r := ch.regions.Find(b.Addr)
		cycles, signals = ch.targetOf(r).serve(m, b, nowPs), r.Caching == addrmap.Uncached
	}
	count.BusTransfers++
	count.BusCycles += cycles
	return cycles, signals
}
