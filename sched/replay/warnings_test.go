package replay

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/sched/plan"
)

func warningsWith(s *Stats, text string) []string {
	return slices.DeleteFunc(slices.Clone(s.Warnings), func(w string) bool { return !strings.Contains(w, text) })
}

// A frame has 90 ms, which is 45 million cycles at 500 MHz, and a slave of its own.
func TestAResultAtADeadlinesEdgeIsCalledSensitive(t *testing.T) {
	for _, c := range []struct {
		frames int
		cycles float64
		ideal  bool
		want   string
	}{
		{20, 44.5e6, false, "load: with 2% more work, .* mW for 0 frames, and not .* mW for 20."},
		{20, 45.5e6, false, "load: with 2% less work, .* mW for 20 frames, and not .* mW for 0."},
		{1200, 44.5e6, false, "in the first 1000 frames: with 2% more work, .* for 1000."},
		{20, 43e6, false, ""},
		{20, 47e6, false, ""},
		{20, 44.5e6, true, ""},
	} {
		s := evaluate(t, intra(c.frames, plan.Cost{RunCycles: c.cycles}, plan.Cost{}), Request{Policy: "race", Slaves: 4, FPS: 100.0 / 3, Ideal: c.ideal})
		got := strings.Join(warningsWith(s, "sensitive"), "\n")
		if (got == "") != (c.want == "") || !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

// schedutil needs the higher voltage once 1.25 times a slave's utilisation is over 250 MHz. That is at 200
// million cycles a second, or 27 million a frame on four slaves, and somewhat sooner for work that comes in bursts.
func TestAResultAtAVoltageThresholdIsCalledSensitive(t *testing.T) {
	var warned []float64
	for cycles := 10e6; cycles <= 40e6; cycles += 1e6 {
		profile := synthetic(defaultChip, streamOf("IBPB", 60, func() int { return 8 }), cycles, 0.05, true, 1)
		if len(warningsWith(evaluate(t, profile, Request{Policy: "schedutil", Slaves: 4}), "sensitive")) > 0 {
			warned = append(warned, cycles)
		}
		if s := evaluate(t, profile, Request{Policy: "race", Slaves: 4}); s.Warnings != nil {
			t.Errorf("race at %g: %q", cycles, s.Warnings)
		}
	}
	if len(warned) == 0 || warned[0] < 17e6 || warned[len(warned)-1] > 28e6 {
		t.Errorf("it warned at %g", warned)
	}
}

func TestASeriesWarnsOfTheBusOnce(t *testing.T) {
	profile := ibpb(41, 4, 5e6)
	for i, w := range profile.Work {
		for k := range w.Decode {
			w.Decode[k].StallNs, w.Decode[k].BusNs = 1e5*float64(20+i), 1e5*float64(20+i)
		}
	}
	s := episodes(t, Episodes{Profiles: []*plan.Profile{profile}, Count: 10}, Request{Policy: "race"})
	if len(warningsWith(s, "wait for the bus")) != 1 {
		t.Errorf("got %q", s.Warnings)
	}
}

func TestASettingWithNothingToActOnWarns(t *testing.T) {
	one := intra(1, plan.Cost{RunCycles: 1e6}, plan.Cost{})
	for want, r := range map[string]Request{"no cost for deblocking": {Slaves: 1, DeblockOnSlaves: true}, "no effect on policy pace": {Slaves: 1, TargetFPS: 10}} {
		if s := evaluate(t, one, r); len(s.Warnings) != 1 || len(warningsWith(s, want)) != 1 {
			t.Errorf("got %q, want %q", s.Warnings, want)
		}
	}
}
