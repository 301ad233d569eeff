package replay

import (
	"fmt"

	"github.com/quintet-sim/quintet/sched/plan"
)

// leastSpareDelay is the most that is added to a planner's own delay, or a GOP if that is longer.
const leastSpareDelay = 8

// delay settles how long a planned policy puts off display. The plan's own times
// give the least. Costs vary, and the master has other work, so it is the
// least from there on with which replay displays most of the profile, also with the margin.
func (p *planner) delay(o plan.Options, profile *plan.Profile, out *Planned) (err error) {
	// The profile may be of another stream, or only of this one's start.
	trial, least := out.Plan, out.Setup.DelayFrames
	if len(profile.Stream) != len(p.Stream) || &profile.Stream[0] != &p.Stream[0] {
		if trial, err = plan.New(o, p.Chip, profile.Stream, p.gop, profile); err != nil {
			return err
		}
	}
	frames := len(profile.Stream)
	best, bestScore := least, [2]int{-1}
	for extra := 0; extra <= max(leastSpareDelay, len(p.gop)) && bestScore != [2]int{frames, frames}; extra += 1 + extra/leastSpareDelay {
		score, err := displayed(p.ctx, profile, trial.Delayed(least+extra), o.Ideal)
		if err != nil {
			return err
		}
		// With the margin, only a run that misses nothing is worth a longer wait.
		if score[0] > bestScore[0] || score == [2]int{frames, frames} {
			best, bestScore = least+extra, score
		}
	}
	out.Plan, out.FPS = out.Delayed(best), o.FPS*float64(bestScore[0])/float64(frames)
	if best > 0 {
		out.Notes = append(out.Notes, fmt.Sprintf("Policy %s puts off display, and mean power is over that time too. Compare it with the bound at --delay %d.", o.Policy, best))
	}
	return nil
}
