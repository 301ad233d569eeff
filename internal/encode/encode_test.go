package encode

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/decoder/stream"
	"github.com/quintet-sim/quintet/internal/filekind"
	"github.com/quintet-sim/quintet/internal/testenv"
	"github.com/quintet-sim/quintet/workloads"
)

// The types and slices are read back from what x264 made.
func TestStreamHasTheGOPAndSlices(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	file, frames := filepath.Join(t.TempDir(), "it's: raw.yuv"), make([]byte, 20*176*144*3/2)
	for i := range frames {
		frames[i] = byte(i * i >> 9)
	}
	if err := os.WriteFile(file, frames, 0o666); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		gop, want    string
		slices, gets int
	}{
		{"IBPB", "IBPB", 4, 4}, {"6", "IBPBPB", 8, 8}, {"5", "IBPBP", 1, 1}, {"1", "I", 99, 99}, {"ippp", "IPPP", 30, 25},
		{"IBBPBB", "IBBPBB", 9, 9}, {"IBBPBP", "IBBPBP", 2, 2}, {"IB", "IB", 2, 2}, {"IBPP", "IBPP", 2, 2},
	} {
		gop, err := ParseGOP(c.gop)
		if err != nil {
			t.Fatal(err)
		}
		var out bytes.Buffer
		r, err := Run(t.Context(), Job{File: file, RawSize: Size{176, 144}, Slices: c.slices, QP: 40, GOP: gop, FPS: 25}, &out)
		if err != nil {
			t.Fatal(err)
		}
		pictures, err := stream.Scan(stream.AnnexB(out.Bytes()))
		if err != nil || len(pictures) != 20 || r.Slices != c.gets || gop.String() != c.want {
			t.Fatalf("%+v: %d pictures of %d slices, GOP %v: %v", c, len(pictures), r.Slices, gop, err)
		}
		for _, p := range pictures {
			if want := c.want[p.Display%len(c.want):][:1]; p.Display < 17 && p.Type.String() != want || len(p.Slices) != c.gets || p.Format.RateNum != 25*p.Format.RateDen {
				t.Errorf("%+v: frame %d is %v with %d slices", c, p.Display, p.Type, len(p.Slices))
			}
		}
	}
	if _, err := Run(t.Context(), Job{File: file, RawSize: Size{320, 240}}, nil); err == nil || !strings.Contains(err.Error(), "not whole") {
		t.Errorf("got %v for the wrong size", err)
	}
}

func TestAnInputWithNoFrameIsRefused(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	job := Job{File: filepath.Join(t.TempDir(), "empty.yuv"), RawSize: Size{16, 16}, Slices: 1, QP: 40, GOP: GOP{frames: 1}}
	if err := os.WriteFile(job.File, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := Run(t.Context(), job, new(bytes.Buffer)); err == nil {
		t.Error("it made a stream of no frames")
	}
}

func TestShrunkKeepsTheShape(t *testing.T) {
	for from, want := range map[Size]Size{
		{3840, 2160}: {1920, 1080}, {2160, 3840}: {1080, 1920}, {4096, 1716}: {1920, 804}, {4000, 3000}: {1440, 1080}, {16384, 2}: {1920, 2},
	} {
		if got := from.shrunk(); got != want || from.decodable() || !got.decodable() {
			t.Errorf("%v gave %v, want %v", from, got, want)
		}
	}
}

func TestOutputIsNeverTooLargeToDecode(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	job := Job{File: filepath.Join(t.TempDir(), "wide.yuv"), RawSize: Size{7680, 64}, Slices: 1, QP: 40, GOP: GOP{frames: 1}}
	if err := os.WriteFile(job.File, make([]byte, 7680*64*3/2), 0o666); err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	r, err := Run(t.Context(), job, &out)
	if err != nil || r != (Result{Slices: 1, Size: Size{1920, 16}, ShrunkFrom: job.RawSize}) {
		t.Fatalf("got %+v, %v", r, err)
	}
	if pictures, err := stream.Scan(stream.AnnexB(out.Bytes())); err != nil || pictures[0].Format.Width != 1920 {
		t.Errorf("the stream has another size: %v", err)
	}
	job.Size = job.RawSize
	if _, err := Run(t.Context(), job, &out); err == nil || !strings.Contains(err.Error(), "7680x64 is more than") {
		t.Errorf("got %v for a size that was asked for", err)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"IBPB", "12", "IPBB", "352x288", "CIF", "-2x2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if g, err := ParseGOP(text); err == nil {
			if again, err := ParseGOP(g.String()); err != nil || again.String() != g.String() {
				t.Errorf("%q gave %v, and that %v, %v", text, g, again, err)
			}
		}
		if s, err := ParseSize(text); err == nil && (s.Width < 2 || s.Height%2 != 0) {
			t.Errorf("%q gave %v", text, s)
		}
	})
}

