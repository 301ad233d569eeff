package replay

import (
	"cmp"
	"math"

	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/internal/handover"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/trace"
)

// machine stands in for the chip.
type machine struct {
	profile *plan.Profile
	plan    *plan.Plan
	ideal   bool
	load    float64

	now   sched.Nanoseconds
	cores []core
	// parse is the master's task while it has none in cores.
	parse task
	// frames holds those that have been parsed.
	frames []*sched.Frame
	shown  int
	result Result

	// settled is set while the tasks' waits for the bus hold. customers is room for working them out.
	settled   bool
	customers []customer
}

type core struct {
	task
	point int
	// sleep is the setting; the core is asleep while it has that and no task.
	sleep bool
	// stoppedUntil is the end of a frequency switch, of waking, or of a command's delay.
	stoppedUntil sched.Nanoseconds
	// wakesUntil is the end of its last waking.
	wakesUntil sched.Nanoseconds
	// due is the last result of next.
	due sched.Nanoseconds
}

type task struct {
	cost plan.Cost
	busy bool
	// left is the part of it that is still to run, and cycles what it has taken.
	left, cycles float64
	// tracedWaitNs is the wait for the bus that has been taken out of cost, and waitNs what takes its place.
	tracedWaitNs, waitNs float64
	// These follow its core's operating point. runNs is the time of its RunCycles,
	// and away its time off the bus, for each unit of time that it holds it.
	runNs, away float64
	wave
}

// The methods below are those of plan.Cost, with the wait for the bus. They are
// most of a replay's work, so they copy neither cost nor point.

func (t *task) stallNs() float64 { return t.cost.StallNs + t.waitNs }

func (t *task) ns() float64 { return t.runNs + t.stallNs() }

func (t *task) cyclesAndPJ(at *trace.Point) (cycles, dynamicPJ float64) {
	c, stalled := &t.cost, t.stallNs()*at.MHz/1000
	return c.RunCycles + stalled, float64(c.RunCycles*at.RunCyclePJ) + float64(stalled*at.StallCyclePJ) + float64(c.L1PJPerSquareVolt*at.Volts*at.Volts) + c.L2PJ
}

func newMachine(profile *plan.Profile, p *plan.Plan, o Options) *machine {
	m := &machine{profile: profile, plan: p, ideal: o.Ideal, load: cmp.Or(o.load, 1), cores: make([]core, 1+p.Setup.Slaves)}
	m.result = Result{Frames: len(profile.Stream), EnergyPJ: make([]float64, len(m.cores)), rests: make([]rest, len(m.cores))}
	for i := range m.cores {
		m.cores[i].point = len(profile.Chip.Points) - 1
		m.result.busyNs = append(m.result.busyNs, make([]float64, len(profile.Chip.Points)))
	}
	return m
}

func (m *machine) at(c *core) *trace.Point { return &m.profile.Chip.Points[c.point] }

// retime follows a change of a core's task or point.
func (m *machine) retime(core int) {
	m.settled = false
	if t := m.running(core); t.busy {
		t.runNs = t.cost.RunCycles * 1000 / m.at(&m.cores[core]).MHz
		t.away = max((t.runNs+t.cost.StallNs)/t.cost.BusNs-1, 0)
	}
}

// running returns the task that a core works on.
func (m *machine) running(core int) *task {
	if c := &m.cores[core]; core > 0 || c.busy {
		return &c.task
	}
	return &m.parse
}

// next returns when a core's task ends or reaches its wave's next stage, if nothing changes.
func (m *machine) next(core int) sched.Nanoseconds {
	c, t := &m.cores[core], m.running(core)
	if !t.busy || m.heldBack(t) {
		return sched.Never
	}
	return max(m.now, c.stoppedUntil) + sched.Nanoseconds(math.Ceil((t.left-t.stageEnd())*t.ns()))
}

// advance moves on to the next end of a task, or to limit, and tells the engine
// what has ended. It reports false if nothing will ever happen.
func (m *machine) advance(limit sched.Nanoseconds, engine *sched.Engine) bool {
	if n := len(m.frames); !m.parse.busy && n < m.result.Frames && n-m.shown < m.plan.Setup.Depth {
		m.wake(0)
		m.assign(&m.parse, m.mastersCost(&m.profile.Work[n].Parse))
		m.retime(0)
	}
	for {
		m.contend()
		until := limit
		for i := range m.cores {
			m.cores[i].due = m.next(i)
			until = min(until, m.cores[i].due)
		}
		if until == sched.Never {
			return false
		}
		if m.runUntil(until, engine) || until == limit {
			break
		}
	}
	if m.cores[0].due != m.now {
		m.wake(0)
	}
	return true
}

// runUntil reports whether a task has ended.
func (m *machine) runUntil(until sched.Nanoseconds, engine *sched.Engine) (ended bool) {
	for i := range m.cores {
		t := m.running(i)
		m.spend(i, t, until)
		if m.cores[i].due != until {
			continue
		}
		m.settled = false
		if t.nextStage() {
			continue
		}
		t.busy, ended = false, true
		m.retime(i)
		if t == &m.parse {
			engine.Add(m.parsed())
		} else {
			engine.Ended(i, uint32(min(t.cycles, math.MaxUint32)))
		}
	}
	m.now = until
	return ended
}

