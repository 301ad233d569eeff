package workloads

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/workloads/internal/assets"
	"github.com/quintet-sim/quintet/workloads/internal/remedy"
)

func fallBack(fps float64) string {
	return fmt.Sprintf("Most frames would miss their deadlines at %.4g fps, so the policy is static, which has none.", fps)
}

// advise says what held the chip back, if anything did, and what would not.
func (c *chooser) advise(ctx context.Context, p *plan.Plan) {
	r := &c.result
	if !r.Scheduler.OverheadModelled {
		c.note("The policy ran in another process while simulated time stood still, so its overhead is not modelled.")
	}
	if r.Video.Damaged > 0 {
		c.warn("%s", r.Video.Damage())
	}
	say, opening := c.warn, ""
	switch short := r.Video.FPS < c.TargetFPS*(1-1e-9); {
	case c.fellBack && r.Video.FPS < c.FPS:
		opening = fmt.Sprintf("The chip cannot keep up with %.4g fps, so the policy is static, which has no deadlines. It reached %.1f fps.", c.FPS, r.Video.FPS)
	case c.fellBack:
		opening = fmt.Sprintf("%s It reached %.1f fps in the mean, but single frames take too long.", fallBack(c.FPS), r.Video.FPS)
	case !short && !p.Setup.Deadlines && isMasterBound(r.Cores, r.SimSeconds):
		c.note("%v", remedy.Master)
		return
	case !short || c.Lambda != nil && c.lambda != nil: // a λ that was given trades frames for power
		return
	case p.Setup.Deadlines:
		say, opening = c.note, "Frames were missed."
	default:
		say, opening = c.note, fmt.Sprintf("That is short of %.4g fps.", c.TargetFPS)
	}
	advice := c.advice(ctx, p)
	if advice.Bottleneck != remedy.Policy {
		say = c.warn
	}
	say("%s", strings.TrimSpace(opening+" "+advice.String()))
}

// advice is empty if the video cannot be profiled.
func (c *chooser) advice(ctx context.Context, p *plan.Plan) remedy.Advice {
	costs, err := c.profileOf(ctx, probedFrames)
	if err != nil {
		return remedy.Advice{}
	}
	run := remedy.Run{Profile: costs, Options: c.planning(p.Setup.Policy, 0), TargetFPS: c.TargetFPS, Frames: len(c.stream)}
	run.Delay = c.Delay
	// Replay stands only for the built-in player.
	if !bytes.Equal(c.Firmware, assets.Player) {
		return remedy.Advice{Bottleneck: run.Bottleneck()}
	}
	return run.Advise()
}

// saturated is the load above which the master may hold the chip back. It is well
// short of 1, since even a master that is never ahead waits for a frame's first slice.
const saturated = 0.75

// isMasterBound reports whether the master had little time to spare, and less than the slaves.
func isMasterBound(cores []emu.CoreStats, seconds float64) bool {
	master := topSpeedSeconds(cores[:1])
	return master > saturated*seconds && master > topSpeedSeconds(cores[1:])
}

// topSpeedSeconds is how long a core's work would take at the fastest point, as a mean
// over the cores. One that is busy only because its policy has slowed it holds nothing back.
func topSpeedSeconds(cores []emu.CoreStats) float64 {
	cycles, points := uint64(0), cores[0].Points
	for _, core := range cores {
		cycles += core.BusyCycles
	}
	return float64(cycles) / float64(len(cores)) / (float64(points[len(points)-1].MHz) * 1e6)
}
