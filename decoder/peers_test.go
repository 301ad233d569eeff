package decoder_test

import (
	"bytes"
	"crypto/md5"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/internal/testenv"
)

// recipe is a stream that x264 makes from generated pictures.
type recipe struct {
	width, height, frames int
	options               string
}

// triangle is a wave from 0 to 127.
func triangle(v int) int { return min(v&255, 255-v&255) }

// pictures gives an encoder a use for every tool: regions that drift at different
// fractional speeds, a still one, saturated edges, noise, and a fade.
func (r recipe) pictures(seed uint64) (yuv []byte) {
	random := rand.New(rand.NewPCG(seed, 0))
	speed := 1 + random.IntN(9)
	for t := range r.frames {
		for plane, step := range []int{1, 2, 2} {
			for y := 0; y < r.height; y += step {
				for x := 0; x < r.width; x += step {
					region := ((x+t)/21 + y/13*2) % 6
					u, v := 4*x+t*speed*(region-2), 4*y+t*(region%3-1)*(speed+2)
					sample := triangle(u*(2+plane)+v) + triangle(v*3-u*v/300)
					switch region {
					case 0:
						sample = 255 * ((u/29 + v/23 + plane) & 1)
					case 1:
						sample = 60 + u/8 + v/6
					case 2:
						sample = 90 + x + 9*plane
					case 3:
						sample += random.IntN(25) - 12
					}
					if plane == 0 && t > 3 {
						sample = sample * 16 / (13 + t)
					}
					yuv = append(yuv, byte(min(max(sample, 0), 255)))
				}
			}
		}
	}
	return yuv
}

func pipe(t *testing.T, input []byte, tool, args string) []byte {
	t.Helper()
	var messages bytes.Buffer
	cmd := exec.Command(testenv.Tool(t, tool), strings.Fields(args)...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &messages
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", tool, args, err, &messages)
	}
	return output
}

func (r recipe) encode(t *testing.T, seed uint64) []byte {
	t.Helper()
	const args = "--log-level error --no-progress --threads 1 --fps 25 --demuxer raw --input-res %dx%d %s -o - -"
	return pipe(t, r.pictures(seed), "x264", fmt.Sprintf(args, r.width, r.height, r.options))
}

// ffmpegMD5s decodes many streams in one call, since FFmpeg takes longer to start than to decode one.
func ffmpegMD5s(t *testing.T, streams ...[]byte) (sums []string) {
	t.Helper()
	dir, inputs, outputs := t.TempDir(), "-v error", ""
	for i, data := range streams {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprint(i)), data, 0o666); err != nil {
			t.Fatal(err)
		}
		inputs += fmt.Sprint(" -threads 1 -flags unaligned -f h264 -i ", i)
		outputs += fmt.Sprintf(" -map %d -f rawvideo %[1]d.yuv", i)
	}
	cmd := exec.Command(testenv.Tool(t, "ffmpeg"), strings.Fields(inputs+" -vsync passthrough"+outputs)...)
	cmd.Dir = dir
	if messages, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("ffmpeg: %v\n%s", err, messages)
	}
	for i := range streams {
		frames, err := os.ReadFile(filepath.Join(dir, fmt.Sprint(i, ".yuv")))
		if err != nil {
			t.Fatal(err)
		}
		sums = append(sums, fmt.Sprintf("%x", md5.Sum(frames)))
	}
	return sums
}

// choices lists x264 options, one of each row to a stream.
var choices = [][]string{
	{"--profile baseline", "--profile main", "", "", "--no-8x8dct", "--fake-interlaced"},
	{"", "", "--no-cabac"},
	{"--qp 1 --no-psy", "--qp 12", "--qp 26", "--qp 38", "--qp 51", "--crf 20", "--crf 33 --aq-strength 2.5"},
	{"--bframes 0", "--bframes 1 --b-adapt 0", "--bframes 3 --b-adapt 0", "--bframes 5 --b-adapt 2", "--bframes 16 --b-bias 100"},
	{"--b-pyramid none", "--b-pyramid strict", "--b-pyramid normal"},
	{"--ref 1", "--ref 2", "--ref 5", "--ref 16"},
	{"--direct spatial", "--direct temporal", "--direct auto"},
	{"--weightp 0 --no-weightb", "--weightp 1", "--weightp 2"},
	{"--partitions all", "--partitions all --subme 9 --me umh --merange 64", "", "--partitions none"},
	{"", "--slices 3", "--slice-max-mbs 1", "--slice-max-mbs 7", "--slice-max-size 200"},
	{"", "", "--no-deblock", "--deblock 6:6", "--deblock -3:2", "--deblock 2:-6", "--sliced-threads --threads 2"},
	{"", "", "--cqm jvt", "--cqm4 12,13,14,19,24,29,34,39,44,49,54,59,64,70,90,120"},
	{"", "--chroma-qp-offset -12", "--chroma-qp-offset 9"},
	{"", "--keyint 1", "--keyint 5", "--keyint 4 --open-gop", "--keyint 6 --intra-refresh"},
	{"", "", "--constrained-intra"},
	{"", "", "--aud --pic-struct", "--crop-rect 2,4,6,0"},
}

func randomRecipe(seed uint64) recipe {
	random := rand.New(rand.NewPCG(seed, 1))
	r := recipe{width: 10 + 2*random.IntN(80), height: 8 + 4*random.IntN(24), frames: 6 + random.IntN(16)}
	for _, row := range choices {
		r.options += " " + row[random.IntN(len(row))]
	}
	if strings.Contains(r.options, "--cqm") { // x264's own tables would overflow
		r.options = strings.Replace(r.options, "--qp 1 ", "--qp 26 ", 1)
	}
	return r
}

func TestX264OptionsAgreeWithFFmpeg(t *testing.T) {
	testenv.Long(t)
	const batch = 20
	for first := 0; first < *matrixSize; first += batch {
		t.Run(fmt.Sprint(first), func(t *testing.T) {
			t.Parallel()
			var recipes []recipe
			var streams [][]byte
			for seed := uint64(first); seed < uint64(min(first+batch, *matrixSize)); seed++ {
				r := randomRecipe(seed)
				recipes, streams = append(recipes, r), append(streams, r.encode(t, seed))
			}
			for i, sum := range ffmpegMD5s(t, streams...) {
				want := summary{md5: sum, frames: recipes[i].frames}
				if got, err := summarise(streams[i]); err != nil || got != want {
					t.Errorf("seed %d, %+v: got %+v, %v; want %+v", first+i, recipes[i], got, err, want)
				}
			}
		})
	}
}
