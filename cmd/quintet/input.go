package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/internal/encode"
	"github.com/quintet-sim/quintet/internal/filekind"
	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/workloads"
)

// openInput opens a file of a kind that is wanted, or the built-in clip if it has
// no name. The file stays open until the command ends, so that a long video need not be in memory.
func openInput(name string, want filekind.Use) (*filekind.File, error) {
	if name == "" {
		clip := bytes.NewReader(workloads.BuiltInClip())
		return filekind.Section(inputName(name), io.NewSectionReader(clip, 0, clip.Size()), want)
	}
	f, err := filekind.Open(name, want)
	return f, encode.WithAdvice(name, err)
}

// videoOrProgram opens the command's first file, for a video, an ELF program, an image for the board, or more.
func videoOrProgram(c *cli.Context, name string, more filekind.Use) (*filekind.File, error) {
	if c.IsSet("load") && name != "" {
		return openInput(name, filekind.Bytes)
	}
	return openInput(name, filekind.Video|filekind.Program|filekind.Boot|more)
}

// isVideo reports whether a file from videoOrProgram is to be played.
func isVideo(c *cli.Context, name string, input *filekind.File) bool {
	return name == "" || input.Kind.Serves(filekind.Video) && !c.IsSet("load")
}

func inputName(name string) string { return cmp.Or(name, "the built-in clip") }

// openVideo reads a video's headers. A packed image gives o what the flags leave unsaid.
func openVideo(c *cli.Context, name string, input *io.SectionReader, o *workloads.Options) (*workloads.Video, error) {
	video, err := workloads.OpenFile(input, input.Size())
	if err != nil {
		return nil, encode.WithAdvice(name, fmt.Errorf("%s: %w", inputName(name), err))
	}
	if packed, ok := video.Packed(); ok {
		adopt(c, o, &packed)
		if !c.IsSet("platform") {
			warnOfPlatform(inputName(name), o.Platform.Warnings())
		}
		if !c.IsSet("policy") {
			warnOfUnusedLambda(c, o.Policy)
		}
	}
	printFileNotes(name, video.Notices(rateOf(video, o)))
	return video, nil
}

// printFileNotes goes to stderr, so that they show before any long work and whatever stdout holds.
func printFileNotes(name string, notices []string) {
	for _, text := range notices {
		fmt.Fprintf(os.Stderr, "quintet: note: %s: %s\n", inputName(name), text)
	}
}

func adopt(c *cli.Context, o, packed *workloads.Options) {
	if c.IsSet("slaves") {
		packed.Platform.Slaves = o.Platform.Slaves
	}
	if !c.IsSet("platform") {
		o.Platform = packed.Platform
	}
	if !c.IsSet("firmware") {
		o.Firmware = packed.Firmware
	}
	if !c.IsSet("deblock") {
		o.DeblockOnSlaves = packed.DeblockOnSlaves
	}
	if !c.IsSet("lambda") && !c.IsSet("target-fps") {
		o.Lambda = packed.Lambda
	}
	// Another policy asks for its own delay.
	if o.Policy == "" || o.Policy == packed.Policy {
		o.Delay = cmp.Or(o.Delay, packed.Delay)
	}
	o.Policy, o.Frames, o.FPS = cmp.Or(o.Policy, packed.Policy), cmp.Or(o.Frames, packed.Frames), cmp.Or(o.FPS, packed.FPS)
}

// videoOperand opens a command's one file, or the built-in clip.
func videoOperand(c *cli.Context, o *workloads.Options) (name string, video *workloads.Video, err error) {
	if name, err = operand(c); err != nil {
		return "", nil, err
	}
	input, err := openInput(name, filekind.Video)
	if err != nil {
		return "", nil, err
	}
	video, err = openVideo(c, name, input.SectionReader, o)
	return name, video, err
}

// videoOrigin is that of a video's run with these options.
func videoOrigin(video *workloads.Video, o *workloads.Options) origin.Origin {
	firmware := o.Firmware
	if firmware == nil {
		firmware = workloads.BuiltInFirmware()
	}
	from := origin.Of(&o.Platform, firmware)
	from.Inputs = []string{video.SHA256()}
	return from
}
