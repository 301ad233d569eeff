package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/internal/filekind"
	"github.com/quintet-sim/quintet/internal/quote"
	"github.com/quintet-sim/quintet/internal/slurm"
	"github.com/quintet-sim/quintet/internal/sweep"
)

func sweepCommand() *cli.Command {
	return &cli.Command{
		Name:      "sweep",
		Usage:     "run every combination in a grid, on this host's cores or through Slurm",
		ArgsUsage: "GRID.toml",
		Description: `Writes DIR/sweep.csv, and a plot. Run it again to resume, or after editing the
grid: only points with no result are run. Inputs are videos, traces or ELF programs.
docs/sweeps.md describes the grid. This is one:

   inputs = ["foreman.264", "silent.264"]
   mode = "replay"
   policies = ["mdp", "race"]
   lambda = [25, 50, 100]
   slaves = [1, 2, 4]
   platform.l2.size_kb = [256, 512]

Example:
   quintet sweep grid.toml -o results`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "keep the results in the folder `DIR`"},
			&cli.IntFlag{Name: "jobs", Aliases: []string{"j"}, Value: runtime.GOMAXPROCS(0), Usage: "run `N` points at a time"},
			&cli.BoolFlag{Name: "slurm", Usage: "submit the points as a Slurm job array, and wait for it"},
			&cli.StringFlag{Name: "sbatch", Usage: "give sbatch these `OPTIONS` too, such as \"-p short -t 60\""},
			&cli.IntFlag{Name: "max-tasks", Usage: "give the job array `N` tasks at most", DefaultText: "as many as the cluster takes"},
			&cli.StringFlag{Name: "x", Usage: "plot against the key or column `NAME`", DefaultText: "the grid's x, or what it sweeps"},
			&cli.StringFlag{Name: "y", Usage: "plot the columns `NAMES`, with commas", DefaultText: "the grid's y, or power"},
			engineFlag(),
			&cli.IntFlag{Name: "task", Hidden: true},
		},
		Action: runSweep,
	}
}

func runSweep(c *cli.Context) error {
	name, err := operand(c)
	if err != nil {
		return err
	}
	switch {
	case name == "" || c.String("output") == "" && !c.IsSet("task"):
		return usagef(c, "sweep needs a grid file, and -o with a folder for the results")
	case c.Int("jobs") < 1:
		return usagef(c, "--jobs is at least 1, not %d", c.Int("jobs"))
	case c.IsSet("task"):
		return sweep.RunTask(c.Context, name, c.Int("task"), c.Int("max-tasks"))
	}
	cluster, err := chosenCluster(c)
	if err != nil {
		return err
	}
	file, err := filekind.Read(name, filekind.Grid)
	if err != nil {
		return err
	}
	_, engine, err := chipSettings(c)
	if err != nil {
		return err
	}
	grid, points, err := gridPoints(c, name, file)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	warnOfPlatform(name, sweep.PlatformWarnings(points))
	store, err := sweep.Open(c.String("output"))
	if err != nil {
		return err
	}
	bar, reused := newProgress(), store.Reused(points)
	store.Engine, store.OnProgress = engine, func(done, total int) { bar.update("sweeping", done, total) }
	if c.Bool("slurm") {
		err = store.Submit(c.Context, points, cluster)
	} else {
		err = store.Run(c.Context, points, c.Int("jobs"))
	}
	bar.clear()
	if err != nil {
		return err
	}
	rows := store.Collect(points)
	notes, err := store.Report(grid, rows)
	if err != nil {
		return err
	}
	printFileNotes(name, notes)
	return printSweep(c.String("output"), rows, reused)
}

func chosenCluster(c *cli.Context) (cluster sweep.Cluster, err error) {
	for _, flag := range []string{"sbatch", "max-tasks"} {
		if c.IsSet(flag) && !c.Bool("slurm") {
			return cluster, usagef(c, "--%s needs --slurm", flag)
		}
	}
	if c.IsSet("jobs") && c.Bool("slurm") {
		fmt.Fprintln(os.Stderr, "quintet: --jobs has no effect with --slurm; --max-tasks caps the job array")
	}
	cluster.MostTasks = c.Int("max-tasks")
	if c.IsSet("max-tasks") && cluster.MostTasks < 1 {
		return cluster, usagef(c, "--max-tasks is at least 1, not %d", cluster.MostTasks)
	}
	cluster.Options, err = quote.Split(c.String("sbatch"))
	if err := cmp.Or(err, slurm.CheckOptions(cluster.Options)); err != nil {
		return cluster, usagef(c, "--sbatch: %v", err)
	}
	cluster.OnJob = func(job slurm.Job, tasks int, isNew bool) {
		if isNew {
			fmt.Fprintf(os.Stderr, "Submitted %v, with %s.\n", job, plural(tasks, "task"))
		} else {
			fmt.Fprintf(os.Stderr, "Waiting for %v, which an earlier sweep submitted.\n", job)
		}
	}
	return cluster, nil
}

func gridPoints(c *cli.Context, name string, file []byte) (*sweep.Grid, []sweep.Point, error) {
	grid, err := sweep.ParseGrid(file)
	if err != nil {
		return nil, nil, err
	}
	grid.X = cmp.Or(c.String("x"), grid.X)
	if c.IsSet("y") {
		grid.Y = splitList(c.String("y"))
	}
	points, remarks, err := grid.Points(filepath.Dir(name))
	if err != nil {
		return nil, nil, err
	}
	if err := grid.CheckPlot(points); err != nil {
		return nil, nil, err
	}
	printFileNotes(name, remarks)
	for _, name := range grid.Policies {
		if name == parentPolicy {
			return nil, nil, fmt.Errorf("policy %s serves one run, and not a sweep's", name)
		}
		if err := knownPolicy(name); err != nil && !slices.Contains(yardsticks, name) && !slices.ContainsFunc(points, sweep.Point.HasOwnPlayer) {
			return nil, nil, err
		}
	}
	return grid, points, nil
}

func printSweep(dir string, rows []sweep.Row, reused int) error {
	const mostShown = 10
	failed := 0
	for _, r := range rows {
		if r.Err == nil {
			continue
		}
		failed++
		if failed <= mostShown {
			fmt.Fprintf(os.Stderr, "quintet: %v: %v\n", r.Point, r.Err)
		}
	}
	table := filepath.Join(dir, sweep.TableName)
	fmt.Fprintf(stdout, "%s: %d ran, %d had results, %d failed.\n", plural(len(rows), "point"), len(rows)-reused-failed, reused, failed)
	fmt.Fprintf(stdout, "Wrote %s and %s.\n", table, filepath.Join(dir, sweep.PlotName))
	if failed > 0 {
		return errors.New(plural(failed, "point") + " failed; the column error of " + table + " says why")
	}
	return nil
}
