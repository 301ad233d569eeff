package replay

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/plan"
)

func TestExcerpts(t *testing.T) {
	whole := ibpb(13, 1, 1e6)
	for _, c := range []struct {
		first, frames int
		want          string
	}{
		// B1 needs P2.
		{0, 2, "I0[] P2[0] B1[0 1]"},
		// B3 is decoded after I4, but shown before it.
		{4, 4, "I0[] P2[0] B1[0 1] I4[] B3[1 3]"},
		{12, 5, "I0[]"},
	} {
		part := excerpt(whole, c.first, c.frames)
		var got []string
		for _, f := range part.Stream {
			got = append(got, fmt.Sprintf("%v%d%v", f.Type, f.Display, f.Parents))
		}
		first := slices.IndexFunc(whole.Stream, func(f plan.Frame) bool { return f.Display == c.first })
		if strings.Join(got, " ") != c.want || part.Work[0].Decode[0] != whole.Work[first].Decode[0] {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	if got := startPoints(whole.Stream, 5); !slices.Equal(got, []int{0, 4, 8}) {
		t.Errorf("episodes start at %v", got)
	}
	// Three frames are decoded, and the run lasts four periods more.
	if s := evaluate(t, whole, Request{Policy: "race", Slaves: 1, Frames: 2}); s.Video.Frames != 2 || s.Video.Displayed != 2 || math.Abs(s.SimSeconds-7.0/30) > 1e-6 {
		t.Errorf("got %+v", s)
	}
}

func episodes(t *testing.T, e Episodes, r Request) *Stats {
	t.Helper()
	e.FPS, r.Slaves, r.Frames = slices.Repeat([]float64{30}, len(e.Profiles)), 2, 9
	s, err := EvaluateEpisodes(t.Context(), e, r)
	if err != nil {
		t.Fatal(err)
	}
	s.Host.Seconds = 0
	return s
}

func TestEpisodesFollowTheirSeed(t *testing.T) {
	light, impossible := ibpb(41, 4, 5e6), ibpb(41, 4, 500e6)
	e, r := Episodes{Profiles: []*plan.Profile{light, impossible}, Count: 40, Seed: 1}, Request{Policy: "race"}
	s := episodes(t, e, r)
	// Each episode displays all of its frames or none, and lasts 13 periods.
	if v := s.Video; v.Frames != 360 || v.Displayed%9 != 0 || v.Displayed < 90 || v.Displayed > 270 || math.Abs(s.SimSeconds-40*13.0/30) > 1e-6 ||
		math.Abs(v.FPS-float64(v.Displayed)/12) > 1e-9 {
		t.Errorf("got %+v", s)
	}
	if again := episodes(t, e, r); !reflect.DeepEqual(s, again) {
		t.Errorf("got %+v, and then %+v", s, again)
	}
	e.Profiles = e.Profiles[:1]
	one := episodes(t, e, r)
	e.Seed++
	if episodes(t, e, r).PowerMW == one.PowerMW {
		t.Error("another seed has the same start points")
	}
	for _, r.Policy = range []string{"mdp", "springs", "bound"} {
		if s := episodes(t, e, r); s.Video.Displayed != 360 {
			t.Errorf("got %+v", s)
		}
	}
}

func TestOneProcessServesEveryEpisode(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the policy is a shell script")
	}
	var said strings.Builder
	e := Episodes{Profiles: []*plan.Profile{ibpb(41, 4, 5e6)}, Count: 3, Seed: 5}
	// It gives the first episode up, and has the others start as seed 5 does.
	const script = `exec:read a; echo '{"reset": true}'; while read -r a; do case $a in
		*totals*) echo "${a#*totals}" >&2; echo '{"seed": 5}';; *) echo '{"fill": [3, 3]}';; esac; done`
	s := episodes(t, e, Request{Policy: script, Console: &said, Ideal: true})
	totals := strings.Split(said.String(), "\n")
	if len(totals) != 4 || !strings.Contains(totals[0], `"frames":0`) || totals[1] != totals[2] || s.Video.Displayed != 18 {
		t.Fatalf("got %+v and %q", s, totals)
	}
	var mj, slavesMJ float64
	if _, err := fmt.Sscanf(totals[1], `":{"energy_mj":%g,"slaves_energy_mj":%g,"displayed":9,"missed":0`, &mj, &slavesMJ); err != nil ||
		math.Abs(2*mj/s.SimSeconds/s.PowerMW.Total-1) > 1e-6 || math.Abs(2*slavesMJ/s.SimSeconds/s.PowerMW.Slaves-1) > 1e-6 {
		t.Errorf("%s against %+v: %v", totals[1], s, err)
	}
	// The episode that was given up adds no frames to the other two's 18.
	if math.Abs(s.Due.Seconds-18.0/30) > 1e-9 || math.Abs(18*s.Due.FrameEnergyMJ.Total/s.Due.Seconds/s.Due.PowerMW.Total-1) > 1e-9 {
		t.Errorf("while due: %+v, %+v", s.Due, s.Due.FrameEnergyMJ)
	}
	_, err := Evaluate(t.Context(), e.Profiles[0], Request{Policy: `exec:while read a; do echo {}; done; exit 3`, Slaves: 1, FPS: 30, Frames: 1})
	if err == nil || !strings.Contains(err.Error(), "exit status 3") {
		t.Errorf("got %v", err)
	}
}

// story is a Timeline in words, with times in milliseconds.
type story []string

func (s *story) Task(core int, name string, _, slice int, start, end sched.Nanoseconds) {
	*s = append(*s, fmt.Sprintf("%d: %s.%d %g-%g", core, name, slice, float64(start)/1e6, float64(end)/1e6))
}

func (s *story) Deadline(track, name string, _ int, at sched.Nanoseconds) {
	*s = append(*s, fmt.Sprintf("%s %s %g", track, name, float64(at)/1e6))
}

func (s *story) Level(core int, _, unit string, at sched.Nanoseconds, value float64) {
	if core > 0 && at < 20e6 {
		*s = append(*s, fmt.Sprintf("%g %s at %g", value, unit, float64(at)/1e6))
	}
}

// At 500 MHz the slice takes 2 ms and 200 µJ, and 40 of leakage. The slave then leaks 10 mW.
func TestTimeline(t *testing.T) {
	var got story
	profile, r := intra(1, plan.Cost{RunCycles: 1e6}, plan.Cost{}), Request{Policy: "race", Slaves: 1, FPS: 100.0 / 3, Ideal: true}
	plain := evaluate(t, profile, r)
	r.Timeline = &got
	want := story{
		"100 MHz at 0", "500 MHz at 0", "100 MHz at 2", "1: decode I0.0 0-2", "32 mW at 0", "10 mW at 10",
		"arrival I0 0", "decoding deadline I0 90", "expiry I0 90", "display I0 displayed 120",
	}
	if drawn := evaluate(t, profile, r); !slices.Equal(got, want) || drawn.PowerMW != plain.PowerMW {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
