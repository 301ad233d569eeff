package workloads

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/pprof/profile"

	"github.com/quintet-sim/quintet/emu/timeline"
	"github.com/quintet-sim/quintet/internal/testenv"
)

func shortMDPRun(t *testing.T) Options {
	o := onSlaves(4)
	o.Frames, o.Policy, o.Trace, o.Lambda = 17, "mdp", clipTrace(t), new(400.0)
	return o
}

// The scheduler's code, by the names in a call stack.
var (
	// The scheduler's task, but for what it does once before the first slot.
	schedulerTask = regexp.MustCompile(`/player\.schedule$`)
	startUp       = regexp.MustCompile(`/player\.(startWorker|calibrate)$|/sched\.NewEngine$|/rtos\.(Start$|OpenQueue)`)
	// Interrupts, task switches, and the other tasks' messages to the scheduler.
	kernelCode = regexp.MustCompile(`^(irq|\[vectors\])$|/rtos\.dispatch$|/rtos\.\(\*Queue\[.*player\.parsed .*\.Send$`)
	// What only serves the figures and the log.
	measuringCode = regexp.MustCompile(`/player\.\(\*scheduler\)\.(Enter|Log)$`)
)

// The overhead is worked out from the guest's records. The profile knows nothing
// of those, and goes by the address of each instruction.
func TestOverheadAgreesWithCyclesByAddress(t *testing.T) {
	testenv.Long(t)
	var file bytes.Buffer
	o := shortMDPRun(t)
	o.Inspect.Pprof = &file
	r := mustRun(t, mustOpen(t, BuiltInClip()), o)
	p, err := profile.Parse(&file)
	if err != nil {
		t.Fatal(err)
	}
	var byAddress, all uint64
	for _, s := range p.Sample {
		if s.Label["core"][0] != "core0" {
			continue
		}
		has := func(code *regexp.Regexp) bool {
			return slices.ContainsFunc(s.Location, func(l *profile.Location) bool { return code.MatchString(l.Line[0].Function.Name) })
		}
		all += uint64(s.Value[0])
		if (has(schedulerTask) && !has(startUp) || has(kernelCode)) && !has(measuringCode) {
			byAddress += uint64(s.Value[0])
		}
	}
	if all != r.Cores[0].BusyCycles || r.Video.Displayed != o.Frames {
		t.Errorf("the profile has %d of core 0's %d cycles, and %d frames were displayed", all, r.Cores[0].BusyCycles, r.Video.Displayed)
	}
	apart := float64(r.Scheduler.Cycles)/float64(byAddress) - 1
	t.Logf("%d cycles by records, %d by address: %+.1f%%", r.Scheduler.Cycles, byAddress, 100*apart)
	if math.Abs(apart) > 0.05 {
		t.Error("they are over 5% apart")
	}
}

func TestTimelineHasTasksAndDeadlines(t *testing.T) {
	var file bytes.Buffer
	v, o := mustOpen(t, BuiltInClip()), shortMDPRun(t)
	plain := mustRun(t, v, o)
	o.Inspect.Timeline = timeline.New(&file)
	r := mustRun(t, v, o)
	r.Host = plain.Host
	if !reflect.DeepEqual(r, plain) {
		t.Error("the timeline changes the result")
	}
	var trace struct {
		TraceEvents []struct {
			Name    string
			Ts, Dur float64
			Args    struct{ Frame, Slice int }
		}
	}
	if err := o.Inspect.Timeline.Close(""); err != nil || json.Unmarshal(file.Bytes(), &trace) != nil {
		t.Fatal("the timeline is not JSON", err)
	}
	decoded, finishedUs, shownUs := map[[2]int]bool{}, make([]float64, o.Frames+2), make([]float64, o.Frames)
	for _, e := range trace.TraceEvents {
		switch {
		case strings.HasPrefix(e.Name, "decode ") && e.Args.Frame < o.Frames:
			decoded[[2]int{e.Args.Frame, e.Args.Slice}] = true
		case strings.HasPrefix(e.Name, "deblock "):
			finishedUs[e.Args.Frame] = max(finishedUs[e.Args.Frame], e.Ts+e.Dur)
		case strings.HasSuffix(e.Name, " displayed"):
			shownUs[e.Args.Frame] = e.Ts
		}
	}
	if len(decoded) != 8*o.Frames {
		t.Errorf("%d slices are decoded, want 8 a frame", len(decoded))
	}
	for frame, us := range shownUs {
		if finishedUs[frame] == 0 || finishedUs[frame] > us || math.Abs(us-shownUs[0]-float64(frame)*1e6/30) > 1 {
			t.Errorf("frame %d is finished at %g µs, and due at %g", frame, finishedUs[frame], us)
		}
	}
	if last := shownUs[o.Frames-1]; math.Abs(last-r.SimSeconds*1e6) > 1000 {
		t.Errorf("the last deadline is at %g µs, but the run ends at %g s", last, r.SimSeconds)
	}
}
