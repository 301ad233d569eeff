package workloads

import (
	"cmp"
	"fmt"
	"io"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/emu/image"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/trace"
	"github.com/quintet-sim/quintet/workloads/internal/assets"
)

const (
	// DefaultFPS is the rate of a stream that states none.
	DefaultFPS = 30
	// LeastFPS and GreatestFPS bound a frame rate.
	LeastFPS, GreatestFPS = 0.1, 1000
)

// Options are the choices for a run. All but Platform may be left zero.
type Options struct {
	// Platform sets the number of slaves too.
	Platform platform.Platform
	Engine   emu.Engine
	// Firmware is the ELF image of a player, in place of the built-in one.
	Firmware []byte

	// Frames is how many to show, from the start. A later frame that they need is decoded too.
	Frames int
	// FPS overrides the stream's frame rate.
	FPS             float64
	DeblockOnSlaves bool

	// Policy is mdp by default, or what suits a stream that mdp does not.
	Policy string
	// Lambda is by default the least that displays TargetFPS, or every frame.
	Lambda    *float64
	TargetFPS float64
	// Delay puts off display by that many frame periods. By default it is what the policy asks for.
	Delay *int
	// Trace gives the policy its figures. By default the video is profiled first.
	Trace *trace.Trace
	// CacheDir keeps those profiles.
	CacheDir string

	// OnFrame receives the frames in display order, each valid only during the call.
	OnFrame    func(*Frame) error
	OnDecision func(*Decision)
	// OnProgress is called now and then, with the frames that a stage has shown.
	OnProgress func(stage string, frames, total int)
	// Console receives what the guest prints.
	Console io.Writer
	// Inspect applies to the playing of the video, and not to any profiling before it.
	Inspect emu.Inspection
}

// complete checks the options, and fills in their defaults.
func (o *Options) complete(v *Video) error {
	if o.Firmware == nil {
		o.Firmware = assets.Player
	}
	if o.Frames < 0 {
		return fmt.Errorf("cannot show %d frames", o.Frames)
	}
	o.Frames = min(cmp.Or(o.Frames, v.Frames()), v.Frames())
	if o.FPS == 0 {
		o.FPS = v.Rate()
	}
	if !(o.FPS >= LeastFPS && o.FPS <= GreatestFPS) {
		return fmt.Errorf("the frame rate is %g, but must be %g to %d", o.FPS, LeastFPS, GreatestFPS)
	}
	if !(o.TargetFPS >= 0 && o.TargetFPS <= o.FPS*1.01) {
		return fmt.Errorf("the target of %g fps is beyond the stream's %.4g", o.TargetFPS, o.FPS)
	}
	o.TargetFPS = min(cmp.Or(o.TargetFPS, o.FPS), o.FPS)
	return o.Platform.Validate()
}

func (o *Options) program() (*image.Image, error) {
	program, err := image.Parse(o.Firmware)
	if err != nil {
		return nil, fmt.Errorf("the firmware: %w", err)
	}
	return program, nil
}

// Rate returns FPS, or DefaultFPS if the file states no rate or an absurd one.
func (v *Video) Rate() float64 {
	if v.FPS >= LeastFPS && v.FPS <= GreatestFPS {
		return v.FPS
	}
	return DefaultFPS
}

// rateWarnings says if the default will replace the file's rate. It comes before complete.
func (o *Options) rateWarnings(v *Video) []string {
	if o.FPS != 0 || v.FPS == 0 || v.FPS == v.Rate() {
		return nil
	}
	return []string{fmt.Sprintf("The file states %.4g fps, which is not within %g to %d, so it plays at %d. --fps sets another rate.", v.FPS, LeastFPS, GreatestFPS, DefaultFPS)}
}

func (o *Options) planning(policy string, lambda float64) plan.Options {
	return plan.Options{Policy: policy, Slaves: o.Platform.Slaves, FPS: o.FPS, Lambda: lambda, DeblockOnSlaves: o.DeblockOnSlaves}
}
