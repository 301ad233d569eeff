package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/internal/filekind"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/workloads"
)

func runCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "play a video on the chip, run an ELF program, or boot an image",
		ArgsUsage: "[VIDEO | ELF... [-- ARGUMENTS] | IMAGE | CHECKPOINT]",
		Description: `Plays H.264 under a scheduling policy, and reports frames, deadlines, power and
the scheduler's overhead. With no file, it plays the built-in clip. Several ELF
programs go one to a core; docs/programs.md says what they can use. An image
is a zImage, a uImage or a raw FILE.bin, as for QEMU's -kernel: see docs/boot.md.

` + policyHelp() + `
Example:
   quintet run foreman.264 --slaves 2 --policy mdp --lambda 200 -o out.y4m`,
		Flags:  slices.Concat(runVideoFlags(), chipFlags(), elfFlags(), bootFlags(), viewFlags(), []cli.Flag{checkpointFlag()}),
		Action: run,
	}
}

func runVideoFlags() []cli.Flag {
	return slices.Concat([]cli.Flag{
		slavesFlag(),
		policyFlag(),
		framesOutputFlag(),
		&cli.StringFlag{Name: "decisions", Usage: "write the master's log of table decisions to `FILE.csv`"},
	}, policyFlags(), videoFlags())
}

func run(c *cli.Context) error {
	name, arguments, err := fileAndArguments(c)
	if err != nil {
		return err
	}
	input, err := videoOrProgram(c, name, filekind.Checkpoint)
	if err != nil {
		return err
	}
	if input.Kind == filekind.SavedRun {
		if len(arguments) > 0 {
			return usagef(c, "%q follows %s, but a checkpoint goes on with the files and arguments that it began with", arguments[0], name)
		}
		return resume(c, name, input)
	}
	if !isVideo(c, name, input) {
		if err := refuseFlags(c, runVideoFlags(), input.Kind.String()); err != nil {
			return err
		}
		return runELF(c, input, nil)
	}
	if len(arguments) > 0 {
		return usagef(c, "run takes one file unless it is an ELF program, but %q follows %q", arguments[0], name)
	}
	if err := refuseFlags(c, append(elfFlags(), bootFlags()...), "a video"); err != nil {
		return err
	}
	return runVideo(c, name, input.SectionReader)
}

// refuseFlags fails if a flag is set that would have no effect on this kind of input.
func refuseFlags(c *cli.Context, flags []cli.Flag, kind string) error {
	for _, f := range flags {
		if name := f.Names()[0]; c.IsSet(name) {
			return usagef(c, "--%s does not apply to %s", name, kind)
		}
	}
	return nil
}

func runVideo(c *cli.Context, name string, input *io.SectionReader) error {
	o, err := playOptions(c)
	if err != nil {
		return err
	}
	video, err := openVideo(c, name, input, &o)
	if err != nil {
		return err
	}
	return playVideo(c, name, video, o, false)
}

func playVideo(c *cli.Context, name string, video *workloads.Video, o workloads.Options, resumed bool) error {
	return withViews(c, []string{"output", "stats", "decisions"}, &subject{Name: name}, resumed, func(out outputs, v *views) (err error) {
		if f := out["output"]; f != nil {
			if o.OnFrame, err = frameWriter(f, c.String("output"), video, &o); err != nil {
				return err
			}
		}
		log := bufio.NewWriter(io.Discard)
		if f := out["decisions"]; f != nil {
			log.Reset(f)
			o.OnDecision = decisionWriter(log, &o)
		}
		v.attachVideo(&o)
		done := showProgress(&o)
		result, err := workloads.Run(c.Context, video, o)
		done()
		if result == nil {
			return err
		}
		printNotices(&result.Stats.Stats, slices.Concat(o.Platform.Warnings(), result.Warnings))
		v.warnOfWindow(result.SimSeconds)
		if v.failed(err) {
			return err
		}
		if policy, builtIn := plan.PolicyNamed(result.Scheduler.Policy); builtIn && !policy.IsMDP() && c.IsSet("decisions") {
			fmt.Fprintf(os.Stderr, "quintet: the log of --decisions is empty, since policy %s has no table to look up\n", policy.Name)
		}
		printSummary(out.console(), name, video, &o, result)
		if err := log.Flush(); err != nil {
			return err
		}
		return writeResult(out["stats"], result.Stats, videoOrigin(video, &o))
	})
}

// decisionWriter writes the log as CSV. An error shows when w is flushed.
func decisionWriter(w *bufio.Writer, o *workloads.Options) func(*workloads.Decision) {
	const version = 1
	w.WriteString("version,slot,frame,gop_position,age_slots,slices_left")
	for slave := range o.Platform.Slaves {
		fmt.Fprintf(w, ",core%d_mhz", slave+1)
	}
	w.WriteByte('\n')
	return func(d *workloads.Decision) {
		fmt.Fprintf(w, "%d,%d,%d,%d,%d,%d", version, d.Slot, d.Frame, d.Position, d.Age, d.SlicesLeft)
		for _, point := range d.Points {
			mhz := 0.0
			if point >= 0 && point < len(o.Platform.DVFS.Points) {
				mhz = float64(o.Platform.DVFS.Points[point].MHz)
			}
			w.WriteString("," + strconv.FormatFloat(mhz, 'f', -1, 64))
		}
		w.WriteByte('\n')
	}
}
