package replay

import (
	"fmt"
	"math"

	"github.com/quintet-sim/quintet/sched/plan"
)

// The running tasks and the bus are a closed queueing network, with one customer
// for each core. By mean value analysis, in Schweitzer's approximation, a transfer
// finds ahead of it the mean number of other cores that are at its bank.

// customer is a task that uses the bus.
type customer struct {
	*task
	// share is the part of its time that it spends at the bus, waiting or served.
	share float64
}

// contend sets the wait of every running task, unless nothing that bears on it has changed.
func (m *machine) contend() {
	if m.ideal || m.settled {
		return
	}
	m.settled = true
	customers := m.customers[:0]
	for i := range m.cores {
		if t := m.running(i); t.busy && t.cost.BusNs > 0 && !m.heldBack(t) {
			customers = append(customers, customer{task: t})
		}
	}
	m.customers = customers
	solve(customers, max(m.profile.Banks, 1))
}

// solve finds by Newton's method the total of the shares. With that total Q and k
// banks, a share q meets q = r / (away + r), where r = 1 + (Q − q) / k.
func solve(customers []customer, banks float64) {
	const steps, precision = 30, 1e-7
	total := float64(len(customers))
	for range steps {
		excess, slope := -total, -1.0
		for i := range customers {
			c := &customers[i]
			b := float64(banks*(c.away+1)) + total + 1
			root := math.Sqrt(max(float64(b*b)-float64(4*(banks+total)), precision))
			c.share = min(2*(banks+total)/(b+root), 1)
			excess, slope = excess+c.share, slope+(1-c.share)/root
		}
		if excess > -precision || slope >= 0 {
			break
		}
		total -= excess / slope
	}
	for _, c := range customers {
		c.waitNs = float64(c.cost.BusNs * (max(total-c.share, 0) / banks))
	}
}

// boot has all cores start at once and at top speed, as they do before the scheduler's first step.
func (m *machine) boot() {
	if m.ideal || m.profile.Boot == (plan.Cost{}) {
		return
	}
	for i := range m.cores {
		m.cores[i].task = task{cost: m.profile.Boot, busy: true, left: 1}
		m.retime(i)
	}
	m.contend()
	end := m.next(0)
	for i := range m.cores {
		c := &m.cores[i]
		c.due = end
		m.spend(i, &c.task, end)
		c.busy = false
	}
	m.now, m.settled, m.result.bus = end, false, busUse{}
}

// busUse sums up the tasks that have run. Its times are in nanoseconds.
type busUse struct {
	// busy includes waited. traced is what the same work waited in the trace.
	busy, waited, traced float64
}

// add takes in a part of a task, all of which would last ns.
func (u *busUse) add(t *task, part, ns float64) {
	u.busy += float64(part * ns)
	u.waited += float64(part * t.waitNs)
	u.traced += float64(part * t.tracedWaitNs)
}

func (u busUse) plus(more busUse) busUse {
	return busUse{u.busy + more.busy, u.waited + more.waited, u.traced + more.traced}
}

// Beyond these parts of the tasks' time, in the replay and in the trace, power has been seen to be over 5% off.
const doubtfulWait, doubtfulTracedWait = 0.15, 0.5

// warnings says if the bus weighs so much that its model's errors, and what replay leaves out, may show.
func (u *busUse) warnings() []string {
	const may = "Replay has only mean figures for the bus, and leaves out changes in L2 misses, so it may be more than 5% off: check the result with 'quintet run'."
	switch {
	case u.waited > doubtfulWait*u.busy:
		return []string{fmt.Sprintf("The cores wait for the bus for %.0f%% of their busy time. %s", 100*u.waited/u.busy, may)}
	case u.traced > doubtfulTracedWait*u.busy:
		return []string{"The trace's tasks waited long for the bus, which hides their own cost. " + may}
	}
	return nil
}
