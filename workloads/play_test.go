package workloads

import (
	"bytes"
	"crypto/md5"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/quintet-sim/quintet/decoder/stream"
	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/mdp"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/trace"
)

// clipMD5 is FFmpeg's for the built-in clip.
const clipMD5 = "3a2ee32dbfe9de64a7f27576e13c77d4"

func mustOpen(t testing.TB, data []byte) *Video {
	t.Helper()
	v, err := Open(data)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func onSlaves(slaves int) Options {
	o := Options{Platform: platform.Default()}
	o.Platform.Slaves = slaves
	return o
}

func mustRun(t testing.TB, v *Video, o Options) *Result {
	t.Helper()
	r, err := Run(t.Context(), v, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// mustPlay is mustRun without the advice on missed frames, which costs a profile. onActivity may be nil.
func mustPlay(t *testing.T, v *Video, o Options, onActivity func(*activity)) *Stats {
	t.Helper()
	_, p, err := prepare(t.Context(), v, &o)
	if err != nil {
		t.Fatal(err)
	}
	s := session{Options: &o, video: v, plan: p, limit: o.Frames, onActivity: onActivity}
	stats, err := s.play(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return stats
}

var clipProfile struct {
	sync.Once
	*trace.Trace
}

// clipTrace profiles the built-in clip's first 17 frames, once.
func clipTrace(t testing.TB) *trace.Trace {
	t.Helper()
	clipProfile.Do(func() {
		o := onSlaves(4)
		o.Frames = 17
		var err error
		if clipProfile.Trace, _, err = Profile(t.Context(), mustOpen(t, BuiltInClip()), o); err != nil {
			t.Error(err)
		}
	})
	if clipProfile.Trace == nil {
		t.FailNow()
	}
	return clipProfile.Trace
}

// frameSums holds the MD5 of each frame on the host, by the hash of its video.
var frameSums sync.Map

func hostSums(t *testing.T, v *Video) (sums [][md5.Size]byte) {
	if known, ok := frameSums.Load(v.sha256); ok {
		return slices.Clone(known.([][md5.Size]byte))
	}
	nals, _ := v.units()
	if err := stream.Decode(nals, func(f *stream.Frame) error { sums = append(sums, md5.Sum(f.Planar)); return nil }); err != nil {
		t.Fatal(err)
	}
	frameSums.Store(v.sha256, slices.Clone(sums))
	return sums
}

// exactFrames returns an OnFrame that checks each displayed frame against the
// host's decoding, and each missed one against the frame before.
func exactFrames(t *testing.T, v *Video) func(*Frame) error {
	want, n, size := hostSums(t, v), 0, [2]int{}
	return func(f *Frame) error {
		resized := size != [2]int{f.Width, f.Height}
		size = [2]int{f.Width, f.Height}
		if f.Missed && resized {
			want[n] = md5.Sum(bytes.Repeat([]byte{128}, f.Width*f.Height*3/2))
		} else if f.Missed {
			want[n] = want[n-1]
		}
		n++
		if md5.Sum(f.Planar) != want[n-1] {
			return fmt.Errorf("frame %d is wrong (missed: %t)", n-1, f.Missed)
		}
		return nil
	}
}

func TestDefaultRun(t *testing.T) {
	t.Parallel()
	v, o := mustOpen(t, BuiltInClip()), onSlaves(4)
	o.CacheDir = t.TempDir()
	r := mustRun(t, v, o)
	if want := (VideoStats{Frames: 60, Displayed: 60, FPS: 30, MD5: clipMD5}); r.Video != want || r.Scheduler.Policy != "mdp" || r.GOP != "IBPB" {
		t.Fatalf("got %+v under %s", r.Video, r.Scheduler.Policy)
	}
	if s := r.Scheduler; s.Cycles == 0 || s.Cycles+s.MeasuringCycles > r.Cores[0].BusyCycles || s.MasterShare > 0.005 {
		t.Errorf("the scheduler took %d of the master's %d cycles, a share of %g", s.Cycles, r.Cores[0].BusyCycles, s.MasterShare)
	}

	o.OnProgress = func(stage string, _, _ int) {
		if stage != "playing" {
			t.Fatal("the profile was not cached")
		}
	}
	again := mustRun(t, v, o)
	again.Host = r.Host
	if !reflect.DeepEqual(again, r) {
		t.Error("the cached profile gives another result")
	}
	o.Policy = "race"
	if race := mustRun(t, v, o); race.Video.MD5 != clipMD5 || race.PowerMW.Slaves <= r.PowerMW.Slaves {
		t.Errorf("race: %+v with %g mW, beside %g", race.Video, race.PowerMW.Slaves, r.PowerMW.Slaves)
	}
}

func TestEnginesAgree(t *testing.T) {
	t.Parallel()
	if emu.DefaultEngine() == emu.Interpreter {
		t.Skip("skipped: this host has one engine")
	}
	v, o := mustOpen(t, BuiltInClip()), onSlaves(3)
	// Fast enough that slices are stopped too.
	o.Frames, o.FPS, o.Trace, o.Lambda = 9, 150, clipTrace(t), new(400.0)
	translated := mustRun(t, v, o)
	o.Engine = emu.Interpreter
	interpreted := mustRun(t, v, o)
	interpreted.Host = translated.Host
	if !reflect.DeepEqual(interpreted, translated) {
		t.Errorf("interpreter: %+v\ntranslator: %+v", interpreted, translated)
	}
}

func TestTableDrivesTheChip(t *testing.T) {
	t.Parallel()
	v := mustOpen(t, BuiltInClip())
	gop, _ := plan.FindGOP(v.frames)
	for _, c := range []struct {
		policy string
		slaves int
		lambda float64
	}{{"mdp", 1, 3000}, {"mdp", 2, 150}, {"mdp-decomposed", 4, 60}} {
		o := onSlaves(c.slaves)
		o.Policy, o.Lambda, o.Trace, o.Frames, o.FPS = c.policy, &c.lambda, clipTrace(t), 17, 30
		solution, err := mdp.Solve(plan.Problem(o.planning(c.policy, c.lambda), &o.Trace.Chip, gop, plan.NewProfile(o.Trace)))
		if err != nil {
			t.Fatal(err)
		}
		slot, whole := -1, 0
		o.OnDecision = func(d *Decision) {
			busy := func(points []int) []int {
				points = slices.DeleteFunc(slices.Sorted(slices.Values(points)), func(p int) bool { return p < 0 })
				slices.Reverse(points)
				return points
			}
			got, want := busy(d.Points), busy(solution.Frames[d.Position].Policy[d.Age][d.SlicesLeft])
			if slices.Equal(got, want) {
				whole++
			}
			// A frame gets fewer cores if others hold them, and more if its slices run already.
			for i, point := range got {
				if i < len(want) && point != want[i] || i >= len(want) && point != 0 {
					t.Errorf("%+v: %+v, where the policy has %v", c, d, want)
				}
			}
			slot = d.Slot
		}
		r := mustRun(t, v, o)
		if whole < slot/2 {
			t.Errorf("%+v: only %d actions were carried out in full in %d slots", c, whole, slot)
		}
		if p := r.Cores[1].Points; c.slaves == 1 && (p[3].BusySeconds < 0.01 || p[0].BusySeconds+p[1].BusySeconds+p[2].BusySeconds < 0.01) {
			t.Errorf("%+v: one voltage was not used: %+v", c, p)
		}
	}
}

func TestLambdaZeroDisplaysNothing(t *testing.T) {
	t.Parallel()
	o := onSlaves(4)
	o.Trace, o.Lambda, o.OnFrame = clipTrace(t), new(0.0), exactFrames(t, mustOpen(t, BuiltInClip()))
	r := mustRun(t, mustOpen(t, BuiltInClip()), o)
	// Four idle cores leak 20 mW each.
	if r.Video.Displayed != 0 || r.Video.Missed != (Missed{15, 16, 29}) || r.PowerMW.Slaves < 80 || r.PowerMW.Slaves > 80.5 {
		t.Errorf("got %+v with %g mW", r.Video, r.PowerMW.Slaves)
	}
}

// A frame is given one slot at the lowest frequency, so its slices are stopped as they run.
func TestForcedMisses(t *testing.T) {
	t.Parallel()
	v := mustOpen(t, BuiltInClip())
	for _, deblockOnSlaves := range []bool{false, true} {
		o := onSlaves(1)
		o.DeblockOnSlaves, o.FPS, o.Frames = deblockOnSlaves, 15, 25
		var missed []int
		exact, shown := exactFrames(t, v), 0
		o.OnFrame = func(f *Frame) error {
			shown++
			if f.Missed {
				missed = append(missed, shown-1)
			}
			return exact(f)
		}
		if err := o.complete(v); err != nil {
			t.Fatal(err)
		}
		chip := ChipFigures(&o.Platform)
		p, err := plan.New(o.planning("race", 0), &chip, v.prefix(25), nil, nil)
		if err != nil {
			t.Fatal(err)
		}
		p.Setup.Table = sched.Table{{Slots: 1, Slices: 1, Actions: []byte{3}}, {Slots: 1, Slices: 1, Actions: []byte{0}}}
		for i := range p.Timings {
			if at := &p.Timings[i]; at.Display == 1 || at.Display == 6 || at.Display == 16 {
				at.ArrivalSlot, at.Position = at.LastSlot, 1
			}
		}
		s := session{Options: &o, video: v, plan: p, limit: o.Frames}
		stats, err := s.play(t.Context())
		// B 1 takes no other with it, P 6 its two B frames, and I 16 its GOP and the B frame before.
		if want := []int{1, 5, 6, 7, 15, 16, 17, 18, 19}; err != nil || !slices.Equal(missed, want) || stats.Video.Missed != (Missed{1, 2, 6}) {
			t.Errorf("got %v and missed %v, want %v", err, missed, want)
		}
	}
}

func TestOverloadStaysExact(t *testing.T) {
	t.Parallel()
	v := mustOpen(t, BuiltInClip())
	for _, c := range []struct {
		slaves int
		fps    float64
	}{{1, 60}, {3, 140}, {16, 200}, {8, 1000}} {
		o := onSlaves(c.slaves)
		o.Policy, o.FPS, o.Frames, o.OnFrame = "race", c.fps, 30, exactFrames(t, v)
		r := mustPlay(t, v, o, nil)
		if m := r.Video.Missed; r.Video.Displayed == 30 || r.Video.Displayed+m.I+m.P+m.B != 30 {
			t.Errorf("%+v: got %+v", c, r.Video)
		}
	}
}

func TestProfile(t *testing.T) {
	t.Parallel()
	want := clipTrace(t)
	var file bytes.Buffer
	if err := trace.Write(&file, want); err != nil {
		t.Fatal(err)
	}
	got, err := trace.Read(file.Bytes(), trace.Chip{})
	if err != nil || !reflect.DeepEqual(got, want) || len(got.Rows) != 17*(1+8+8) {
		t.Fatalf("the trace does not read back: %v", err)
	}
	for _, r := range got.Rows {
		// A slave is never preempted, so at 500 MHz a cycle is 2 ns.
		wall, core := uint64(r.EndNs-r.StartNs), 0
		if r.Task == trace.Slice {
			core = 1 + r.Slice%4
		}
		if r.Core != core || r.MHz != 500 || wall < 2*r.Cycles || core > 0 && wall != 2*r.Cycles || r.GOP != r.Frame/4 ||
			r.Type != []sched.FrameType{sched.I, sched.B, sched.P, sched.B}[r.Frame%4] || r.CodedBytes == 0 || r.CorePJ == 0 {
			t.Fatalf("wrong row: %+v", r)
		}
	}
}

func TestProfileAddsUp(t *testing.T) {
	t.Parallel()
	o := onSlaves(2)
	o.Frames = 5
	profile, stats, err := Profile(t.Context(), mustOpen(t, BuiltInClip()), o)
	if err != nil {
		t.Fatal(err)
	}
	cycles := []uint64{stats.Scheduler.Cycles + stats.Scheduler.MeasuringCycles, 0, 0}
	for _, r := range profile.Rows {
		cycles[r.Core] += r.Cycles
	}
	// The rest is start-up and the kernel, well under a million cycles.
	for core, sum := range cycles {
		if all := stats.Cores[core].BusyCycles; sum > all || all-sum > 1e6 {
			t.Errorf("core %d: the rows hold %d of its %d cycles", core, sum, all)
		}
	}
}

func TestProfileWarns(t *testing.T) {
	t.Parallel()
	v := mustOpen(t, BuiltInClip()[:3000]) // which ends within the first frame
	v.FPS = 0.05
	_, stats, err := Profile(t.Context(), v, onSlaves(2))
	if err != nil || len(stats.Warnings) != 2 || !strings.Contains(stats.Warnings[0], "states 0.05 fps") || !strings.Contains(stats.Warnings[1], "1 of 1 frames were concealed") {
		t.Errorf("got %+v, %v", stats, err)
	}
}

func TestDamagedCacheIsPassedOver(t *testing.T) {
	t.Parallel()
	v, o := mustOpen(t, BuiltInClip()), onSlaves(2)
	o.CacheDir, o.Frames, o.Policy = t.TempDir(), 3, "mdp"
	want := mustRun(t, v, o)
	files, err := os.ReadDir(o.CacheDir)
	if err != nil || len(files) != 1 || !strings.HasSuffix(files[0].Name(), cacheSuffix) {
		t.Fatalf("the cache holds %v: %v", files, err)
	}
	if err := os.Truncate(o.CacheDir+"/"+files[0].Name(), 500); err != nil {
		t.Fatal(err)
	}
	got := mustRun(t, v, o)
	got.Host = want.Host
	if !reflect.DeepEqual(got, want) {
		t.Error("the result differs")
	}
}
