package workloads

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/emu"
)

func TestMasterBound(t *testing.T) {
	// Millions of cycles in one second, of the 500 that a core has.
	for _, c := range []struct {
		name          string
		master, slave uint64
		want          bool
	}{
		{"720p in 16 slices", 446, 106, true},
		{"one slice a frame", 130, 120, false},
		{"slaves that are busier still", 400, 480, false},
		{"a master that is always busy, at 125 MHz", 125, 100, false},
	} {
		core := func(millions uint64) []emu.CoreStats {
			return []emu.CoreStats{{BusyCycles: millions * 1e6, Points: []emu.PointStats{{MHz: 125}, {MHz: 500}}}}
		}
		if got := isMasterBound(append(core(c.master), slices.Repeat(core(c.slave), 4)...), 1); got != c.want {
			t.Errorf("%s: got %t", c.name, got)
		}
	}
}

func TestAdviceWorksOnTheChip(t *testing.T) {
	t.Parallel()
	v, o := mustOpen(t, BuiltInClip()), onSlaves(1)
	o.Policy, o.FPS, o.Frames, o.Trace = "race", 150, 9, clipTrace(t)
	o.Lambda = new(1.0) // which race has no use for, so that it is no reason to miss frames
	warnings := strings.Join(mustRun(t, v, o).Warnings, " ")
	flags := regexp.MustCompile(`slaves were the bottleneck.*--policy (\w+) --slaves (\d+) --deblock (\w+) reaches`).FindStringSubmatch(warnings)
	if flags == nil {
		t.Fatalf("got %q", warnings)
	}
	o.Policy, o.DeblockOnSlaves = flags[1], flags[3] == "slaves"
	o.Platform.Slaves, _ = strconv.Atoi(flags[2])
	if r := mustRun(t, v, o); r.Video.Displayed != o.Frames {
		t.Errorf("%q gives %+v", flags[0], r.Video)
	}
}

func TestRateThatIsReplacedIsNamed(t *testing.T) {
	v, o := mustOpen(t, BuiltInClip()), onSlaves(4)
	v.FPS, o.Policy, o.Frames = 0.05, "race", 1
	if r := mustRun(t, v, o); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "states 0.05 fps") || r.Video.FPS != 30 {
		t.Errorf("got %g fps, and %q", r.Video.FPS, r.Warnings)
	}
	o.FPS = 10
	if r := mustRun(t, v, o); len(r.Warnings) != 0 {
		t.Errorf("got %q with a rate of the user's", r.Warnings)
	}
}