// spend charges a core for the time up to until.
func (m *machine) spend(core int, t *task, until sched.Nanoseconds) {
	c := &m.cores[core]
	at, energy := m.at(c), &m.result.EnergyPJ[core]
	from := min(max(m.now, c.stoppedUntil), until)
	leakMW := at.CoreLeakMW + at.CacheLeakMW
	mw := leakMW
	if !t.busy && c.sleep {
		mw = m.profile.Chip.SleepMW
	}
	pj := float64(float64(until-from) * mw)
	*energy += float64(float64(from-m.now)*leakMW) + pj
	if c.due == sched.Never {
		rest := &m.result.rests[core]
		rest.ns, rest.pj = rest.ns+float64(until-from), rest.pj+pj
		return
	}
	if until == from && c.due != until {
		return
	}
	ns, part := t.ns(), t.left-t.stageEnd()
	if c.due != until {
		part = min(part, float64(until-from)/ns)
	}
	cycles, dynamicPJ := t.cyclesAndPJ(at)
	t.left -= part
	m.result.busyNs[core][c.point] += float64(part * ns)
	t.cycles += float64(part * cycles)
	*energy += float64(part * dynamicPJ)
	m.result.bus.add(t, part, ns)
}

func (m *machine) parsed() *sched.Frame {
	index := len(m.frames)
	in := &m.profile.Stream[index]
	f := &sched.Frame{
		Timing: m.plan.Timings[index], Index: index, Type: in.Type, Slices: make([]sched.Slice, in.Slices),
		ParseCycles: uint32(min(m.parse.cycles, math.MaxUint32)),
	}
	work := &m.profile.Work[index]
	for i, bytes := range work.Bytes {
		f.Slices[i].Bytes = bytes
	}
	work.Shape(f)
	for _, parent := range in.Parents {
		f.Parents = append(f.Parents, m.frames[parent])
	}
	m.frames = append(m.frames, f)
	return f
}

// mastersCost makes the master's work free in an ideal replay.
func (m *machine) mastersCost(cost *plan.Cost) *plan.Cost {
	if m.ideal {
		return &noCost
	}
	return cost
}

var noCost plan.Cost

// assign keeps the traced waits for the bus only in an ideal replay, which models none.
func (m *machine) assign(t *task, cost *plan.Cost) {
	*t = task{cost: *cost, busy: true, left: 1}
	if m.load != 1 {
		t.cost = cost.Times(m.load)
	}
	if !m.ideal {
		t.cost, t.tracedWaitNs = t.cost.Alone(), t.cost.WaitNs
	}
}

// hold stops a core's clock for a while longer.
func (m *machine) hold(c *core, ns float64) {
	c.stoppedUntil = max(m.now, c.stoppedUntil) + sched.Nanoseconds(ns)
}

// wake charges a core that is asleep for leaving that state.
func (m *machine) wake(core int) {
	if c := &m.cores[core]; c.sleep && !m.running(core).busy && m.now >= c.wakesUntil && (core > 0 || !m.ideal) {
		m.hold(c, m.profile.Chip.WakeNs)
		c.wakesUntil = c.stoppedUntil
		m.result.EnergyPJ[core] += m.profile.Chip.WakePJ
	}
}

func (m *machine) start(core int, cost *plan.Cost) {
	c := &m.cores[core]
	m.wake(core)
	m.assign(&c.task, cost)
	m.retime(core)
	if core > 0 && !m.ideal {
		m.hold(c, handover.Ns(m.profile.Chip.SignalNs, m.at(&m.cores[0]).MHz))
	}
}

func (m *machine) Decode(core int, f *sched.Frame, slice int) {
	m.start(core, &m.profile.Work[f.Index].Decode[slice])
}

func (m *machine) Deblock(core int, f *sched.Frame, first, end int) {
	work := &m.profile.Work[f.Index]
	sum := work.Deblock[first]
	for _, cost := range work.Deblock[first+1 : end] {
		sum = sum.Add(cost)
	}
	if core == 0 {
		m.start(core, m.mastersCost(&sum))
		return
	}
	m.start(core, &sum)
	m.cores[core].wave = wave{frame: f.Index, slice: first, lag: work.WaveLag(first)}
}

func (m *machine) Stop(core int) {
	m.cores[core].busy = false
	m.retime(core)
}

func (m *machine) SetPower(core, point int, sleep bool) {
	c, chip := &m.cores[core], &m.profile.Chip
	if !sleep {
		m.wake(core)
	}
	if point != c.point && !m.ideal {
		ns := chip.SwitchNs
		if chip.Points[point].Volts != m.at(c).Volts {
			ns = chip.VoltageSwitchNs
		}
		m.hold(c, ns)
		m.result.EnergyPJ[core] += chip.SwitchPJ
	}
	c.point, c.sleep = point, sleep
	m.retime(core)
}

func (m *machine) Show(f *sched.Frame) {
	m.shown++
	if f.Complete() {
		m.result.Displayed++
	} else {
		m.result.Missed[f.Type]++
	}
}

func (m *machine) Enter(sched.Part) {}
func (m *machine) Log(*sched.Frame) {}
