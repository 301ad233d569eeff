package workloads

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/quintet-sim/quintet/internal/testenv"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/replay"
	"github.com/quintet-sim/quintet/sched/trace"
)

// everyCase adds the costly runs on the chip.
var everyCase = os.Getenv("QUINTET_PREDICT") == "all"

func mustReplay(t *testing.T, profile *trace.Trace, r replay.Request) *replay.Stats {
	t.Helper()
	r.FPS = profile.FPS
	s, err := replay.Evaluate(t.Context(), plan.NewProfile(profile), r)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// runPredicted plays a video, and checks that replay predicts the run.
func runPredicted(t *testing.T, v *Video, o Options) *Result {
	t.Helper()
	chip := mustRun(t, v, o)
	s := mustReplay(t, o.Trace, replay.Request{Policy: o.Policy, Slaves: o.Platform.Slaves, Lambda: chip.Scheduler.Lambda, DeblockOnSlaves: o.DeblockOnSlaves})
	report := t.Logf
	// One frame a second in 30: static goes faster than that.
	if math.Abs(s.PowerMW.Slaves/chip.PowerMW.Slaves-1) > 0.05 || math.Abs(s.Video.FPS-chip.Video.FPS) > max(chip.Video.FPS/30, 1) {
		report = t.Errorf
	}
	report("%s on %d slaves: chip %.2f mW and %.1f fps, replay %.2f mW and %.1f fps; master %.1f mW, %.2f%% in the scheduler",
		o.Policy, o.Platform.Slaves, chip.PowerMW.Slaves, chip.Video.FPS, s.PowerMW.Slaves, s.Video.FPS, chip.PowerMW.Master, 100*chip.Scheduler.MasterShare)
	return chip
}

func TestReplayPredictsEveryPolicy(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	v, o := mustOpen(t, BuiltInClip()), onSlaves(2)
	o.Frames, o.Trace = 17, clipTrace(t)
	for i, policy := range plan.Policies() {
		o.Policy, o.DeblockOnSlaves = policy.Name, i%2 == 1
		runPredicted(t, v, o)
	}
}

func TestPoliciesOnTheCIFStreams(t *testing.T) {
	testenv.Long(t)
	for _, name := range []string{"foreman_cif", "silent_cif"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			v, _ := listed(t, "paper/"+name+".264")
			profile := paperProfile(t, name).trace
			paceIsNearItsBound(t, profile)
			for _, slaves := range []int{2, 4} {
				if o := onSlaves(slaves); everyCase {
					o.Trace = profile
					t.Run(fmt.Sprint(slaves), func(t *testing.T) { paceBeatsTheMDP(t, v, o) })
				}
			}
		})
	}
}

func paceIsNearItsBound(t *testing.T, profile *trace.Trace) {
	for _, load := range []float64{0, 40e6} {
		for suffix, most := range map[string]float64{"": 1.06, "-dpm": 1.10} {
			pace := mustReplay(t, profile, replay.Request{Policy: "pace" + suffix, Slaves: 4, Ideal: true, FrameCycles: load})
			least := mustReplay(t, profile, replay.Request{Policy: "bound" + suffix, Slaves: 4, Ideal: true, FrameCycles: load})
			report, ratio := t.Logf, pace.PowerMW.Slaves/least.PowerMW.Slaves
			if ratio > most || pace.Video.Displayed < pace.Video.Frames {
				report = t.Errorf
			}
			report("pace%s at %.3g cycles a frame: %.4f times its bound, missed %+v", suffix, pace.Replay.FrameCycles, ratio, pace.Video.Missed)
		}
	}
}

func paceBeatsTheMDP(t *testing.T, v *Video, o Options) {
	runs := map[string]*Result{}
	for _, o.Policy = range []string{"race", "opt-mems", "pace", "pace-dpm", "mdp-dpm", "mdp"} {
		runs[o.Policy] = runPredicted(t, v, o)
	}
	// The MDP's best, among the λ that it chooses and a wide range of others.
	best := math.Inf(1)
	for _, lambda := range []float64{*runs["mdp"].Scheduler.Lambda, 12, 25, 50, 100, 200, 400, 800} {
		o.Policy, o.Lambda = "mdp", &lambda
		if r := runPredicted(t, v, o); r.Video.Displayed == r.Video.Frames {
			best = min(best, r.PowerMW.Slaves)
		}
	}
	if least := mustReplay(t, o.Trace, replay.Request{Policy: "bound", Slaves: o.Platform.Slaves}); best < 1.01*least.PowerMW.Slaves {
		t.Logf("the MDP's %.2f mW sits on the bound of %.2f", best, least.PowerMW.Slaves)
		best *= 1.01
	}
	for _, policy := range []string{"pace", "pace-dpm"} {
		if r := runs[policy]; r.PowerMW.Slaves >= best || r.Video.Displayed < runs["race"].Video.Displayed {
			t.Errorf("%s takes %.2f mW, want under %.2f; %+v", policy, r.PowerMW.Slaves, best, r.Video)
		}
	}
	for policy, most := range map[string]float64{"mdp": 0.005, "pace": 0.02} {
		if share := runs[policy].Scheduler.MasterShare; o.Platform.Slaves == 4 && share >= most {
			t.Errorf("%s takes %g of the master's time, want under %g", policy, share, most)
		}
	}
}
