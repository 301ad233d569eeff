package sweep

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/internal/traced"
	"github.com/quintet-sim/quintet/sched/replay"
	"github.com/quintet-sim/quintet/sched/trace"
	"github.com/quintet-sim/quintet/workloads"
)

// evaluate runs a point, and returns its --stats.
func (s *Store) evaluate(ctx context.Context, p *Point) ([]byte, error) {
	chip, err := platform.Parse([]byte(p.Platform))
	if err != nil {
		return nil, err
	}
	switch {
	case isProgram(p):
		return s.runProgram(ctx, p, &chip)
	case isReplayed(p):
		return s.replay(ctx, p, &chip)
	case p.Traced:
		return nil, errors.New(`a trace cannot run on the chip: use mode = "replay"`)
	}
	chip.Slaves = p.Slaves
	video, file, err := p.openVideo()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	o, err := s.options(video, p, &chip)
	if err != nil {
		return nil, err
	}
	o.Policy, o.Lambda, o.TargetFPS, o.FPS, o.DeblockOnSlaves = p.Policy, p.Lambda, p.TargetFPS, p.FPS, p.Deblock == "slaves"
	o.Delay = p.Delay
	result, err := workloads.Run(ctx, video, o)
	if err != nil {
		return nil, err
	}
	return origin.Stamp(result.Stats, p.origin(&chip, o.Firmware))
}

func (p *Point) origin(chip *platform.Platform, firmware []byte) origin.Origin {
	from := origin.Of(chip, firmware)
	from.Inputs = []string{p.InputHash}
	return from
}

// options takes the firmware of a packed image, and leaves the rest to the grid.
func (s *Store) options(video *workloads.Video, p *Point, chip *platform.Platform) (o workloads.Options, err error) {
	o = workloads.Options{
		Platform: *chip, Engine: s.Engine, Firmware: workloads.BuiltInFirmware(), Frames: p.Frames,
		CacheDir: filepath.Join(s.dir, profilesFolder), Console: os.Stderr,
	}
	if packed, ok := video.Packed(); ok {
		o.Firmware = packed.Firmware
	}
	if p.FirmwarePath != "" {
		o.Firmware, err = p.readPlayer()
	}
	return o, err
}

// source is an input, ready for replay.
type source struct {
	traced.Source
	origin origin.Origin
}

func (s *Store) replay(ctx context.Context, p *Point, chip *platform.Platform) ([]byte, error) {
	key := (&Spec{Program: p.Program, InputHash: p.InputHash, Platform: p.Platform, OwnChip: p.OwnChip, Frames: p.Frames, FirmwareHash: p.FirmwareHash}).key()
	load, _ := s.profiles.LoadOrStore(key, sync.OnceValues(func() (*source, error) { return s.load(ctx, p, chip, key) }))
	from, err := load.(func() (*source, error))()
	if err != nil {
		return nil, err
	}
	stats, err := replay.Evaluate(ctx, from.Profile, replay.Request{
		Policy: p.Policy, Slaves: p.Slaves, FPS: cmp.Or(p.FPS, from.FPS), Lambda: p.Lambda, TargetFPS: p.TargetFPS,
		Ideal: p.Ideal, FrameCycles: p.FrameCycles, DeblockOnSlaves: p.Deblock == "slaves", Console: os.Stderr,
		Frames: p.Frames, Delay: p.Delay,
	})
	if err != nil {
		return nil, err
	}
	return origin.Stamp(stats, from.origin)
}

// load reads a trace, or makes one of a video as quintet profile would.
func (s *Store) load(ctx context.Context, p *Point, chip *platform.Platform, key string) (*source, error) {
	if p.Traced {
		data, err := p.unchanged()
		if err != nil {
			return nil, err
		}
		read, err := traced.Read(data, chip, p.OwnChip)
		if err != nil {
			return nil, err
		}
		if p.OwnChip {
			chip = nil
		}
		return &source{read, p.origin(chip, nil)}, nil
	}

	video, file, err := p.openVideo()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	o, err := s.options(video, p, chip)
	if err != nil {
		return nil, err
	}
	name := filepath.Join(s.dir, profilesFolder, key+".csv")
	stored, _ := os.ReadFile(name)
	t, err := trace.Read(stored, workloads.ChipFigures(chip))
	if err != nil {
		if t, _, err = workloads.Profile(ctx, video, o); err != nil {
			return nil, err
		}
		var text bytes.Buffer
		if err := errors.Join(trace.Write(&text, t), writeWhole(name, text.Bytes())); err != nil {
			return nil, fmt.Errorf("its profile: %w", err)
		}
	}
	from := &source{traced.Of(t), p.origin(chip, o.Firmware)}
	// A trace does not record damage, so the decoder on the host tells.
	shown, err := workloads.Decode(ctx, video, p.Frames, nil)
	if shown.Damaged > 0 {
		from.Profile.Warnings = append(from.Profile.Warnings, shown.Damage())
	}
	return from, err
}
