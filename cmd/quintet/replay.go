package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/emu/timeline"
	"github.com/quintet-sim/quintet/internal/filekind"
	"github.com/quintet-sim/quintet/internal/outfile"
	"github.com/quintet-sim/quintet/internal/traced"
	"github.com/quintet-sim/quintet/sched/replay"
	"github.com/quintet-sim/quintet/workloads"
)

func replayCommand() *cli.Command {
	return &cli.Command{
		Name:      "replay",
		Usage:     "try a policy on a trace, without the chip",
		ArgsUsage: "TRACE.csv...",
		Description: `Runs the master's own scheduler code on the tasks of a trace, from 'quintet
profile' or from elsewhere, and predicts frame rate and power.

` + policyHelp() + `   bound            the least energy of any schedule that misses no frame
   bound-dpm        the same, if idle slaves sleep

Example:
   quintet replay trace.csv --slaves 2 --policy mdp --lambda 200
   quintet replay a.csv b.csv --episodes 500 --frames 60 --policy "exec:python3 agent.py"`,
		Flags: append(traceFlagsWith(policyFlag()),
			&cli.BoolFlag{Name: "ideal", Usage: "make the master's work and frequency switches free, as in the paper"},
			&cli.Float64Flag{Name: "frame-cycles", Usage: "scale the trace so that a frame's slices take `N` cycles in the mean", DefaultText: "as traced"},
			framesFlag(), delayFlag(),
			&cli.IntFlag{Name: "episodes", Usage: "replay `N` episodes, each from a random GOP of a random trace"},
			&cli.Int64Flag{Name: "seed", Usage: "choose the episodes by the seed `N`"},
			&cli.StringFlag{Name: "timeline", Usage: "write tasks, deadlines, frequency and power to `FILE.json`, for Perfetto"},
			&cli.StringFlag{Name: "stats", Usage: "write the results to `FILE` as JSON (- is stdout)"},
		),
		Action: replayTrace,
	}
}

// replayRequest returns what the flags ask for, but for what depends on a trace.
func replayRequest(c *cli.Context) (r replay.Request, err error) {
	r = replay.Request{Policy: c.String("policy"), Ideal: c.Bool("ideal"), Console: os.Stderr}
	if r.FrameCycles, err = chosenFrameCycles(c); err != nil {
		return r, err
	}
	if replay.IsYardstick(r.Policy) {
		warnOfUnusedLambda(c, r.Policy)
	} else if err := checkPolicies(c, r.Policy); err != nil {
		return r, err
	}
	if r.Frames, err = chosenFrames(c); err != nil {
		return r, err
	}
	if r.Delay, err = chosenDelay(c); err != nil {
		return r, err
	}
	r.Lambda, r.TargetFPS, err = chosenLambda(c)
	return r, err
}

// replayOperands returns the traces' names, of which only a series may have several.
func replayOperands(c *cli.Context) ([]string, error) {
	names, series := slices.DeleteFunc(c.Args().Slice(), func(name string) bool { return name == "--" }), c.IsSet("episodes")
	switch {
	case len(names) == 0:
		return nil, usagef(c, "replay needs a trace; 'quintet profile -o trace.csv' makes one")
	case slices.Contains(names, ""):
		return nil, usagef(c, "the file name is empty")
	case len(names) > 1 && !series:
		return nil, usagef(c, "replay takes one file, but %q follows %q; with --episodes it draws from several", names[1], names[0])
	case c.IsSet("seed") && !series:
		return nil, usagef(c, "--seed chooses episodes, so it needs --episodes")
	case series && c.Int("episodes") < 1:
		return nil, usagef(c, "--episodes is at least 1, not %d", c.Int("episodes"))
	case series && c.IsSet("timeline"):
		return nil, usagef(c, "--timeline holds one run, so it cannot go with --episodes")
	}
	return names, nil
}

func replayTrace(c *cli.Context) error {
	names, err := replayOperands(c)
	if err != nil {
		return err
	}
	r, err := replayRequest(c)
	if err != nil {
		return err
	}
	series, files := replay.Episodes{Count: c.Int("episodes"), Seed: c.Int64("seed")}, make([][]byte, len(names))
	for i, name := range names {
		if files[i], err = filekind.Read(name, filekind.Trace); err != nil {
			return err
		}
		o, costs, err := traceOptions(c, files[i])
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		r.Slaves, r.FPS, r.DeblockOnSlaves = o.Slaves, o.FPS, o.DeblockOnSlaves
		series.Profiles, series.FPS = append(series.Profiles, costs), append(series.FPS, o.FPS)
	}
	return withOutputs(c, []string{"stats", "timeline"}, func(out outputs) error {
		stats, err := evaluate(c, series, r, out["timeline"])
		if err != nil {
			return err
		}
		printReplay(out.console(), names, series.FPS, &r, stats)
		p, _ := namedPlatform(c) // it has been read, and its warnings printed
		stats.Warnings = append(p.Warnings(), stats.Warnings...)
		return writeResult(out["stats"], stats, traceOrigin(c, files...))
	})
}

