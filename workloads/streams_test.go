package workloads

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/internal/testenv"
)

var everyStream = flag.Bool("every-stream", false, "play every listed stream on the chip, not a quick few")

// quickStreams cover both entropy coders, High profile, weights, MMCO, gaps, cropping, a change of size, MP4 and thousands of slices.
var quickStreams = []string{
	"BA3_SVA_C.264", "CANL4_SVA_B.264", "CVFC1_Sony_C.jsv", "FRExt1_Panasonic_D.264", "HCAFR1_HHI_C.264", "MR1_MW_A.264", "SVA_FM1_E.264",
	"QCIF_2P_I_allIPCM.264", "Static.264", "androidx_testvid_1022ms.mp4", "jm_1080p_allslice.264", "test_vd_rc.264",
}

// listing is a row of streams.tsv. Its md5 is "-" for a stream that must be refused.
type listing struct {
	name, md5, remark string
	frames            int
}

func listings(t testing.TB) (all []listing) {
	t.Helper()
	for _, line := range strings.Split(strings.TrimSpace(string(testenv.Video(t, "streams.tsv"))), "\n")[1:] {
		f := strings.Split(line, "\t")
		frames, _ := strconv.Atoi(f[3])
		all = append(all, listing{f[0], f[5], f[len(f)-1], frames})
	}
	return all
}

func TestListedStreamsOnTheChip(t *testing.T) {
	testenv.Long(t)
	for i, l := range listings(t) {
		if l.md5 == "-" || !*everyStream && !slices.Contains(quickStreams, filepath.Base(l.name)) {
			continue
		}
		for k, deblock := range []string{"slaves", "master"} {
			if !*everyStream && i%2 != k {
				continue
			}
			t.Run(l.name+"/"+deblock, func(t *testing.T) {
				t.Parallel()
				o := onSlaves(1 + i%5)
				o.Policy, o.DeblockOnSlaves = "static", deblock == "slaves"
				if got := mustPlay(t, mustOpen(t, testenv.Video(t, l.name)), o, nil).Video; got.MD5 != l.md5 || got.Displayed != l.frames || got.Damaged != 0 {
					t.Errorf("got %+v, want %+v", got, l)
				}
			})
		}
	}
}

// The decoder's own tests have the other streams.
func TestListedContainersAndRefusals(t *testing.T) {
	t.Parallel()
	for _, l := range listings(t) {
		if l.md5 != "-" && !strings.HasSuffix(l.name, ".mp4") {
			continue
		}
		v, err := Open(testenv.Video(t, l.name))
		if l.md5 == "-" {
			if !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), l.remark) {
				t.Errorf("%s: got %v, want a refusal of %s", l.name, err, l.remark)
			}
			continue
		}
		var got VideoStats
		if err == nil {
			got, err = Decode(t.Context(), v, 0, nil)
		}
		if err != nil || got.MD5 != l.md5 || got.Frames != l.frames {
			t.Errorf("got %+v, %v; want %+v", got, err, l)
		}
	}
}

func TestFFmpegsContainers(t *testing.T) {
	t.Parallel()
	ffmpeg, dir := testenv.Tool(t, "ffmpeg"), t.TempDir()
	run := func(before string, args ...string) string {
		out, err := exec.Command(ffmpeg, append(strings.Fields("-v error "+before), args...)...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return string(out)
	}
	source := filepath.Join(dir, "source.mp4")
	run("-f lavfi -i sine=d=1 -f lavfi -i testsrc=s=96x64:r=25:d=1 -map 0 -map 1 -pix_fmt yuv420p -g 10", source)
	want := strings.TrimSpace(strings.TrimPrefix(run("-i", source, "-an", "-f", "md5", "-"), "MD5="))
	forms := map[string]string{
		"plain.mp4":      "",
		"quicktime.mov":  "-movflags faststart",
		"fragments.mp4":  "-movflags frag_keyframe",
		"implicit.mp4":   "-movflags frag_keyframe+empty_moov+omit_tfhd_offset",
		"dash.mp4":       "-movflags frag_every_frame+empty_moov+default_base_moof -tag:v avc3",
		"plain.mkv":      "",
		"live.mkv":       "-live 1",
		"plain.ts":       "",
		"bluray.m2ts":    "",
		"refused.mkv":    "-c:v mpeg4 -frames:v 2",
		"refused.ts":     "-c:v mpeg2video -frames:v 2",
		"refused.avi":    "-frames:v 2",
		"refused-v2.mp4": "-c:v mpeg4 -frames:v 2",
	}
	// FFmpeg is slow to start, so one call writes them all.
	outputs := []string{source}
	for name, args := range forms {
		outputs = slices.Concat(outputs, strings.Fields("-map 0 -c copy "+args), []string{filepath.Join(dir, name)})
	}
	run("-i", outputs...)
	for name := range forms {
		data, _ := os.ReadFile(filepath.Join(dir, name))
		v, err := Open(data)
		if strings.HasPrefix(name, "refused") {
			if !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("%s: got %v, want a refusal", name, err)
			}
			continue
		}
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got, err := Decode(t.Context(), v, 0, nil); err != nil || got.MD5 != want || v.FPS != 25 || v.Notices(25) != nil {
			t.Errorf("%s: got %+v at %g fps, %q, %v", name, got, v.FPS, v.Notices(25), err)
		}
	}
}

// The chip must conceal as the host does, and count the same frames as hit.
func TestDamagedStreamsOnTheChip(t *testing.T) {
	t.Parallel()
	clip := BuiltInClip()[:40_000]
	for name, data := range map[string][]byte{
		"cut short":   clip,
		"lost slices": slices.Concat(clip[:2500], clip[5000:]),
		"mid-stream":  clip[3000:],
		"noise":       slices.Concat(clip[:9000], clip[100:400], clip[9300:]),
	} {
		v, o := mustOpen(t, data), onSlaves(3)
		o.Policy = "static"
		want, err := Decode(t.Context(), v, 0, nil)
		r := mustRun(t, v, o)
		r.Video.FPS = want.FPS
		if err != nil || r.Video != want || want.Damaged == 0 || !strings.Contains(strings.Join(r.Warnings, ""), "damaged") {
			t.Errorf("%s: got %+v and %q, want %+v, %v", name, r.Video, r.Warnings, want, err)
		}
	}
}
