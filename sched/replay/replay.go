// Package replay runs the master's own scheduler code on a profile, in place of
// the chip. A task's time and energy follow from its cost and its core's
// operating point; cores slow each other as they wait for the bus.
//
// [Plan] also settles a run's policy, λ and delay, for the chip too, since it
// finds the last two by replaying.
package replay

import (
	"context"
	"errors"
	"fmt"

	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/plan"
)

// Options are the choices for a replay, beside its plan.
type Options struct {
	// Ideal makes the master's work, signals and frequency switches free, as in the paper.
	Ideal bool

	// policy replaces the one that the plan names.
	policy sched.Policy
	// load scales every task's cost; 0 stands for 1.
	load float64
	// stopAfter ends the replay once that many frames have been shown; 0 stands for all.
	stopAfter int
	// observer may be nil.
	observer *observer
}

// Result is what a replay did.
type Result struct {
	Frames, Displayed int
	// Missed is by frame type.
	Missed [sched.FrameTypes]int
	// Ns is the time up to the last frame's display.
	Ns sched.Nanoseconds
	// EnergyPJ is by core, the master first, with its cache accesses.
	EnergyPJ []float64

	// busyNs is by core and operating point.
	busyNs [][]float64
	// rests is by core.
	rests []rest
	bus   busUse
}

// rest is the time for which a core was idle or asleep, and its energy.
type rest struct{ ns, pj float64 }

// SlavesMW returns the mean power of all slaves together.
func (r *Result) SlavesMW() float64 {
	sum := 0.0
	for _, pj := range r.EnergyPJ[1:] {
		sum += pj
	}
	return sum / float64(r.Ns)
}

// Run replays a profile under a plan that was made for its stream.
func Run(profile *plan.Profile, p *plan.Plan, o Options) (*Result, error) {
	return run(context.Background(), profile, p, o)
}

func newEngine(p *plan.Plan, policy sched.Policy, chip sched.Chip) *sched.Engine {
	engine := sched.NewEngine(&p.Setup, policy, chip)
	engine.Overlap()
	return engine
}

func run(ctx context.Context, profile *plan.Profile, p *plan.Plan, o Options) (*Result, error) {
	if o.policy == nil {
		o.policy = sched.NewPolicy(&p.Setup)
		if o.policy == nil {
			return nil, fmt.Errorf("unknown policy %q", p.Setup.Policy)
		}
	}
	m := newMachine(profile, p, o)
	o.observer.attach(m)
	m.boot()
	engine := newEngine(p, o.policy, m)
	fallible, _ := o.policy.(interface{ Err() error })
	for steps := 0; ; steps++ {
		next := engine.Step(m.now)
		if steps%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if fallible != nil && fallible.Err() != nil {
			return nil, fallible.Err()
		}
		o.observer.stepped(engine.State())
		if engine.Done() || o.stopAfter > 0 && m.shown >= o.stopAfter {
			break
		}
		if !m.advance(next, engine) {
			return nil, errors.New("the policy left frames undecoded for ever")
		}
	}
	m.result.Ns = max(m.now, 1)
	return &m.result, nil
}