func evaluate(c *cli.Context, series replay.Episodes, r replay.Request, drawing *outfile.File) (*replay.Stats, error) {
	if series.Count > 0 {
		return replay.EvaluateEpisodes(c.Context, series, r)
	}
	if drawing == nil {
		return replay.Evaluate(c.Context, series.Profiles[0], r)
	}
	t := timeline.New(drawing)
	r.Timeline = traced.Timeline{Writer: t}
	stats, err := replay.Evaluate(c.Context, series.Profiles[0], r)
	if err != nil {
		return nil, err
	}
	return stats, t.Close("")
}

// chosenFrameCycles returns the load of --frame-cycles, or its default.
func chosenFrameCycles(c *cli.Context) (float64, error) {
	n := c.Float64("frame-cycles")
	if c.IsSet("frame-cycles") && !(n >= replay.LeastFrameCycles && n <= replay.MostFrameCycles) {
		return 0, usagef(c, "--frame-cycles is %d to %g, such as 40e6, not %g", replay.LeastFrameCycles, replay.MostFrameCycles, n)
	}
	return n, nil
}

func printReplay(w io.Writer, names []string, rates []float64, r *replay.Request, s *replay.Stats) {
	v := &s.Video
	rate := fmt.Sprintf("%.4g", slices.Min(rates))
	if most := slices.Max(rates); most > slices.Min(rates) {
		rate += fmt.Sprintf(" to %.4g", most)
	}
	fmt.Fprintf(w, "trace      %s: %s fps, %.2f million cycles a frame\n", strings.Join(names, ", "), rate, s.Replay.FrameCycles/1e6)
	if s.Replay.Episodes > 0 {
		fmt.Fprintf(w, "episodes   %d; the figures are of all together\n", s.Replay.Episodes)
	}
	if s.Replay.Scaled {
		fmt.Fprintf(w, "scaled     by --frame-cycles, to %.4g times the load that was traced\n", s.Replay.Scale)
	}
	if s.Replay.Ideal {
		fmt.Fprintln(w, "ideal      the master's work and frequency switches are free")
	}
	fmt.Fprintf(w, "policy     %s on %s\n", policyLabel(&workloads.SchedulerStats{Policy: s.Scheduler.Policy, Lambda: s.Scheduler.Lambda}), plural(r.Slaves, "slave"))
	printDelay(w, s.Scheduler.DelayFrames, s.Scheduler.FrameBuffers)
	fmt.Fprintf(w, "frames     %d of %d displayed, %.1f fps; missed %d I, %d P, %d B\n", v.Displayed, v.Frames, v.FPS, v.Missed.I, v.Missed.P, v.Missed.B)
	if len(s.Cores) == 0 {
		fmt.Fprintf(w, "power      slaves %.1f mW\n", s.PowerMW.Slaves)
		rivals := "displays every frame with the same delay"
		if r.Policy == "bound" {
			rivals = "keeps its slaves awake and " + rivals
		}
		printWrapped(w, "yardstick", "It knows every cost beforehand, and takes the master's work and frequency switches to be free. No policy that "+rivals+" can do better.")
	} else {
		cores := make([]emu.CoreStats, len(s.Cores))
		for i, core := range s.Cores {
			for _, at := range core.Points {
				cores[i].Points = append(cores[i].Points, emu.PointStats{MHz: platform.Megahertz(at.MHz), BusySeconds: at.BusySeconds})
			}
		}
		fmt.Fprintf(w, "power      %.1f mW: slaves %.1f, master %.1f\n", s.PowerMW.Total, s.PowerMW.Slaves, s.PowerMW.Master)
		printDue(w, s.Due)
		fmt.Fprintf(w, "master     %s\n", occupancy(cores[:1], s.SimSeconds))
		fmt.Fprintf(w, "slaves     %s\n", occupancy(cores[1:], s.SimSeconds))
	}
	fmt.Fprintf(w, "replayed   %.3f s in %.3f s\n", s.SimSeconds, s.Host.Seconds)
	printRemarks(w, s.Notes, s.Warnings)
}
