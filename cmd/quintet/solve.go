package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/internal/filekind"
	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/sched/mdp"
)

func solveCommand() *cli.Command {
	return &cli.Command{
		Name:      "solve",
		Usage:     "compute the first-level scheduler's values and policy",
		ArgsUsage: "PROBLEM.json | TRACE.csv",
		Description: `Solves the frame-level MDP for a GOP and a chip. docs/mdp.md describes both files.
From a trace, it solves the problem that run would pose with the same flags.

Example:
   quintet solve problem.json -o policy.json`,
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write the solution to `FILE`, not to stdout"},
		}, traceFlags()...),
		Action: solve,
	}
}

// solutionFile is what solve writes.
type solutionFile struct {
	Version int `json:"version"`
	*mdp.Solution
}

func solve(c *cli.Context) error {
	name, err := operand(c)
	if err != nil {
		return err
	}
	if name == "" {
		return usagef(c, "solve needs a problem file or a trace")
	}
	if !c.IsSet("output") {
		if err := c.Set("output", "-"); err != nil {
			return err
		}
	}
	data, err := filekind.Read(name, filekind.Problem|filekind.Trace)
	if err != nil {
		return err
	}
	return withOutputs(c, []string{"output"}, func(files outputs) error {
		// The kind of file comes from its content.
		problem, err := mdp.ParseProblem(data)
		isTrace := errors.Is(err, mdp.ErrNotJSON)
		if isTrace {
			problem, err = traceProblem(c, data, files.console())
		} else if err == nil {
			err = refuseFlags(c, traceFlags(), "a problem file")
		}
		var solution *mdp.Solution
		if err == nil {
			solution, err = solveProblem(c, problem)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if file := (solutionFile{mdp.Version, solution}); isTrace {
			err = writeResult(files["output"], file, traceOrigin(c, data))
		} else {
			err = files.writeJSON("output", file)
		}
		if err != nil {
			return err
		}
		if !files["output"].IsStdout() {
			printSolution(files.console(), solution)
		}
		return nil
	})
}

// traceOrigin names a platform only if it replaces the trace's own chip.
func traceOrigin(c *cli.Context, data ...[]byte) origin.Origin {
	if p, err := namedPlatform(c); err == nil && c.IsSet("platform") {
		return origin.Of(&p, nil, data...)
	}
	return origin.Of(nil, nil, data...)
}

// solveProblem is mdp.Solve, but returns at once on an interrupt.
func solveProblem(c *cli.Context, problem mdp.Problem) (*mdp.Solution, error) {
	var solution *mdp.Solution
	done := make(chan error, 1)
	go func() {
		var err error
		solution, err = mdp.Solve(problem)
		done <- err
	}()
	select {
	case err := <-done:
		return solution, err
	case <-c.Done():
		return nil, c.Err()
	}
}

func printSolution(w io.Writer, s *mdp.Solution) {
	states, idle := 0, 0
	for _, frame := range s.Frames {
		for _, actions := range frame.Policy {
			for _, action := range actions[1:] {
				states++
				if slices.Max(action) < 0 {
					idle++
				}
			}
		}
	}
	fmt.Fprintf(w, "Solved in %d sweeps. The policy decodes in %d of %d states.\n", s.Sweeps, states-idle, states)
	if idle == states {
		fmt.Fprintln(w, "No slice is worth its power: raise lambda.")
	}
}
