package workloads

import (
	"context"
	"fmt"

	"github.com/quintet-sim/quintet/internal/provenance"
	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/replay"
	"github.com/quintet-sim/quintet/sched/trace"
)

const (
	// profiledFrames is the most that are profiled for a policy's figures, and
	// probedFrames the most just to see whether the chip keeps up.
	profiledFrames, probedFrames = 300, 30
	// robustPolicy needs neither a profile nor a GOP, and misses the fewest frames.
	robustPolicy = "pace"
	// hopeless is the part of the target below which deadlines are pointless.
	hopeless = 0.5
)

// Result is what a run did.
type Result struct {
	Stats
	// GOP is the stream's frame types, such as IBPB, or "" if they are not periodic.
	GOP string
	// Notes are sentences on what was chosen for the user and why, and Warnings on what went badly.
	// Stats.Warnings has these too, after those of the platform and the chip.
	Notes, Warnings []string
}

// Run plays a video on the chip. If it ends early once the chip has started to
// play, the result so far comes with the error.
func Run(ctx context.Context, v *Video, o Options) (*Result, error) {
	if o.Inspect.OnCheckpoint != nil && sched.IsRemote(o.Policy) {
		return nil, errRemote
	}
	c, p, err := prepare(ctx, v, &o)
	if err != nil {
		return nil, err
	}
	s := session{Options: &o, video: v, plan: p, stage: "playing", limit: o.Frames, inspect: o.Inspect, chooser: c}
	stats, err := s.play(ctx)
	if stats == nil {
		return nil, err
	}
	c.result.Stats = *stats
	c.result.Scheduler.Lambda, c.result.Scheduler.FrameBuffers = c.lambda, p.FrameBuffers(c.stream)
	if err == nil {
		c.advise(ctx, p)
	}
	c.result.Stats.Warnings = append(stats.Warnings, c.result.Warnings...)
	return &c.result, err
}

// prepare completes the options, and plans the run.
func prepare(ctx context.Context, v *Video, o *Options) (*chooser, *plan.Plan, error) {
	if v.resumed != nil {
		return v.resumed.prepare(v, o)
	}
	rateWarnings := o.rateWarnings(v)
	if err := o.complete(v); err != nil {
		return nil, nil, err
	}
	c := &chooser{Options: o, video: v, stream: v.prefix(v.needed(o.Frames)), chip: ChipFigures(&o.Platform)}
	p, err := c.choose(ctx)
	if o.Trace != nil {
		c.result.Warnings = append(c.result.Warnings, provenance.Warnings(o.Trace, &o.Platform)...)
	}
	if err == nil {
		err = c.checkDelay(p)
	}
	c.result.Warnings = append(c.result.Warnings, rateWarnings...)
	return c, p, err
}

// chooser settles what the options leave open.
type chooser struct {
	*Options
	video  *Video
	stream []plan.Frame
	chip   trace.Chip

	// lambda is nil for a plan with no first level.
	lambda   *float64
	fellBack bool
	// costs is the longest profile that has been made.
	costs  *plan.Profile
	result Result
}

func (c *chooser) note(format string, args ...any) {
	c.result.Notes = append(c.result.Notes, fmt.Sprintf(format, args...))
}

func (c *chooser) warn(format string, args ...any) {
	c.result.Warnings = append(c.result.Warnings, fmt.Sprintf(format, args...))
}

func (c *chooser) choose(ctx context.Context) (*plan.Plan, error) {
	gop, _ := plan.FindGOP(c.video.frames) // the result says if there is none
	c.result.GOP = gop.String()
	packed := c.video.packed
	if packed != nil && packed.serves(c.Options) {
		c.lambda = packed.options().Lambda
		return &packed.plan, nil
	}
	var p *replay.Planned
	var err error
	if c.Policy != "" || c.Lambda != nil {
		p, err = c.planFor(ctx, c.Policy)
	} else {
		p, err = c.planDefault(ctx)
	}
	if err != nil {
		return nil, err
	}
	c.lambda, c.result.Notes, c.result.Warnings = p.Lambda, p.Notes, p.Warnings
	if packed != nil && c.Lambda != nil && c.lambda != nil && *c.lambda == packed.Lambda {
		c.note("λ = %g is the image's, and may not suit these settings. --target-fps chooses one that does.", packed.Lambda)
	}
	return p.Plan, nil
}

// planDefault gives up deadlines where the default policy would miss most of them.
func (c *chooser) planDefault(ctx context.Context) (*replay.Planned, error) {
	// A short probe first, since a stream that is too much for the chip is slow to profile too.
	reached, err := c.probe(ctx)
	if err != nil {
		return nil, err
	}
	if reached >= hopeless*c.TargetFPS {
		if p, err := c.planFor(ctx, ""); err != nil || p.FPS >= hopeless*c.TargetFPS {
			return p, err
		}
	}
	c.fellBack = true
	return c.planFor(ctx, "static")
}

// probe returns the frame rate that the start of the stream gets under a policy that needs nothing.
func (c *chooser) probe(ctx context.Context) (fps float64, err error) {
	costs, err := c.profileOf(ctx, probedFrames)
	if err != nil {
		return 0, err
	}
	p, err := plan.New(c.planning(robustPolicy, 0), &c.chip, costs.Stream, nil, costs)
	if err != nil {
		return 0, err
	}
	r, err := replay.Run(costs, p, replay.Options{})
	if err != nil {
		return 0, err
	}
	return c.FPS * float64(r.Displayed) / float64(r.Frames), nil
}

// profileOf returns the user's trace, on this chip, or else profiles the start of the video.
func (c *chooser) profileOf(ctx context.Context, frames int) (_ *plan.Profile, err error) {
	if c.Trace != nil {
		costs := plan.NewProfile(c.Trace)
		costs.Chip = ChipFigures(&c.Platform)
		return costs, nil
	}
	frames = min(frames, len(c.stream))
	if c.costs == nil || len(c.costs.Stream) < frames {
		c.costs, err = c.cachedProfile(ctx, c.video, frames)
	}
	return c.costs, err
}

// planFor plans a run under a policy, or with "", under the default one.
func (c *chooser) planFor(ctx context.Context, policy string) (*replay.Planned, error) {
	subject := replay.Subject{Chip: &c.chip, Stream: c.stream, Whole: c.video.frames, Profile: func() (*plan.Profile, error) {
		return c.profileOf(ctx, profiledFrames)
	}}
	return replay.Plan(ctx, subject, replay.Request{
		Policy: policy, Slaves: c.Platform.Slaves, FPS: c.FPS, Lambda: c.Lambda, TargetFPS: c.TargetFPS, DeblockOnSlaves: c.DeblockOnSlaves,
		Delay: c.Delay,
	})
}
