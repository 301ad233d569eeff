package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/workloads"
)

func TestChangeOfSizeIsKnownBeforeTheRun(t *testing.T) {
	var joined []byte
	for _, name := range []string{"baseline", "paper"} { // 10 frames of 70x50, and 12 of 96x64
		data, err := os.ReadFile("../../decoder/testdata/" + name + ".264")
		if err != nil {
			t.Fatal(err)
		}
		joined = append(joined, data...)
	}
	video, err := workloads.Open(joined)
	if err != nil {
		t.Fatal(err)
	}
	for frames, size := range map[int]string{0: "70x50 at first", 10: "70x50", 11: "70x50 at first"} {
		o := &workloads.Options{Frames: frames}
		if got := describeVideo("a.264", video, o); got != "a.264: "+size+", 25 fps" {
			t.Errorf("%d frames: got %q", frames, got)
		}
		if _, err := frameWriter(io.Discard, "out.y4m", video, o); (err == nil) != (frames == 10) {
			t.Errorf("%d frames as YUV4MPEG2: got %v", frames, err)
		}
		if _, err := frameWriter(io.Discard, "out.yuv", video, o); err != nil {
			t.Errorf("%d raw frames: %v", frames, err)
		}
	}
}

// A trace of concealed slices has too few cycles.
func TestProfilesWarnOfDamage(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "cut.264"), workloads.BuiltInClip()[:3000], 0o666); err != nil {
		t.Fatal(err)
	}
	for _, script := range []string{
		"quintet profile cut.264",
		`printf 'inputs = "cut.264"\nmode = "replay"\npolicies = "race"' > grid.toml; quintet sweep grid.toml -o out; cat out/sweep.csv`,
	} {
		if said := shell(t, dir, "", script); !strings.Contains(said, "The stream is damaged: 1 of 1 frames") {
			t.Errorf("%s: got %s", script, said)
		}
	}
}
