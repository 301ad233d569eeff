package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/internal/regions"
	"github.com/quintet-sim/quintet/sched/trace"
	"github.com/quintet-sim/quintet/workloads"
)

func profileCommand() *cli.Command {
	return &cli.Command{
		Name:      "profile",
		Usage:     "write a trace with one row for each parse, slice and deblock task, or each region of an ELF program",
		ArgsUsage: "[VIDEO | ELF... [-- ARGUMENTS]]",
		Description: `Plays the video under the static policy, at top speed, and prints what its tasks
cost. With no file, it plays the built-in clip. docs/traces.md describes the columns.
For an ELF program it sums each named region on each core: see docs/programs.md.

Example:
   quintet profile foreman.264 -o foreman.csv`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write the trace to `FILE.csv` (- is stdout)"},
			slavesFlag(),
		}, videoFlags(), chipFlags(), elfFlags(), bootFlags(), viewFlags()),
		Action: profile,
	}
}

func profile(c *cli.Context) error {
	name, _, err := fileAndArguments(c)
	if err != nil {
		return err
	}
	input, err := videoOrProgram(c, name, 0)
	if err != nil {
		return err
	}
	if !isVideo(c, name, input) {
		if err := refuseFlags(c, append(videoFlags(), slavesFlag()), input.Kind.String()); err != nil {
			return err
		}
		return runELF(c, input, new(regions.Profile))
	}
	if err := refuseFlags(c, slices.Concat(elfFlags(), bootFlags(), viewFlags()), "the profile of a video"); err != nil {
		return err
	}
	if _, err := operand(c); err != nil {
		return err
	}
	o, err := playOptions(c)
	if err != nil {
		return err
	}
	video, err := openVideo(c, name, input.SectionReader, &o)
	if err != nil {
		return err
	}
	return withOutputs(c, []string{"output", "stats"}, func(out outputs) error {
		done := showProgress(&o)
		t, stats, err := workloads.Profile(c.Context, video, o)
		done()
		if err != nil {
			return err
		}
		printNotices(&stats.Stats, o.Platform.Warnings())
		from := videoOrigin(video, &o)
		t.Origin = from.String()
		printCosts(out.console(), t)
		if out["output"] == nil {
			printRemarks(out.console(), []string{"No trace was written: name a file with -o."}, nil)
		} else if err := trace.Write(out["output"], t); err != nil {
			return err
		}
		return writeResult(out["stats"], stats, from)
	})
}
