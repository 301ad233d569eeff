package study

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/internal/testenv"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/replay"
	"github.com/quintet-sim/quintet/sched/trace"
	"github.com/quintet-sim/quintet/workloads"
)

var update = flag.Bool("update", false, "write the fixture of the current CSV version again")

func builtIn(t *testing.T, name string) []Input {
	t.Helper()
	video, err := workloads.Open(workloads.BuiltInClip())
	if err != nil {
		t.Fatal(err)
	}
	return []Input{{name, video}}
}

func options(frames int, fps float64, slaves ...int) Options {
	return Options{Chip: workloads.Options{Platform: platform.Default(), Frames: frames, FPS: fps}, Slaves: slaves, PaperCycles: 20e6}
}

func filesOf(t *testing.T, inputs []Input, o Options) map[string][]byte {
	t.Helper()
	s, err := Run(t.Context(), inputs, o)
	if err != nil {
		t.Fatal(err)
	}
	files, err := s.Files()
	if err != nil {
		t.Fatal(err)
	}
	byName := map[string][]byte{}
	for _, f := range files {
		if len(f.Data) == 0 {
			continue
		}
		byName[f.Name] = f.Data
		if filepath.Ext(f.Name) == ".svg" {
			if err := xml.Unmarshal(f.Data, new(struct{})); err != nil {
				t.Errorf("%s: %v", f.Name, err)
			}
		} else if text := string(f.Data); f.Name != ReportName && (strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || strings.Contains(text, "%!")) {
			t.Errorf("%s has a value that is no number:\n%s", f.Name, text)
		}
	}
	return byName
}

