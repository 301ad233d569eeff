package replay

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/quintet-sim/quintet/sched/plan"
)

const (
	// loadError is how far the chip's work may be from the traced work, since cache misses follow the schedule.
	loadError = 0.02
	// A result is doubtful if that error moves power by more than one part, or the frames that are displayed by more than another.
	doubtfulPower, doubtfulFrames = 0.05, 0.05
	// probedFrames bounds the time that the test adds to a long replay.
	probedFrames = 1000
)

// probedLoads starts with the replay's own.
var probedLoads = [...]float64{1, 1 - loadError, 1 + loadError}

// sensitivity repeats the start of a session at slightly other loads. A policy
// that sits on a threshold turns replay's small error in the load into a large one.
type sensitivity struct {
	frames int
	// sums is by load.
	sums [len(probedLoads)]Result
	// partial is set if the session has more frames than these.
	partial bool
}

// probe takes in a replay of a built-in policy, and what it gave.
func (s *sensitivity) probe(ctx context.Context, profile *plan.Profile, p *plan.Plan, whole *Result) error {
	frames := min(len(profile.Stream), probedFrames-s.frames)
	s.frames, s.partial = s.frames+frames, s.partial || frames < len(profile.Stream)
	for i := 0; frames > 0 && i < len(probedLoads); i++ {
		r := whole
		if i > 0 || frames < len(profile.Stream) {
			var err error
			if r, err = run(ctx, profile, p, Options{load: probedLoads[i], stopAfter: frames}); err != nil {
				return err
			}
		}
		s.sums[i].add(&Result{Displayed: r.Displayed, Ns: r.Ns, EnergyPJ: slices.Clone(r.EnergyPJ)})
	}
	return nil
}

// warnings names the load that moves the result most, if that is far.
func (s *sensitivity) warnings() (sentences []string) {
	if s.frames == 0 {
		return nil
	}
	where, own, most := "", &s.sums[0], 1.0
	if s.partial {
		where = fmt.Sprintf(" in the first %d frames", s.frames)
	}
	for i, change := range []string{"less", "more"} {
		other := &s.sums[i+1]
		power := math.Abs(other.SlavesMW()/own.SlavesMW()-1) / doubtfulPower
		frames := math.Abs(float64(other.Displayed-own.Displayed)) / max(doubtfulFrames*float64(s.frames), 1)
		if power > most || frames > most {
			most = max(power, frames)
			sentences = []string{fmt.Sprintf("This result is sensitive to the load%s: with %g%% %s work, the slaves draw %.1f mW for %d frames, and not %.1f mW for %d. "+
				"Replay's own error in the load can be as large, so check the result with 'quintet run'.",
				where, 100*loadError, change, other.SlavesMW(), other.Displayed, own.SlavesMW(), own.Displayed)}
		}
	}
	return sentences
}
