package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quintet-sim/quintet/sched/bound"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/replay"
)

// lambdas is the range of section 4.4, which holds that of Table 5.
var lambdas = []float64{0, 3, 6, 12, 25, 50, 100, 200, 400, 800, 1600, 3200, 6400}

const (
	// comparedLambda is that of section 4.5.
	comparedLambda = 400
	// chosen stands for the least λ that displays every frame, and for none in a policy that has none.
	chosen = -1
)

type setting struct {
	policy string
	slaves int
	lambda float64
	// halved joins the slices in pairs, for the claim that more slices are better.
	halved bool
}

type replayed struct {
	setting
	// stats is nil for a bound that no schedule meets or a policy that finds no plan, and whyNot says so.
	stats  *replay.Stats
	whyNot string
	// delayedBound is the bound with as long a start-up delay, for a policy that asks for one.
	delayedBound *replay.Stats
}

// policies returns those that have deadlines and suit the clip.
func (c *clip) policies() []plan.Policy {
	return slices.DeleteFunc(plan.Policies(), func(p plan.Policy) bool { return p.NoDeadlines || needsGOPOf(p) && c.gop == nil })
}

func needsGOPOf(p plan.Policy) bool { return p.IsMDP() || p.IsPlanned() }

// steps returns the policies that lead from mdp to mdp-empirical, a change at a time.
func steps() []string {
	names := []string{"mdp"}
	for i := 1; ; i++ {
		name := fmt.Sprint("mdp-empirical-", i)
		if _, known := plan.PolicyNamed(name); !known {
			return append(names, "mdp-empirical")
		}
		names = append(names, name)
	}
}

func isStep(policy string) bool {
	between := steps()
	return slices.Contains(between[1:len(between)-1], policy)
}

func (c *clip) mostSlices() int {
	return slices.MaxFunc(c.own().unscaled.Stream, func(a, b plan.Frame) int { return a.Slices - b.Slices }).Slices
}

func (s *Study) settings(l *load) (all []setting) {
	if l.kind == swept {
		return s.sweptSettings()
	}
	for _, slaves := range s.options.Slaves {
		for _, p := range l.policies() {
			all = append(all, setting{p.Name, slaves, chosen, false})
			// The range is the paper's, in which λ rewards a slice.
			for i := 0; p.IsMDP() && p.Name != "mdp-empirical" && i < len(lambdas); i++ {
				all = append(all, setting{p.Name, slaves, lambdas[i], false})
			}
		}
		for i := 0; l.gop != nil && l.mostSlices() > 1 && i < len(lambdas); i++ {
			all = append(all, setting{"mdp", slaves, lambdas[i], true})
		}
		all = append(all, setting{"bound", slaves, chosen, false}, setting{"bound-dpm", slaves, chosen, false})
	}
	for _, policy := range steps() {
		if isStep(policy) && l.showsSteps() {
			all = append(all, setting{policy, s.usualSlaves(), chosen, false})
		}
	}
	return all
}

func (l *load) showsSteps() bool { return l.kind != light && l.gop != nil && !l.small() }

// sweptSettings show how the savings of section 4.5 depend on the load.
func (s *Study) sweptSettings() (all []setting) {
	for _, slaves := range s.sweptSlaves() {
		all = append(all, setting{"mdp", slaves, comparedLambda, false})
		for _, policy := range []string{"opt-mems-global", "opt-mems", "pace", "bound"} {
			all = append(all, setting{policy, slaves, chosen, false})
		}
	}
	return all
}

func (s *Study) sweptSlaves() []int {
	return slices.DeleteFunc([]int{4, 8}, func(n int) bool { return !slices.Contains(s.options.Slaves, n) })
}

func (s *Study) replayJobs(c *clip) (jobs []job) {
	for _, l := range c.allLoads() {
		for _, set := range s.settings(l) {
			jobs = append(jobs, l.addReplay(set))
		}
	}
	return jobs
}

// addReplay returns the job that makes it.
func (l *load) addReplay(set setting) job {
	r := &replayed{setting: set}
	l.replays = append(l.replays, r)
	return job{size: 1, run: func(ctx context.Context, _ func(int)) (err error) {
		r.stats, r.whyNot, err = l.evaluate(ctx, set, nil)
		if r.stats != nil && r.stats.Scheduler.DelayFrames > 0 {
			r.delayedBound, _, err = l.evaluate(ctx, setting{boundOf(set.policy), set.slaves, chosen, false}, &r.stats.Scheduler.DelayFrames)
		}
		return err
	}}
}

func (l *load) evaluate(ctx context.Context, set setting, delay *int) (stats *replay.Stats, whyNot string, err error) {
	request, profile := l.request, l.unscaled
	request.Policy, request.Slaves, request.Delay = set.policy, set.slaves, delay
	if set.lambda != chosen {
		request.Lambda = &set.lambda
	}
	if set.halved {
		profile = halved(profile)
	}
	stats, err = replay.Evaluate(ctx, profile, request)
	if errors.Is(err, bound.ErrInfeasible) || errors.Is(err, plan.ErrUnsolved) {
		return nil, err.Error(), nil
	}
	return stats, "", err
}

// halved returns the same work in half as many slices.
func halved(p *plan.Profile) *plan.Profile {
	h := new(*p)
	h.Stream, h.Work = slices.Clone(p.Stream), nil
	for i, w := range p.Work {
		n := (len(w.Decode) + 1) / 2
		joined := plan.Work{Parse: w.Parse, Decode: make([]plan.Cost, n), Deblock: make([]plan.Cost, n), Bytes: make([]int, n)}
		joined.Macroblocks, joined.WidthMBs = make([]int, n), w.WidthMBs
		for k := range w.Decode {
			joined.Decode[k/2], joined.Deblock[k/2] = joined.Decode[k/2].Add(w.Decode[k]), joined.Deblock[k/2].Add(w.Deblock[k])
			joined.Bytes[k/2] += w.Bytes[k]
			joined.Macroblocks[k/2] += w.Macroblocks[k]
		}
		h.Stream[i].Slices, h.Work = n, append(h.Work, joined)
	}
	return h
}

// replayOf returns nil for a replay that was not made.
func (l *load) replayOf(set setting) *replayed {
	for _, r := range l.replays {
		if r.setting == set {
			return r
		}
	}
	return nil
}

// find returns nil for a replay that was not made, or had no result.
func (l *load) find(policy string, slaves int, lambda float64) *replay.Stats {
	if r := l.replayOf(setting{policy, slaves, lambda, false}); r != nil {
		return r.stats
	}
	return nil
}

func sleeps(policy string) bool {
	p, _ := plan.PolicyNamed(policy)
	return p.Sleeps || policy == "bound-dpm"
}

func boundOf(policy string) string {
	if sleeps(policy) {
		return "bound-dpm"
	}
	return "bound"
}

// boundFor returns the bound that holds for a policy, or nil if no schedule displays every frame.
func (l *load) boundFor(policy string, slaves int) *replay.Stats {
	if r := l.replayOf(setting{policy, slaves, chosen, false}); r != nil && r.stats != nil && r.stats.Scheduler.DelayFrames > 0 {
		return r.delayedBound
	}
	return l.find(boundOf(policy), slaves, chosen)
}
