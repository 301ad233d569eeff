package workloads

import (
	"os"
	"testing"

	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/workloads/internal/wire"
)

// An expired task is stopped at whatever instruction it has reached. Many rates try many such places.
func TestStoppedTasksLeaveNoTrace(t *testing.T) {
	t.Parallel()
	var joined []byte
	for _, name := range []string{"paper", "pyramid", "temporal", "fine", "paper", "pyramid"} {
		data, err := os.ReadFile("../decoder/testdata/" + name + ".264")
		if err != nil {
			t.Fatal(err)
		}
		joined = append(joined, data...)
	}
	v, partly := mustOpen(t, joined), 0
	for i := range 16 {
		o := onSlaves(1 + i%3)
		o.Platform.DVFS.Points = []platform.Point{{MHz: 50, Volts: 1}}
		o.Policy, o.FPS, o.DeblockOnSlaves, o.OnFrame = "race", float64(60+9*i), i%2 == 1, exactFrames(t, v)
		if r := mustPlay(t, v, o, nil); r.Video.Displayed > 0 && r.Video.Displayed < r.Video.Frames {
			partly++
		}
	}
	if partly < 8 {
		t.Errorf("only %d runs both missed and displayed frames", partly)
	}
}

// Under pace a frame starts while its parents are unfinished, and at these rates some of those are then lost.
func TestEarlyStartsStayExact(t *testing.T) {
	t.Parallel()
	v, early, missed := mustOpen(t, BuiltInClip()), 0, 0
	for i, fps := range []float64{150, 280, 230, 380} {
		o := onSlaves(6)
		o.Policy, o.FPS, o.Frames, o.DeblockOnSlaves, o.OnFrame = "pace", fps, 9, i >= 2, exactFrames(t, v)
		// Activities come as they end, so a slice that began early may be seen before or after its parent's last.
		var slices []activity
		deblockedPs := map[int]uint64{}
		stats := mustPlay(t, v, o, func(a *activity) {
			switch a.tag {
			case wire.TagWork + wire.Decode:
				slices = append(slices, *a)
			case wire.TagWork + wire.Deblock:
				deblockedPs[int(a.args[0])] = a.endPs
			}
		})
		missed += stats.Video.Missed.I + stats.Video.Missed.P
		for _, a := range slices {
			for _, parent := range v.frames[a.args[0]].Parents {
				if a.startPs < deblockedPs[parent] {
					early++
				}
			}
		}
	}
	if early == 0 || missed == 0 {
		t.Errorf("%d slices started early, and %d parents were lost", early, missed)
	}
}
