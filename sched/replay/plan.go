package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/trace"
)

// The default policy is the paper's, or for a stream that the MDP cannot model, one that needs nothing.
const defaultPolicy, aperiodicPolicy = "mdp", "pace"

// Subject is what a run is planned for.
type Subject struct {
	Chip *trace.Chip
	// Stream is the run's frames, in decoding order. They are the start of Whole, which gives the GOP.
	Stream, Whole []plan.Frame
	// Profile is called only if the policy needs one. It may hold fewer frames than the run, or another stream.
	Profile func() (*plan.Profile, error)
}

func subjectOf(profile *plan.Profile) Subject {
	return Subject{&profile.Chip, profile.Stream, profile.Stream, func() (*plan.Profile, error) { return profile, nil }}
}

// Planned is a plan, and how it was chosen.
type Planned struct {
	*plan.Plan
	// GOP is nil if the stream is not periodic.
	GOP plan.GOP
	// Lambda is that of a policy with a first level.
	Lambda *float64
	// FPS is the frame rate that the search for λ expects, or with no search, the stream's.
	FPS float64
	// Notes are sentences on what was chosen for the user and why, and Warnings on what went badly.
	Notes, Warnings []string
}

// Plan settles the policy and its λ where a request leaves them open, and plans the run, for the chip and replay alike.
func Plan(ctx context.Context, s Subject, r Request) (*Planned, error) {
	p := planner{ctx: ctx, Subject: s, request: r}
	p.gop, p.notPeriodic = plan.FindGOP(s.Whole)
	if r.Own != nil {
		return p.plan(cmp.Or(r.Policy, "own"))
	}
	planned, err := p.plan(cmp.Or(r.Policy, defaultPolicy))
	// A λ asks for the MDP as surely as its name does.
	if err == nil || r.Policy != "" || r.Lambda != nil {
		return planned, err
	}
	var why string
	switch {
	case p.notPeriodic != nil:
		why = fmt.Sprintf("The stream has no periodic GOP (%v), so the policy is %s.", p.notPeriodic, aperiodicPolicy)
	case errors.Is(err, plan.ErrUnsolved):
		why = fmt.Sprintf("The policy is %s, since %v.", aperiodicPolicy, err)
	default:
		return nil, err
	}
	if planned, err = p.plan(aperiodicPolicy); err != nil {
		return nil, err
	}
	planned.Notes = append(planned.Notes, why)
	if r.TargetFPS > 0 {
		planned.Warnings = append(planned.Warnings, fmt.Sprintf("The target of %g fps has no effect on policy %s, which aims at every frame.", r.TargetFPS, aperiodicPolicy))
	}
	return planned, nil
}

type planner struct {
	Subject
	ctx         context.Context
	request     Request
	gop         plan.GOP
	notPeriodic error
}

func (p *planner) plan(name string) (_ *Planned, err error) {
	r, out := &p.request, &Planned{GOP: p.gop, FPS: p.request.FPS}
	o := plan.Options{Policy: name, Slaves: r.Slaves, FPS: r.FPS, DeblockOnSlaves: r.DeblockOnSlaves, Ideal: r.Ideal, Delay: r.Delay}
	policy, _ := plan.PolicyNamed(name)
	if (policy.IsMDP() || policy.IsPlanned()) && p.notPeriodic != nil {
		return nil, fmt.Errorf("policy %s needs a periodic GOP, and this stream has none: %w. Use policy %s, or convert the video with 'quintet encode'",
			name, p.notPeriodic, aperiodicPolicy)
	}
	var profile *plan.Profile
	if policy.NeedsProfile {
		if profile, err = p.Profile(); err != nil {
			return nil, err
		}
	}
	if policy.IsMDP() {
		if o.Lambda, err = p.lambda(o, profile, out); err != nil {
			return nil, err
		}
		out.Lambda = &o.Lambda
	}
	if out.Plan, err = plan.New(o, p.Chip, p.Stream, p.gop, profile); err != nil {
		return nil, err
	}
	out.Warnings = append(out.Warnings, out.Plan.Warnings...)
	if policy.IsPlanned() && r.Delay == nil {
		err = p.delay(o, profile, out)
	}
	if policy.NoDeadlines && r.Delay != nil {
		out.Warnings = append(out.Warnings, fmt.Sprintf("A delay has no effect on policy %s, which has no deadlines.", name))
	}
	return out, err
}

// lambda returns the request's λ, or searches for one and tells out what it found.
func (p *planner) lambda(o plan.Options, profile *plan.Profile, out *Planned) (float64, error) {
	r := &p.request
	if r.Lambda != nil {
		return *r.Lambda, nil
	}
	if at := p.gop.Mismatch(profile.Stream); at >= 0 {
		return 0, fmt.Errorf("the trace does not have the video's GOP, %v: its frame %d differs. Give --lambda, or profile this video", p.gop, at)
	}
	choice, err := FindLambda(p.ctx, o, p.gop, profile, cmp.Or(r.TargetFPS, r.FPS), Options{Ideal: r.Ideal})
	if choice.Met {
		out.Notes = append(out.Notes, choice.String())
	} else {
		out.Warnings = append(out.Warnings, choice.String())
	}
	out.FPS = choice.FPS
	return choice.Lambda, err
}
