// Package overhead sets what a policy costs the master beside the energy that it saves against race.
package overhead

import (
	"context"
	"fmt"
	"slices"

	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/workloads"
)

// Run is one run, beside race on as many slaves.
type Run struct {
	workloads.Stats
	Slaves int `json:"slaves"`
	// SavedMJ is race's energy less this run's, over all cores with their cache accesses.
	SavedMJ float64 `json:"saved_mj"`
	// SavingIsFair is false if SavedMJ owes anything to frames that were dropped, or to a run of another length. A warning then says which.
	SavingIsFair bool `json:"saving_is_fair"`
	// RaceDisplayed tells whether the two did the same work.
	RaceDisplayed int `json:"race_displayed"`
	// Remarks are sentences on what was chosen for the user and why.
	Remarks []string `json:"-"`
}

// Comparable reports whether the saving is the policy's, and not that of frames left out.
func (r *Run) Comparable() bool { return r.Video.Displayed >= r.RaceDisplayed }

// Stats has the keys of run's --stats for the first run, and then all runs.
type Stats struct {
	workloads.Stats
	Runs []Run `json:"runs"`
}

// Measure plays a video under each policy, and under race.
func Measure(ctx context.Context, video *workloads.Video, o workloads.Options, policies []string) (runs []Run, err error) {
	results := map[string]*workloads.Result{}
	for _, o.Policy = range append(slices.Clone(policies), "race") {
		if results[o.Policy] != nil {
			continue
		}
		if results[o.Policy], err = workloads.Run(ctx, video, o); err != nil {
			return nil, err
		}
	}
	for _, policy := range policies {
		runs = append(runs, Compare(results[policy], results["race"], o.Platform.Slaves))
	}
	return runs, nil
}

// Compare sets a run beside that of race.
func Compare(r, race *workloads.Result, slaves int) Run {
	coresMJ := func(r *workloads.Result) float64 {
		return float64((r.PowerMW.Master + r.PowerMW.Slaves) * r.SimSeconds)
	}
	run := Run{r.Stats, slaves, coresMJ(race) - coresMJ(r), true, race.Video.Displayed, r.Notes}
	unfair := func(format string, args ...any) {
		run.SavingIsFair, run.Warnings = false, append(slices.Clip(run.Warnings), fmt.Sprintf(format, args...))
	}
	if p, _ := plan.PolicyNamed(r.Scheduler.Policy); p.NoDeadlines || r.SimSeconds > 1.01*race.SimSeconds {
		unfair("This run took %.3f s, and race %.3f s: the saving compares runs of different lengths.", r.SimSeconds, race.SimSeconds)
	}
	if !run.Comparable() {
		unfair("It displayed %d frames, and race %d. The energy of the frames that it dropped is no saving.", r.Video.Displayed, run.RaceDisplayed)
	}
	return run
}
