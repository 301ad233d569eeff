package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/internal/offline"
	"github.com/quintet-sim/quintet/sched/internal/timetable"
	"github.com/quintet-sim/quintet/sched/trace"
)

// unplanned is a GOP that is beyond a planner. It matches ErrUnsolved, as one beyond the first level does.
type unplanned struct{ error }

func (unplanned) Is(target error) bool { return target == ErrUnsolved }

// schedule gives the plan its policy's timetable, and returns the delay that the planner asks for.
func (p *Plan) schedule(o Options, chip *trace.Chip, gop GOP, profile *Profile) (delay int, _ error) {
	if len(gop) == 0 {
		return 0, unplanned{fmt.Errorf("policy %s needs a periodic GOP", o.Policy)}
	}
	problem := o.graph(chip, gop, profile, float64(sched.SlotsPerFrame*p.Setup.SlotNs))
	planned, err := offline.Planners[o.Policy](problem)
	if err != nil {
		return 0, unplanned{fmt.Errorf("policy %s cannot plan this stream: %w", o.Policy, err)}
	}
	if planned.Delay > MostDelay && o.Delay == nil {
		return 0, unplanned{fmt.Errorf("policy %s asks for a delay of %d frames, and the limit is %d: use a shorter GOP", o.Policy, planned.Delay, MostDelay)}
	}
	if planned.Overloaded {
		p.Warnings = append(p.Warnings, fmt.Sprintf("The times that %s plans for do not fit a GOP's period even at top speed, so its plan promises nothing.", o.Policy))
	}
	if o.Delay != nil && *o.Delay < planned.Delay {
		p.Warnings = append(p.Warnings, fmt.Sprintf("The plan of %s needs a delay of %d, in frame periods, and has %d.", o.Policy, planned.Delay, *o.Delay))
	}
	p.Setup.Timetable = timetableOf(problem, planned).Encode()
	return planned.Delay, nil
}

// graph returns a planner's problem.
func (o *Options) graph(chip *trace.Chip, gop GOP, profile *Profile, frameNs float64) *offline.Problem {
	p := &offline.Problem{
		FrameNs: frameNs, Slaves: o.Slaves, InOrder: o.DeblockOnSlaves || !o.Ideal, MostDelay: *cmp.Or(o.Delay, new(-1)),
		IdleMW: LeakMW(chip.Points[0]), SleepMW: chip.SleepMW, WakeNs: chip.WakeNs, WakePJ: chip.WakePJ,
	}
	for _, from := range chip.Points {
		row := make([]float64, len(chip.Points))
		for k, to := range chip.Points {
			if !o.Ideal {
				row[k], p.SwitchPJ = chip.SwitchNs, chip.SwitchPJ
			}
			if !o.Ideal && from.Volts != to.Volts {
				row[k] = chip.VoltageSwitchNs
			}
		}
		p.SwitchNs = append(p.SwitchNs, row)
	}
	seen := make([][]*Work, len(gop))
	for i, f := range profile.Stream {
		if k := f.Display % len(gop); gop.allows(k, f.Type) {
			seen[k] = append(seen[k], &profile.Work[i])
		}
	}
	windows, preroll := gop.Windows(), gop.preroll()
	for k, f := range gop {
		period := k - widestWindow
		for period+windows[(period+widestWindow*len(gop))%len(gop)] < k {
			period++
		}
		frame := offline.GOPFrame{Parents: f.Parents, ArrivalNs: float64(max(period+preroll, 0)) * frameNs, ExpiryNs: float64(k+preroll+1) * frameNs}
		if seen[k] == nil { // the profile is shorter than the GOP
			seen[k] = profile.framesOf(f.Type)
		}
		for slice := range f.Slices {
			frame.Slices = append(frame.Slices, o.samples(chip, seen[k], slice))
		}
		p.Frames = append(p.Frames, frame)
	}
	return p
}

// samples returns what a slice took in some frames. One that none of them has is like their others.
func (o *Options) samples(chip *trace.Chip, frames []*Work, slice int) (costs []offline.Cost) {
	if !slices.ContainsFunc(frames, func(w *Work) bool { return slice < len(w.Decode) }) {
		slice %= len(frames[0].Decode)
	}
	for _, w := range frames {
		var cost Cost
		var c offline.Cost
		if slice < len(w.Decode) {
			cost, c.MasterNs = o.share(chip, w, slice)
		}
		for _, at := range chip.Points {
			// A task takes some time, so that the order of any two is clear.
			ns := max(cost.Ns(at)+o.handOverNs(chip), 1)
			c.Ns, c.PJ = append(c.Ns, ns), append(c.PJ, cost.DynamicPJ(at)+float64(ns*LeakMW(at)))
		}
		costs = append(costs, c)
	}
	return costs
}

// timetableOf folds the tasks of GOP 0 into one round, in which each slave has its own in order of their starts.
func timetableOf(p *offline.Problem, planned *offline.Plan) *timetable.Timetable {
	t := &timetable.Timetable{Positions: make([]timetable.Position, len(p.Frames)), Slaves: make([][]timetable.Task, p.Slaves), Rests: planned.Rests}
	roundNs := int64(len(p.Frames)) * int64(p.FrameNs)
	for _, in := range planned.Tasks {
		start, at := int64(math.Round(in.StartNs)), &t.Positions[in.Position]
		at.Slices, at.LastStartNs = at.Slices+1, max(at.LastStartNs, start)
		rounds := start / roundNs
		within := func(ns float64) int64 { return int64(math.Round(ns)) - rounds*roundNs }
		task := timetable.Task{
			Frame: in.Position - int(rounds)*len(p.Frames), Slice: in.Slice, Point: in.Point,
			ReleaseNs: within(in.ReleaseNs), StartNs: within(in.StartNs), EndNs: within(in.EndNs),
		}
		if in.SlowNs > in.WorstNs {
			task.WorstNs, task.Patience = int64(wholeNs(in.WorstNs)), int(min(in.SlowNs/(in.SlowNs-in.WorstNs), 1<<16)*(1<<timetable.PatienceBits))
		}
		t.Slaves[in.Slave] = append(t.Slaves[in.Slave], task)
	}
	for _, tasks := range t.Slaves {
		slices.SortStableFunc(tasks, func(a, b timetable.Task) int { return cmp.Compare(a.StartNs, b.StartNs) })
	}
	return t
}
