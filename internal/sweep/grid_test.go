package sweep

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/emu/platform"
)

func pointsOf(text, dir string) ([]Point, error) {
	g, err := ParseGrid([]byte(text))
	if err != nil {
		return nil, err
	}
	points, _, err := g.Points(dir)
	return points, err
}

func fixture(t testing.TB) string {
	text, err := os.ReadFile("testdata/v1.toml")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestVersion1(t *testing.T) {
	points, err := pointsOf("\ufeff"+fixture(t), ".")
	// (the chip + two kinds of replay) x 2 sizes x (2 λ + race) x 2 numbers of slaves
	if err != nil || len(points) != 3*2*3*2 {
		t.Fatalf("got %d points: %v", len(points), err)
	}
	keys := map[string]bool{}
	for _, p := range points {
		// 300 KB is no power of two, which fails those points only.
		if p.Settings[2] == "300" {
			if !strings.Contains(p.Problem, "l2: 300 KB") {
				t.Errorf("%v: got the problem %q", &p, p.Problem)
			}
			continue
		}
		chip, err := platform.Parse([]byte(p.Platform))
		keys[p.key()] = true
		if err != nil || chip.L2.SizeKB != 256 || chip.Bus.Arbitration != platform.FixedPriority || len(chip.DVFS.Points) != 2 {
			t.Errorf("%v: got %+v, %v", &p, chip, err)
		}
		if (p.Lambda != nil) != (p.Policy == "mdp") || (p.FrameCycles != 0) != (p.Mode == inReplay) || p.Frames != 9 || p.FPS != 25 || p.Deblock != "slaves" {
			t.Errorf("wrong point: %+v", p)
		}
	}
	if len(keys) != 18 {
		t.Errorf("18 points have %d keys", len(keys))
	}
}

func TestANewPlatformKeyKeepsThePointsAtItsDefault(t *testing.T) {
	before, _ := pointsOf(`policies = "race"`, ".")
	after, err := pointsOf("policies = \"race\"\nplatform.l2.size_kb = [512, 256]", ".")
	if err != nil || after[0].key() != before[0].key() || after[1].key() == before[0].key() {
		t.Errorf("got %v after %v: %v", after, before, err)
	}
}

func TestKeysOfReplay(t *testing.T) {
	points, err := pointsOf("mode = ['chip', 'replay']\npolicies = ['race', 'bound']\nframe_cycles = 0", ".")
	if err != nil || len(points) != 3 || points[2].Policy != "bound" || points[2].Mode != inReplay {
		t.Errorf("got %v, %v", points, err)
	}
	for grid, want := range map[string]string{
		"policies = ['race', 'bound']":         `bound applies only to mode = "replay"`,
		"mode = 'replay'\nframe_cycles = [40]": "line 2: frame_cycles: 40 is not a number from 1000 to 1e+10",
	} {
		if _, err := pointsOf(grid, "."); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestInputs(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a [folder]")
	if err := os.CopyFS(dir, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	keyOf := func(trace string) string {
		if err := os.WriteFile(filepath.Join(dir, "t.csv"), []byte(trace), 0o666); err != nil {
			t.Fatal(err)
		}
		points, err := pointsOf(`input = "*.csv"`, dir)
		if err != nil || len(points) != 1 || points[0].Input != "t.csv" || points[0].Mode != inReplay {
			t.Fatalf("got %+v, %v", points, err)
		}
		return points[0].key()
	}
	if keyOf("frame,type,slice,cycles\n0,I,0,1\n") == keyOf("frame,type,slice,cycles\n0,I,0,2\n") {
		t.Error("the key does not follow the input's content")
	}
	for key, refused := range map[string]bool{"l2.size_kb = 256": true, "sleep.power_mw = 1": false} {
		points, err := pointsOf("input = 't.csv'\nplatform."+key, dir)
		if err != nil || strings.Contains(points[0].Problem, "a trace has fixed") != refused {
			t.Errorf("%s: got %+v, %v", key, points, err)
		}
	}
}

func TestNumbersInArgumentsHaveNoExponent(t *testing.T) {
	g, err := ParseGrid([]byte("args = [1e6, [2.5e7, 1e-5, 'a b']]"))
	if want := []string{"1000000", `25000000 0.00001 "a b"`}; err != nil || !slices.Equal(g.Args, want) {
		t.Errorf("got %+v and %v, want %q", g, err, want)
	}
}

func TestNoBreakSpaces(t *testing.T) {
	for text, want := range map[string]string{
		"inputs\u00a0=\u00a0'a\u00a0b.264'": "a b.264",
		"inputs = 'a\u00a0b.264'":           "a\u00a0b.264",
	} {
		if g, err := ParseGrid([]byte(text)); err != nil || !slices.Equal(g.Inputs, []string{want}) {
			t.Errorf("%q: got %+v and %v, want the input %q", text, g, err, want)
		}
	}
}

func TestBadGrids(t *testing.T) {
	for text, want := range map[string]string{
		"\nlamda = 1":                         "line 2: lamda: no such key",
		"slaves = [1, 17]":                    "line 1: slaves: 17 is not a whole number from 1 to 16",
		"args = '\"a'":                        "not closed",
		"cores = 18":                          "from 1 to 17",
		"lambda = []":                         "the list is empty",
		"lambda = nan":                        "not a number",
		"lambda = 1\ntarget_fps = 20":         "cannot go with",
		"policy = 'mdp'\npolicies = 'race'":   "repeats",
		"mode = 'matlab'":                     "is not chip or replay",
		"ideal = true":                        "only to mode",
		"\nversion = '1'":                     "line 2: version is '1', but must be a whole number",
		"version = 2":                         "version 2",
		"inputs = [\n":                        "line ",
		"platform = 'chip.toml'":              "platform_file",
		"platform_file = 'absent.toml'":       "absent.toml",
		"[platform]\nl2.size = 256":           "unknown key l2.size",
		"[platform]\nl2.ways = 8\nslaves = 2": "belongs at the top",
		"[platform]\nlambda = [1, 2]":         "lambda: it belongs at the top",
		"args = [[[1, 2]]]":                   "[1, 2] is not one argument",
	} {
		if _, err := pointsOf(text, "."); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAHugeGridIsRefusedBeforeItIsMade(t *testing.T) {
	list := "[1"
	for i := range 999 {
		list += fmt.Sprint(", ", i+2)
	}
	for _, keys := range [][]string{{"frames", "fps", "lambda"}, {"platform.l2.ways", "platform.l2.size_kb", "frames"}} {
		g, err := ParseGrid([]byte(strings.Join(keys, " = "+list+"]\n") + " = " + list + "]"))
		if err != nil {
			t.Fatal(err)
		}
		allocations := testing.AllocsPerRun(1, func() { _, _, err = g.Points(".") })
		if fmt.Sprint(err) != "the grid has over 1000000 points" || allocations > 1000 {
			t.Errorf("%s: got %v, after %g allocations", keys, err, allocations)
		}
	}
}

func FuzzParseGrid(f *testing.F) {
	f.Add([]byte(fixture(f)))
	f.Fuzz(func(t *testing.T, file []byte) {
		if g, err := ParseGrid(file); err == nil && slices.ContainsFunc(g.Platform, func(s Setting) bool { return len(s.Values) == 0 }) {
			t.Fatalf("a key with no value: %+v", g)
		}
	})
}