func TestOneFrameForEachOfTheInputs(t *testing.T) {
	const pattern = "-f lavfi -i testsrc=s=32x32:r=25:d=0.8"
	for name, c := range map[string]struct {
		input    string
		fps      float64
		frames   int
		evenedTo float64
	}{
		"late.mkv":      {"-f lavfi -i sine=d=1 -itsoffset 0.4 " + pattern, 0, 20, 0},
		"late.nut":      {"-f lavfi -i sine=d=1 -itsoffset 0.4 " + pattern, 50, 40, 0},
		"pause.mp4":     {pattern + ` -vf setpts=PTS+gte(N\,10)*2/TB`, 0, 20, 25},
		"resampled.mkv": {pattern + ` -vf setpts=PTS+gte(N\,10)*2/TB`, 25, 70, 0},
	} {
		job := Job{File: filepath.Join(t.TempDir(), name), FPS: c.fps, Slices: 1, QP: 40, GOP: GOP{frames: 1}}
		if out, err := exec.Command(testenv.Tool(t, "ffmpeg"), append(strings.Fields(c.input+" -vsync passthrough"), job.File)...).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		var out bytes.Buffer
		r, err := Run(t.Context(), job, &out)
		if pictures, _ := stream.Scan(stream.AnnexB(out.Bytes())); err != nil || len(pictures) != c.frames || r.EvenedTo != c.evenedTo {
			t.Errorf("%s: %d frames, %+v, %v", name, len(pictures), r, err)
		}
	}
}

func TestFFmpegWithoutX264(t *testing.T) {
	for _, message := range []string{"Unknown encoder 'libx264'", "Unrecognized option 'x264-params'."} {
		dir := t.TempDir()
		script := fmt.Sprintf("#!%s\necho \"%s\" >&2; exit 1\n", testenv.Tool(t, "sh"), message)
		if err := os.WriteFile(filepath.Join(dir, "ffmpeg"), []byte(script), 0o777); err != nil {
			t.Fatal(err)
		}
		t.Setenv("PATH", dir+string(filepath.ListSeparator)+os.Getenv("PATH"))
		if err := ffmpeg(t.Context(), nil, nil); err == nil || !strings.Contains(err.Error(), "without libx264") {
			t.Errorf("%s: got %v", message, err)
		}
	}
}

// The advice is followed, and gives the same pictures.
func TestAdviceToCopy(t *testing.T) {
	ffmpeg := testenv.Tool(t, "ffmpeg")
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.avi", "a.flv"} {
		if out, err := exec.Command(ffmpeg, strings.Fields("-f lavfi -i testsrc=s=32x32:r=25:d=0.8 -pix_fmt yuv420p -c:v libx264 "+name)...).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		_, err := filekind.Open(name, filekind.Video)
		_, command, _ := strings.Cut(fmt.Sprint(WithAdvice(name, err)), "without loss: ffmpeg")
		if out, err := exec.Command(ffmpeg, strings.Fields(command)...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", name, err, out)
		}
		data, _ := os.ReadFile(name + ".quintet.mp4")
		if v, err := workloads.Open(data); err != nil || v.Frames() != 20 || v.FPS != 25 || v.Notices(25) != nil {
			t.Errorf("%s: got %+v, %v", name, v, err)
		}
	}
}

func TestRotationInTheStreamTurnsEveryFrame(t *testing.T) {
	job := Job{File: filepath.Join(t.TempDir(), "turned.264"), Slices: 1, QP: 20, GOP: GOP{frames: 1}}
	const whiteOnTheRight = "-f lavfi -i color=s=32x16:r=3:d=1,drawbox=x=16:w=16:h=16:c=white:t=fill -bsf:v h264_metadata=display_orientation=insert:rotate=90"
	if out, err := exec.Command(testenv.Tool(t, "ffmpeg"), append(strings.Fields(whiteOnTheRight), job.File)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	var out bytes.Buffer
	_, err := Run(t.Context(), job, &out)
	// A quarter turn anticlockwise brings the right to the top.
	err = errors.Join(err, stream.Decode(stream.AnnexB(out.Bytes()), func(f *stream.Frame) error {
		if f.Format.Width != 16 || f.Planar[0] < 200 || f.Planar[16*32-1] > 50 {
			t.Errorf("frame %d is not turned", f.Index)
		}
		return nil
	}))
	if err != nil {
		t.Error(err)
	}
}
