package replay

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/bound"
	"github.com/quintet-sim/quintet/sched/external"
	"github.com/quintet-sim/quintet/sched/plan"
)

// session is one replay or a series of them, with the sum of their figures.
type session struct {
	ctx    context.Context
	series bool
	// process is that of an exec policy, once it has started.
	process *external.Process

	stats *Stats
	sum   Result
	// periods is the time of the frames in sum, in seconds.
	periods float64
	// decoded counts them too, with any that were decoded only as parents.
	decoded int

	sensitivity sensitivity
}

// play plans for a subject, and replays part of its profile.
func (x *session) play(subject Subject, part *plan.Profile, r *Request) (*Planned, error) {
	p, err := Plan(x.ctx, subject, *r)
	if err != nil {
		return nil, err
	}
	x.describe(p, part)
	if r.DeblockOnSlaves && !hasDeblocking(part) {
		x.remark(&x.stats.Warnings, "The trace has no cost for deblocking, so the slaves that are to do it only pay for being handed empty tasks.")
	}
	o := &observer{limit: min(cmp.Or(r.Frames, len(part.Stream)), len(part.Stream))}
	var result *Result
	if r.Own == nil && IsYardstick(r.Policy) {
		result, err = measure(part, p.Plan, r, o.limit)
	} else {
		result, err = x.run(part, p.Plan, r, o)
	}
	if err != nil {
		return nil, err
	}
	x.sum.add(result)
	x.periods += float64(result.Frames) / r.FPS
	x.stats.fill(&x.sum, part, p.Plan, r.FPS)
	if x.series && p.Setup.Deadlines && x.periods > 0 {
		x.stats.Video.FPS = float64(x.sum.Displayed) / x.periods
	}
	x.decoded += result.Frames
	if result.Frames == o.limit { // it was not reset
		x.decoded += len(part.Stream) - o.limit
	}
	if result.rests != nil {
		x.stats.Due = x.sum.due(x.decoded, x.periods, p.Setup.Deadlines)
	}
	return p, nil
}

func hasDeblocking(profile *plan.Profile) bool {
	return slices.ContainsFunc(profile.Work, func(w plan.Work) bool {
		return slices.ContainsFunc(w.Deblock, func(c plan.Cost) bool { return c != noCost })
	})
}

// measure returns an error that matches bound.ErrInfeasible if no schedule displays every frame.
func measure(profile *plan.Profile, p *plan.Plan, r *Request, frames int) (*Result, error) {
	if !r.Ideal { // another schedule may wait less for the bus than the traced one did
		profile = profile.Alone()
	}
	least, err := bound.Solve(profile, p, r.Policy == "bound-dpm")
	if err != nil {
		return nil, err
	}
	return &Result{Frames: frames, Displayed: frames, Ns: least.Ns, EnergyPJ: []float64{0, least.EnergyPJ}}, nil
}

func (x *session) run(profile *plan.Profile, p *plan.Plan, r *Request, o *observer) (_ *Result, err error) {
	how := Options{Ideal: r.Ideal, observer: o}
	if r.Timeline != nil {
		o.drawing = &drawing{out: r.Timeline}
	}
	switch {
	case r.Own != nil:
		how.policy = r.Own(&p.Setup)
	case sched.IsRemote(r.Policy):
		if x.process == nil {
			if x.process, err = external.Start(x.ctx, &p.Setup, r.Console); err != nil {
				return nil, err
			}
			x.remark(&x.stats.Notes, "The policy ran in another process while simulated time stood still, so its overhead is not modelled.")
		}
		x.process.Begin(&p.Setup, x.series, o.counters)
		how.policy = x.process
	}
	whole, err := run(x.ctx, profile, p, how)
	// An ideal replay predicts no chip, and a policy of the user's may learn from a run that it was not meant to see.
	if err == nil && !r.Ideal && how.policy == nil {
		err = x.sensitivity.probe(x.ctx, profile, p, whole)
	}
	if err != nil && !errors.Is(err, external.ErrReset) {
		return nil, err
	}
	if x.process != nil {
		x.process.End(o.counters(nil))
	}
	if o.drawing != nil {
		o.drawing.finish(o.m, o.limit)
	}
	return o.result(), nil
}

// end warns of what makes the sum doubtful. It takes the session's error, and adds that of a process that fails as it ends.
func (x *session) end(err error) error {
	x.remark(&x.stats.Warnings, slices.Concat(x.sum.bus.warnings(), x.sensitivity.warnings())...)
	if x.process == nil {
		return err
	}
	x.process.Close()
	return cmp.Or(err, x.process.Err())
}

func (x *session) describe(p *Planned, part *plan.Profile) {
	s := x.stats
	s.GOP, s.Scheduler = p.GOP.String(), SchedulerStats{
		Policy: p.Setup.Policy, Lambda: p.Lambda, TableBytes: len(p.Setup.Timetable),
		DelayFrames: max(s.Scheduler.DelayFrames, p.Setup.DelayFrames), FrameBuffers: max(s.Scheduler.FrameBuffers, p.FrameBuffers(part.Stream)),
	}
	for _, t := range p.Setup.Table {
		s.Scheduler.TableBytes += len(t.Actions)
	}
	x.remark(&s.Notes, p.Notes...)
	x.remark(&s.Warnings, slices.Concat(part.Warnings, p.Warnings)...)
}

// remark adds the sentences that a list lacks.
func (x *session) remark(list *[]string, sentences ...string) {
	for _, sentence := range sentences {
		if !slices.Contains(*list, sentence) {
			*list = append(*list, sentence)
		}
	}
}

// add takes in another run on the same cores.
func (r *Result) add(more *Result) {
	if r.EnergyPJ == nil {
		*r = *more
		return
	}
	r.Frames, r.Displayed, r.Ns = r.Frames+more.Frames, r.Displayed+more.Displayed, r.Ns+more.Ns
	r.bus = r.bus.plus(more.bus)
	for t, missed := range more.Missed {
		r.Missed[t] += missed
	}
	for core, pj := range more.EnergyPJ {
		r.EnergyPJ[core] += pj
	}
	for core, rest := range more.rests {
		r.rests[core].ns, r.rests[core].pj = r.rests[core].ns+rest.ns, r.rests[core].pj+rest.pj
	}
	for core, byPoint := range more.busyNs {
		for point, ns := range byPoint {
			r.busyNs[core][point] += ns
		}
	}
}
