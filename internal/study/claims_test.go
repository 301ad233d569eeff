package study

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/replay"
	"github.com/quintet-sim/quintet/sched/trace"
)

// made is a replay of 120 IBPB frames at 30 fps, with invented results.
func made(policy string, slaves int, lambda, mw float64, missed replay.Missed) *replayed {
	shown := 120 - missed.I - missed.P - missed.B
	return &replayed{setting: setting{policy, slaves, lambda, false}, stats: &replay.Stats{
		Cores: make([]replay.CoreStats, 2), PowerMW: replay.PowerStats{Slaves: mw}, Scheduler: replay.SchedulerStats{Policy: policy, Lambda: &lambda},
		Video: replay.VideoStats{Frames: 120, Displayed: shown, Missed: missed, FPS: float64(shown) / 4},
	}}
}

var none, all = replay.Missed{}, replay.Missed{I: 30, P: 30, B: 60}

func invented(t *testing.T, replays []*replayed) *Study {
	c := &clip{Input: builtIn(t, "clip")[0], gop: make(plan.GOP, 4), trace: &trace.Trace{FPS: 30, Chip: trace.Chip{Points: []trace.Point{{MHz: 100}}}}}
	profile := &plan.Profile{Chip: c.trace.Chip, Work: make([]plan.Work, 120)}
	for i := range 120 {
		profile.Stream = append(profile.Stream, plan.Frame{Type: []sched.FrameType{sched.I, sched.B, sched.P, sched.B}[i%4]})
	}
	s := &Study{options: Options{Slaves: []int{1, 2, 4, 8}}, clips: []*clip{c}}
	for _, slaves := range s.options.Slaves {
		replays = append(replays, made("race", slaves, chosen, 500, none))
	}
	c.loads = []*load{{clip: c, kind: paper, unscaled: profile, scaled: profile, replays: replays}}
	return s
}

func claimNamed(key string) *claim {
	claims := slices.Concat(paperClaims(), furtherClaims)
	return &claims[slices.IndexFunc(claims, func(c claim) bool { return c.key == key })]
}

func judge(t *testing.T, key string, replays []*replayed) finding {
	tested := claimNamed(key)
	return finding{claim: tested, checks: tested.cases(invented(t, replays), paper)}
}

func TestVerdictsFollowTheData(t *testing.T) {
	type runs = []*replayed
	idle := func(slaves int) *replayed { return made("mdp", slaves, 0, 20*float64(slaves), all) }
	rival := made("opt-mems-global", 4, chosen, 400, none)
	for _, c := range []struct {
		claim, verdict, says string
		replays              runs
	}{
		{"idle", reproduced, "20 mW", runs{idle(1), idle(4)}},
		{"idle", partly, "20 to 30 mW", runs{idle(1), made("mdp", 2, 0, 60, all)}},
		{"idle", notTested, "periodic GOP", nil},
		{"lambda", reproduced, "0 fps", runs{idle(1), made("mdp", 1, 50, 40, none)}},
		{"lambda", notReproduced, "λ = 50 to 100, 30.0 to 28.0 fps", runs{idle(1), made("mdp", 1, 50, 40, none), made("mdp", 1, 100, 50, replay.Missed{B: 8})}},
		{"per-core", reproduced, "−25%", runs{made("mdp", 1, 50, 40, none), made("mdp", 2, 50, 60, none)}},
		{"per-core", notReproduced, "25%", runs{made("mdp", 1, 50, 40, none), made("mdp", 2, 50, 100, none)}},
		{"leakage", reproduced, "slaves: 1", runs{idle(1), made("mdp", 1, 50, 100, none), idle(2), made("mdp", 2, 50, 60, none)}},
		{"leakage", notReproduced, "2 slaves, at 42.0 mW", runs{idle(1), made("mdp", 1, 50, 300, none), idle(2), made("mdp", 2, 50, 60, none)}},
		{"miss-order", reproduced, "1 of 1", runs{made("mdp", 1, 50, 40, replay.Missed{I: 11, P: 10, B: 40})}},
		{"miss-order", notReproduced, "20 percentage points", runs{made("mdp", 1, 50, 40, replay.Missed{P: 10, B: 6})}},
		{"miss-order", notTested, "misses others", runs{idle(1), made("mdp", 1, 50, 40, none)}},
		{"saving-4-global", reproduced, "25%", runs{rival, made("mdp", 4, 400, 300, none)}},
		{"saving-4-global", notReproduced, "10%", runs{rival, made("mdp", 4, 400, 360, none)}},
		{"saving-4-global", notReproduced, "mdp has 15.0 fps", runs{rival, made("mdp", 4, 400, 200, replay.Missed{B: 60})}},
		{"per-core-dvfs", reproduced, "5%", runs{made("mdp-coordinated", 8, 400, 200, none), made("mdp", 8, 400, 190, none)}},
		{"per-core-dvfs", notReproduced, "0.5%", runs{made("mdp-coordinated", 8, 400, 200, none), made("mdp", 8, 400, 199, none)}},
		{"pace", reproduced, "5%", runs{made("pace", 4, chosen, 105, none), made("bound", 4, chosen, 100, none)}},
		{"pace", notReproduced, "29.8 fps", runs{made("pace", 4, chosen, 101, replay.Missed{B: 1}), made("bound", 4, chosen, 100, none)}},
	} {
		f := judge(t, c.claim, c.replays)
		if said := f.measured() + f.reason(); f.verdict() != c.verdict || !strings.Contains(said, c.says) {
			t.Errorf("%s is %s: %s; want %s, with %q", c.claim, f.verdict(), said, c.verdict, c.says)
		}
	}
}

func TestLeastPowerSkipsAWastefulPoint(t *testing.T) {
	c := curve{made("mdp", 1, 0, 20, all).stats, made("mdp", 1, 1, 90, replay.Missed{B: 60}).stats, made("mdp", 1, 2, 80, none).stats}
	for fps, want := range map[float64]float64{0: 20, 15: 50, 30: 80, 31: math.Inf(1)} {
		if got := c.leastMW(fps); got != want {
			t.Errorf("%g fps: %g mW, want %g", fps, got, want)
		}
	}
}

func TestHalvingKeepsTheWork(t *testing.T) {
	costs := []plan.Cost{{RunCycles: 1}, {RunCycles: 2}, {RunCycles: 4}}
	p := &plan.Profile{Stream: []plan.Frame{{Slices: 3}}, Work: []plan.Work{{Decode: costs, Deblock: costs, Bytes: []int{1, 2, 4}, Macroblocks: []int{33, 33, 33}, WidthMBs: 11}}}
	h, want := halved(p), []plan.Cost{{RunCycles: 3}, {RunCycles: 4}}
	if w := h.Work[0]; h.Stream[0].Slices != 2 || p.Stream[0].Slices != 3 || !slices.Equal(w.Decode, want) || !slices.Equal(w.Deblock, want) || !slices.Equal(w.Bytes, []int{3, 4}) {
		t.Errorf("got %+v", h)
	}
	if w := h.Work[0]; !slices.Equal(w.Macroblocks, []int{66, 33}) || w.WidthMBs != 11 {
		t.Errorf("the picture has changed its shape: %+v", w)
	}
}
