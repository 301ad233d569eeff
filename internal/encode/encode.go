// Package encode has FFmpeg turn a video into the paper's kind of stream: Main
// profile, constant QP, one reference, a periodic GOP and a fixed number of slices.
package encode

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Job is what to encode, and how.
type Job struct {
	File string
	// RawSize marks a file of raw 4:2:0 frames. Size is the output's, by default the input's.
	RawSize, Size Size
	// FPS and Frames are the input's if 0.
	FPS        float64
	Frames     int
	Slices, QP int
	GOP        GOP
	// MP4 asks for that container in place of Annex B.
	MP4 bool

	// turn is from turnInStream.
	turn string
}

// Result is what was made.
type Result struct {
	// Slices is the number asked for, unless the picture cannot be cut into that many.
	Slices int
	// Size is the pictures'. ShrunkFrom is the input's, if that was too large for the decoder.
	Size, ShrunkFrom Size
	// EvenedTo is the constant rate that an input got whose own varies, or else 0.
	EvenedTo float64
}

// Run writes the stream. It has one frame for each of the input's, unless job.FPS resamples them.
func Run(ctx context.Context, job Job, w io.Writer) (r Result, err error) {
	source, err := job.source()
	if err != nil {
		return r, err
	}
	if job.RawSize == (Size{}) {
		job.turn = turnInStream(ctx, source)
	}
	if job.turn != "" {
		source = slices.Clip(slices.Insert(source, 0, "-noautorotate"))
	}
	size, fps, err := job.probe(ctx, source)
	if err != nil {
		return r, err
	}
	r.Size = size
	if !size.decodable() {
		job.Size = size.shrunk()
		r.Size, r.ShrunkFrom = job.Size, size
	}
	if job.FPS == 0 && job.RawSize == (Size{}) {
		fps, varies := job.constantRate(ctx, source, fps)
		if varies {
			r.EvenedTo = fps
		}
		// Before the input, -r stamps its frames anew.
		source = slices.Concat([]string{"-r", fmt.Sprint(fps)}, source)
	}
	columns, rows := r.Size.macroblocks()
	slicing, slicesEach := slicing(columns*rows, rows, job.Slices)
	r.Slices = slicesEach
	open := 0
	if job.GOP.open {
		open = 1
	}
	args := append(slices.Concat(source, job.filter()), "-c:v", "libx264", "-threads", "1", "-profile:v", "main", "-tune", "psnr", "-qp", strconv.Itoa(job.QP), "-x264-params",
		fmt.Sprintf("ipratio=1:pbratio=1:keyint=%d:scenecut=0:open-gop=%d:bframes=%d:b-adapt=0:b-pyramid=none:ref=1:weightp=0:weightb=0:direct=spatial:%s",
			job.GOP.frames, open, job.GOP.bFrames, slicing))
	if job.Frames > 0 {
		args = append(args, "-frames:v", strconv.Itoa(job.Frames))
	}
	format := []string{"-f", "h264", "-"}
	if job.MP4 {
		format = []string{"-movflags", "frag_keyframe+empty_moov", "-f", "mp4", "-"}
	}
	// FFmpeg would otherwise repeat the first frame of a video that starts after its sound.
	err = ffmpeg(ctx, w, slices.Concat(args, []string{"-fps_mode", "passthrough"}, format))
	if err != nil && strings.Contains(err.Error(), "Unrecognized option 'fps_mode'") { // before FFmpeg 5.1
		err = ffmpeg(ctx, w, slices.Concat(args, []string{"-vsync", "passthrough"}, format))
	}
	return r, err
}

// probe returns the size after FFmpeg's rotation and scaling, and the nominal rate, which one frame tells.
func (job *Job) probe(ctx context.Context, source []string) (size Size, fps float64, err error) {
	if !job.Size.decodable() {
		return size, 0, fmt.Errorf("%v is more than the decoder takes: %d macroblocks (1080p), and %d pixels a side", job.Size, mostMacroblocks, longestSide)
	}
	var first bytes.Buffer
	if err := ffmpeg(ctx, &first, append(slices.Concat(source, job.filter()), "-frames:v", "1", "-f", "yuv4mpegpipe", "-")); err != nil {
		return size, 0, err
	}
	var frames, seconds int
	// FFmpeg may write the header though it has no frame.
	_, err = fmt.Fscanf(&first, "YUV4MPEG2 W%d H%d F%d:%d", &size.Width, &size.Height, &frames, &seconds)
	if err != nil || !bytes.Contains(first.Bytes(), []byte("\nFRAME")) {
		return size, 0, errors.New("FFmpeg found no picture in it")
	}
	return size, float64(frames) / float64(seconds), nil
}

// slicing prefers slices of equal size, as the paper has. Whole rows serve where those would give another number.
func slicing(macroblocks, rows, want int) (parameter string, count int) {
	each := (macroblocks + want - 1) / want
	count = (macroblocks + each - 1) / each
	if count != want && want <= rows {
		return fmt.Sprint("slices=", want), want
	}
	return fmt.Sprint("slice-max-mbs=", each), count
}

// source returns FFmpeg's arguments that read the video.
func (job *Job) source() ([]string, error) {
	info, err := os.Stat(job.File)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a plain file")
	}
	path, err := filepath.Abs(job.File)
	if err != nil {
		return nil, err
	}
	var args []string
	if raw := job.RawSize; raw != (Size{}) {
		if frameBytes := int64(raw.Width * raw.Height * 3 / 2); info.Size()%frameBytes != 0 {
			return nil, fmt.Errorf("its %d bytes are not whole 4:2:0 frames of %v, which have %d each", info.Size(), raw, frameBytes)
		}
		args = []string{"-f", "rawvideo", "-pixel_format", "yuv420p", "-video_size", raw.String(), "-framerate", fmt.Sprint(cmp.Or(job.FPS, 30))}
	}
	return slices.Clip(append(args, "-i", "file:"+path, "-an", "-sn", "-dn")), nil
}

// filter returns those that make the frames for the encoder.
func (job *Job) filter() []string {
	filter := "crop=trunc(iw/2)*2:trunc(ih/2)*2:0:0"
	if job.Size != (Size{}) {
		filter = fmt.Sprintf("scale=%d:%d", job.Size.Width, job.Size.Height)
	}
	if job.FPS != 0 && job.RawSize == (Size{}) {
		filter += fmt.Sprint(",fps=", job.FPS)
	}
	return []string{"-vf", job.turn + filter, "-pix_fmt", "yuv420p"}
}

func ffmpeg(ctx context.Context, stdout io.Writer, args []string) error {
	var messages bytes.Buffer
	cmd := exec.CommandContext(ctx, "ffmpeg", append([]string{"-nostdin", "-v", "error"}, args...)...)
	cmd.Stdout, cmd.Stderr = stdout, &messages
	switch err := cmd.Run(); {
	case err == nil || ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return errors.New("FFmpeg is not on the PATH. Install it with 'apt install ffmpeg' on Debian or Ubuntu, " +
			"'brew install ffmpeg' on macOS or 'winget install ffmpeg' on Windows")
	case strings.Contains(messages.String(), "Unknown encoder"), strings.Contains(messages.String(), "Unrecognized option 'x264-params'"):
		return errors.New("this FFmpeg was built without libx264: install one that has it, such as Debian's or Homebrew's")
	default:
		return fmt.Errorf("FFmpeg failed (%w): %s", err, bytes.TrimSpace(messages.Bytes()))
	}
}
