package decoder_test

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/quintet-sim/quintet/decoder"
	"github.com/quintet-sim/quintet/decoder/stream"
)

var (
	update       = flag.Bool("update", false, "make testdata again, with x264 and FFmpeg")
	matrixSize   = flag.Int("matrix", 48, "how many sets of x264 options to try")
	damageRounds = flag.Int("damage", 150, "how many damaged copies of each fixture to try")
)

// fixture is a stream in testdata, beside FFmpeg's MD5 of its frames.
type fixture struct {
	name string
	recipe
}

var fixtures = []fixture{
	{"paper", recipe{96, 64, 12, "--profile main --qp 36 --keyint 4 --no-scenecut --open-gop --bframes 1 --b-adapt 0 " +
		"--b-pyramid none --ref 1 --weightp 0 --no-weightb --slice-max-mbs 7"}},
	{"baseline", recipe{70, 50, 10, "--profile baseline --crf 30 --ref 4 --partitions all --slice-max-mbs 6 --keyint 5 --no-scenecut --constrained-intra"}},
	{"pyramid", recipe{144, 48, 14, "--crf 30 --bframes 3 --b-adapt 0 --ref 5 --weightp 2 --partitions all --slices 2"}},
	{"temporal", recipe{64, 64, 12, "--crf 28 --no-cabac --bframes 2 --b-adapt 0 --direct temporal --cqm jvt --deblock 3:2 --slice-max-mbs 5"}},
	{"column", recipe{16, 64, 10, "--qp 40 --bframes 2 --chroma-qp-offset 6 --sliced-threads --threads 2"}},
	{"fine", recipe{32, 32, 4, "--qp 1 --no-psy --subme 9"}},
}

func (f fixture) path(extension string) string { return filepath.Join("testdata", f.name+extension) }

func (f fixture) load(t testing.TB) (data []byte, want summary) {
	t.Helper()
	data, err := os.ReadFile(f.path(".264"))
	if err != nil {
		t.Fatal(err)
	}
	sum, err := os.ReadFile(f.path(".md5"))
	if err != nil {
		t.Fatal(err)
	}
	return data, summary{md5: string(bytes.TrimSpace(sum)), frames: f.frames}
}

func eachFixture(t *testing.T, test func(t *testing.T, data []byte, want summary)) {
	for _, f := range fixtures {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			data, want := f.load(t)
			test(t, data, want)
		})
	}
}

func units(data []byte) [][]byte { return slices.Collect(stream.AnnexB(data)) }

func join(nals [][]byte) (data []byte) {
	for _, nal := range nals {
		data = append(append(data, 0, 0, 1), nal...)
	}
	return data
}

func isSlice(nal []byte) bool { return nal[0]&31 == 1 || nal[0]&31 == 5 }

// startsPicture reports whether a unit is a slice whose first_mb_in_slice is 0.
func startsPicture(nal []byte) bool { return isSlice(nal) && nal[1]&0x80 != 0 }

func expect(t *testing.T, data []byte, want summary) {
	t.Helper()
	if got, err := summarise(data); err != nil || got != want {
		t.Fatalf("got %+v, %v; want %+v", got, err, want)
	}
}

func (f fixture) write(t *testing.T) {
	isSEI := func(nal []byte) bool { return nal[0]&31 == 6 }
	data := join(slices.DeleteFunc(units(f.encode(t, 1)), isSEI))
	if err := os.WriteFile(f.path(".264"), data, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(f.path(".md5"), []byte(ffmpegMD5s(t, data)[0]+"\n"), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestFixtures(t *testing.T) {
	if *update {
		for _, f := range fixtures {
			f.write(t)
		}
	}
	eachFixture(t, expect)
}

func TestSlicesInArbitraryOrder(t *testing.T) {
	data, want := fixtures[1].load(t)
	nals := units(data)
	for first := len(nals) - 4; first >= 0; first-- {
		if startsPicture(nals[first]) {
			slices.Reverse(nals[first : first+4])
		}
	}
	expect(t, join(nals), want)
}

func TestParameterSetsAndSizeChangeInMidStream(t *testing.T) {
	var all []byte
	var want [][]byte
	for _, f := range fixtures {
		data, _ := f.load(t)
		all = append(all, data...)
		want = append(want, planes(decodeAll(t, data))...)
	}
	if !slices.EqualFunc(planes(decodeAll(t, all)), want, bytes.Equal) {
		t.Error("the joined streams differ from their parts")
	}
}

func decodeAll(t *testing.T, data []byte) (frames []stream.Frame) {
	t.Helper()
	err := stream.Decode(stream.AnnexB(data), func(f *stream.Frame) error {
		frames = append(frames, *f)
		frames[len(frames)-1].Planar = slices.Clone(f.Planar)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return frames
}

func planes(frames []stream.Frame) (list [][]byte) {
	for _, f := range frames {
		list = append(list, f.Planar)
	}
	return list
}

func TestScanFindsThePapersGOP(t *testing.T) {
	data, _ := fixtures[0].load(t)
	pictures, err := stream.Scan(stream.AnnexB(data))
	if err != nil {
		t.Fatal(err)
	}
	want := []struct {
		kind    decoder.Type
		display int
		parents []int
	}{{decoder.I, 0, nil}, {decoder.P, 2, []int{0}}, {decoder.B, 1, []int{0, 1}}, {decoder.I, 4, nil}, {decoder.B, 3, []int{1, 3}}}
	for i, w := range want {
		p := pictures[i]
		if p.Type != w.kind || p.Display != w.display || !slices.Equal(p.Parents, w.parents) {
			t.Errorf("picture %d: got %v, shown at %d, parents %v; want %v", i, p.Type, p.Display, p.Parents, w)
		}
		if last := p.Slices[len(p.Slices)-1]; len(p.Slices) != 4 || last.FirstMB != 21 || last.Macroblocks != 3 {
			t.Errorf("picture %d has slices %+v", i, p.Slices)
		}
	}
	if f := pictures[0].Format; f.Width != 96 || f.Height != 64 || f.RateNum != 25*f.RateDen || f.RateDen == 0 {
		t.Errorf("got format %+v", f)
	}
}