func records(t *testing.T, data []byte) (rows []map[string]string) {
	t.Helper()
	lines, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil || len(lines) < 2 {
		t.Fatalf("%d lines, %v", len(lines), err)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, key := range lines[0] {
			row[key] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestSmallStudy(t *testing.T) {
	const name = `<script>alert("x")|,&.264`
	files := filesOf(t, builtIn(t, name), options(5, 0, 2))

	t.Run("the name stays text", func(t *testing.T) {
		for file, data := range files {
			if filepath.Ext(file) != ".csv" && bytes.Contains(data, []byte("<script")) {
				t.Errorf("%s has it as markup", file)
			}
		}
		if !bytes.Contains(files[ReportName], []byte("&lt;script&gt;alert(")) || records(t, files["clips.csv"])[0]["clip"] != name {
			t.Error("it is missing")
		}
	})
	t.Run("the report needs no other file", func(t *testing.T) {
		report := string(files[ReportName])
		if n := strings.Count(report, `src="data:image/svg`); n != 9 || n != strings.Count(report, "src=") || strings.Count(report, "href=") != strings.Count(report, `href="#`) {
			t.Errorf("it embeds %d figures, and refers to something else", n)
		}
	})
	t.Run("each row can be replayed from the trace", func(t *testing.T) {
		recorded, err := trace.Read(files["trace-1.csv"], trace.Chip{})
		if err != nil {
			t.Fatal(err)
		}
		profile, policies := plan.NewProfile(recorded), map[string]bool{}
		for _, row := range records(t, files["replays.csv"]) {
			if row["slices_halved"] == "true" || row["note"] != "" {
				continue
			}
			value := func(key string) float64 { x, _ := strconv.ParseFloat(row[key], 64); return x }
			request := replay.Request{Policy: row["policy"], Slaves: int(value("slaves")), FPS: 30, Lambda: new(value("lambda")), Ideal: row["ideal"] == "true"}
			if row["load"] != "measured" {
				request.FrameCycles = value("frame_cycles")
			}
			want, err := replay.Evaluate(t.Context(), profile, request)
			if err != nil || want.Video.Displayed != int(value("displayed")) || math.Abs(want.PowerMW.Slaves/value("slaves_mw")-1) > 1e-8 || value("above_bound_percent") < 0 {
				t.Errorf("%v: replay has %+v, %v", row, want, err)
			}
			policies[row["policy"]] = true
		}
		if len(policies) != len(plan.Policies())+1+len(steps())-2 { // both bounds and the steps, and not static
			t.Errorf("only %v were replayed", policies)
		}
	})
	t.Run("the chip is beside its replay", func(t *testing.T) {
		rows := records(t, files["chip.csv"])
		for _, row := range rows {
			if percent, err := strconv.ParseFloat(row["error_percent"], 64); err != nil || math.Abs(percent) > 10 {
				t.Errorf("%v", row)
			}
		}
		if len(rows) != len(overheadPolicies)+len(checkedPolicies) {
			t.Errorf("there are %d runs", len(rows))
		}
	})
	t.Run("no column of version 1 is lost", func(t *testing.T) {
		const fixture = "testdata/columns-v" + csvVersion + ".txt"
		var columns []string
		for file, data := range files {
			if filepath.Ext(file) == ".csv" && !strings.HasPrefix(file, "trace") {
				for key := range records(t, data)[0] {
					columns = append(columns, file+":"+key)
				}
			}
		}
		slices.Sort(columns)
		if *update {
			if err := os.WriteFile(fixture, []byte(strings.Join(columns, "\n")+"\n"), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		promised, err := os.ReadFile(fixture)
		if err != nil {
			t.Fatal(err)
		}
		for _, column := range strings.Fields(string(promised)) {
			if !slices.Contains(columns, column) {
				t.Errorf("%s is gone", column)
			}
		}
	})
}

func TestTheChipRunsEveryPolicyAt4CIF(t *testing.T) {
	testenv.Long(t)
	testenv.Tool(t, "ffmpeg")
	o := options(5, 0, 4)
	o.HeavyFrames = 121
	files := filesOf(t, builtIn(t, "clip"), o)
	if large := records(t, files["clips.csv"])[1]; large["width"] != "704" || large["frames"] != "5" || large["input"] != origin.Short(origin.Hash(files["clip-2.264"])) {
		t.Errorf("the second clip is %v", large)
	}
	onChip := map[string]bool{}
	for _, row := range records(t, files["chip.csv"]) {
		if row["clip"] == "clip at 4CIF" {
			onChip[row["policy"]] = true
		}
	}
	if len(onChip) != len(plan.Policies())-1 { // static has no deadlines
		t.Errorf("only %v ran", onChip)
	}
	figures := regexp.MustCompile(`alt="(Figure \w+)`).FindAllString(string(files[ReportName]), -1)
	slices.Sort(figures)
	if len(figures) != 10 || len(slices.Compact(figures)) != 10 || !bytes.Contains(files[ReportName], []byte("synthetic")) {
		t.Errorf("the report has %q, or does not say what the clip is", figures)
	}
}

func TestNoDeadlineIsMet(t *testing.T) {
	files := filesOf(t, builtIn(t, "fast"), options(5, 1000, 1))
	for _, row := range records(t, files["claims.csv"]) {
		if row["claim"] != "idle" && row["claim"] != "replay" && row["claim"] != "split" && row["claim"] != "overhead" && row["verdict"] == reproduced {
			t.Errorf("%v", row)
		}
	}
	if !bytes.Contains(files[ReportName], []byte("cannot keep up")) {
		t.Error("the report does not say that the chip is too slow")
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	o := Options{Chip: workloads.Options{Platform: platform.Default(), Frames: 1}, Slaves: []int{1}, PaperCycles: 1e6, OnProgress: func(string, int, int) { cancel() }}
	if _, err := Run(ctx, builtIn(t, "x"), o); err != context.Canceled {
		t.Errorf("got %v", err)
	}
}

func TestTheFirstErrorEndsAllJobs(t *testing.T) {
	broken := errors.New("broken")
	waits := job{run: func(ctx context.Context, _ func(int)) error { <-ctx.Done(); return ctx.Err() }}
	fails := job{name: "clip", run: func(context.Context, func(int)) error { return broken }}
	if err := runAll(t.Context(), []job{fails, waits, waits}, func(int, int) {}); !errors.Is(err, broken) || err.Error() != "clip: broken" {
		t.Errorf("got %v", err)
	}
}

func TestDistinctNames(t *testing.T) {
	var inputs []Input
	for _, name := range []string{"v/a/x.264", "v/b/x.264", "x.264", "v/y.264", "./v/y.264"} {
		inputs = append(inputs, Input{Name: name})
	}
	if got := fmt.Sprint(distinctNames(inputs)); got != "[a/x.264 b/x.264 x.264 y.264 y.264 (5)]" {
		t.Errorf("got %s", got)
	}
}
