package workloads

import (
	"fmt"
	"sync"
	"testing"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/internal/testenv"
	"github.com/quintet-sim/quintet/sched/trace"
)

// listed opens a public stream, and returns FFmpeg's MD5 of it.
func listed(t testing.TB, name string) (v *Video, md5 string) {
	t.Helper()
	for _, l := range listings(t) {
		if l.name == name {
			md5 = l.md5
		}
	}
	return mustOpen(t, testenv.Video(t, name)), md5
}

// profiled is a whole run of a stream under static, on four slaves.
type profiled struct {
	once  sync.Once
	trace *trace.Trace
	stats *Stats
	err   error
}

var paperProfiles sync.Map

// paperProfile profiles one of the paper's streams, once for all tests.
func paperProfile(t testing.TB, name string) *profiled {
	t.Helper()
	v, _ := listed(t, "paper/"+name+".264")
	entry, _ := paperProfiles.LoadOrStore(name, new(profiled))
	p := entry.(*profiled)
	p.once.Do(func() { p.trace, p.stats, p.err = Profile(t.Context(), v, onSlaves(4)) })
	if p.err != nil {
		t.Fatal(p.err)
	}
	return p
}

func TestPaperStreams(t *testing.T) {
	testenv.Long(t)
	for _, name := range []string{"foreman_cif", "silent_cif", "foreman_qcif", "silent_qcif"} {
		for _, slaves := range []int{1, 4, 8} {
			t.Run(fmt.Sprint(name, "/", slaves), func(t *testing.T) {
				t.Parallel()
				v, want := listed(t, "paper/"+name+".264")
				var got VideoStats
				if slaves == 4 {
					got = paperProfile(t, name).stats.Video
				} else {
					o := onSlaves(slaves)
					o.Policy = "static"
					got = mustRun(t, v, o).Video
				}
				if got.MD5 != want {
					t.Errorf("got %+v, want %s", got, want)
				}
			})
		}
	}
}

func TestForemanUnderTheMDP(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	v, _ := listed(t, "paper/foreman_cif.264")
	o := onSlaves(4)
	o.Trace = paperProfile(t, "foreman_cif").trace
	slices := 0
	for _, r := range o.Trace.Rows {
		if r.Task == trace.Slice {
			slices++
		}
	}
	o.OnFrame = exactFrames(t, v)
	r := mustRun(t, v, o)
	o.Policy, o.OnFrame = "race", nil
	race := mustRun(t, v, o)
	if slices != 1760 || r.Scheduler.Policy != "mdp" || r.Video.Displayed < 218 || r.PowerMW.Slaves >= race.PowerMW.Slaves {
		t.Errorf("%d slice rows; %s displayed %d with %g mW, and race took %g",
			slices, r.Scheduler.Policy, r.Video.Displayed, r.PowerMW.Slaves, race.PowerMW.Slaves)
	}
}

// BenchmarkForeman is for profiles of the emulator. make bench has the ratios to QEMU.
func BenchmarkForeman(b *testing.B) {
	v, _ := listed(b, "paper/foreman_cif.264")
	o := onSlaves(4)
	o.Trace, o.Lambda = clipTrace(b), new(20.0)
	for _, o.Engine = range []emu.Engine{emu.DefaultEngine(), emu.Interpreter} {
		b.Run(string(o.Engine), func(b *testing.B) {
			for b.Loop() {
				r := mustRun(b, v, o)
				b.ReportMetric(float64(r.Instructions)/r.Host.Seconds/1e6, "MIPS")
			}
		})
	}
}
