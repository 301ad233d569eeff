package decoder_test

import (
	"crypto/md5"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/decoder"
	"github.com/quintet-sim/quintet/decoder/stream"
	"github.com/quintet-sim/quintet/internal/testenv"
)

// summary is the outcome of decoding a stream.
type summary struct {
	md5             string
	frames, damaged int
}

func summarise(data []byte) (summary, error) {
	var s summary
	hash := md5.New()
	err := stream.Decode(stream.AnnexB(data), func(f *stream.Frame) error {
		hash.Write(f.Planar)
		s.frames++
		if f.Damaged {
			s.damaged++
		}
		return nil
	})
	s.md5 = fmt.Sprintf("%x", hash.Sum(nil))
	return s, err
}

func TestPublishedStreams(t *testing.T) {
	testenv.Long(t)
	for _, line := range strings.Split(strings.TrimSpace(string(testenv.Video(t, "streams.tsv"))), "\n")[1:] {
		fields := strings.Split(line, "\t")
		name, sum := fields[0], fields[5]
		if strings.HasSuffix(name, ".mp4") {
			continue // containers are not this package's job
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			data := testenv.Video(t, name)
			if sum == "-" {
				_, err := stream.Scan(stream.AnnexB(data))
				if _, ok := errors.AsType[decoder.Unsupported](err); !ok || !strings.Contains(err.Error(), fields[7]) {
					t.Fatalf("got %v, want a refusal of %s", err, fields[7])
				}
				return
			}
			frames, _ := strconv.Atoi(fields[3])
			want := summary{md5: sum, frames: frames}
			if got, err := summarise(data); err != nil || got != want {
				t.Fatalf("got %+v, %v; want %+v", got, err, want)
			}
		})
	}
}

func BenchmarkForeman(b *testing.B) {
	data := testenv.Video(b, "paper/foreman_cif.264")
	for b.Loop() {
		if err := stream.Decode(stream.AnnexB(data), func(*stream.Frame) error { return nil }); err != nil {
			b.Fatal(err)
		}
	}
}
