package workloads

import (
	"archive/zip"
	"bytes"
	"os"
	"reflect"
	"strings"
	"testing"
)

func TestPackedImageRerunsTheSame(t *testing.T) {
	t.Parallel()
	v, o := mustOpen(t, BuiltInClip()), onSlaves(2)
	o.Frames, o.FPS, o.Platform.L2.SizeKB = 6, 25, 128
	var file bytes.Buffer
	if _, err := Pack(t.Context(), &file, v, o); err != nil {
		t.Fatal(err)
	}
	want, image := mustRun(t, v, o).Stats, mustOpen(t, file.Bytes())
	again, _ := image.Packed()
	again.OnProgress = func(stage string, _, _ int) {
		if stage != "playing" {
			t.Fatal("the image's own policy was not used")
		}
	}
	got := mustRun(t, image, again).Stats
	got.Host = want.Host
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func readFixture(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/v1.qpk")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// The fixture holds a player of wire version 1, which must also take today's plans.
func TestPackedVersion1(t *testing.T) {
	t.Parallel()
	const ffmpegMD5 = "cbb1982f094b6561eca47e945a5235c0"
	v := mustOpen(t, readFixture(t))
	o, _ := v.Packed()
	for _, o.Platform.Slaves = range []int{o.Platform.Slaves, 3} {
		r := mustRun(t, v, o)
		if r.Video.MD5 != ffmpegMD5 || r.Video.Displayed != 9 || r.Scheduler.Policy != "mdp" || *r.Scheduler.Lambda != 300 {
			t.Errorf("got %+v under %+v", r.Video, r.Scheduler)
		}
		if noted := strings.Contains(strings.Join(r.Notes, ""), "λ = 300 is the image's"); noted != (o.Platform.Slaves == 3) {
			t.Errorf("%d slaves: got the notes %q", o.Platform.Slaves, r.Notes)
		}
	}
}

func TestBadPackedImages(t *testing.T) {
	good := readFixture(t)
	edited := func(name, old, text string) []byte {
		members, _ := readMembers(good)
		members[name] = bytes.Replace(members[name], []byte(old), []byte(text), 1)
		var file bytes.Buffer
		w := zip.NewWriter(&file)
		for name, data := range members {
			f, _ := w.Create(name)
			f.Write(data)
		}
		w.Close()
		return file.Bytes()
	}
	for want, file := range map[string][]byte{
		"damaged":           good[:len(good)/2],
		"upgrade Quintet":   edited(manifestName, `"version": 1`, `"version": 2`),
		"does not run":      edited(manifestName, `"mdp"`, `"exec:true"`),
		"another stream or": edited(platformName, "slaves = 2", "slaves = 3"),
	} {
		if _, err := Open(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(readFixture(f))
	f.Add(BuiltInClip()[:2000])
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, err := Open(data); err == nil && v.Frames() == 0 {
			t.Fatal("a video with no frames")
		}
	})
}
