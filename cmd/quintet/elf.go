package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/internal/filekind"
	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/internal/regions"
	"github.com/quintet-sim/quintet/internal/terminal"
)

// elfFlags are the flags that apply only to an ELF program.
func elfFlags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Name: "cores", Usage: "run an ELF program on `N` cores, each with its own copy", DefaultText: "one for each file"},
		&cli.StringFlag{Name: "dir", Usage: "let an ELF program read and write the files in `FOLDER`", DefaultText: "none"},
		&cli.BoolFlag{Name: "raw-console", DisableDefaultText: true, Usage: "give an ELF program's UART each key of a terminal, as a booted image gets them"},
	}
}

// guestFolder opens the folder of --dir, or else the subject's, and notes it there. It returns nil if there is none.
func guestFolder(c *cli.Context, of *subject) (*os.Root, error) {
	name := cmp.Or(c.String("dir"), of.Dir)
	switch {
	case c.IsSet("dir") && c.String("dir") == "":
		return nil, usagef(c, "--dir needs a folder's name")
	case name == "":
		return nil, nil
	}
	of.Dir, _ = filepath.Abs(name) // without it, a checkpoint needs --dir again
	dir, err := os.OpenRoot(name)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot use the folder %s: %w", name, e.Err)
	}
	return dir, err
}

// runELF runs the command's programs, of which input is the first. marked is
// nil unless their regions are profiled.
func runELF(c *cli.Context, input *filekind.File, marked *regions.Profile) error {
	names, arguments := filesAndArguments(c)
	p, engine, err := chipSettings(c)
	if err != nil {
		return err
	}
	programs, files, err := corePrograms(c, names, input, &p)
	if err != nil {
		return err
	}
	config := emu.Config{Platform: p, Engine: engine, Images: programs, Args: slices.Concat(names[:1], arguments)}
	return runProgram(c, config, &subject{Inputs: origin.Of(nil, nil, files...).Inputs, RawConsole: programs[0].Booted}, marked)
}

// runProgram joins a chip to the host, and runs it. The guest has stdin and stdout, so the summary goes to stderr.
func runProgram(c *cli.Context, config emu.Config, of *subject, marked *regions.Profile) error {
	p := config.Platform
	dir, err := guestFolder(c, of)
	if err != nil {
		return err
	} else if dir != nil {
		defer dir.Close()
	}
	config.Dir, config.Stdin, config.Stderr = dir, terminal.Stdin(c.Context), os.Stderr
	of.RawConsole = of.RawConsole || c.Bool("raw-console")
	if marked != nil {
		config.OnRecord = marked.Record
	}
	var status int
	err = withViews(c, []string{"output", "stats"}, of, config.Resume != nil, func(out outputs, v *views) error {
		config.Stdout, config.Inspect = out.console(), v.attach(&p)
		ctx, restore := c.Context, func() {}
		if of.RawConsole {
			ctx, restore = terminal.OpenConsole(ctx, &config)
		}
		result, err := emu.Run(ctx, config)
		restore()
		if errors.Is(err, emu.ErrDeadlock) { // many bare-metal programs end so
			v.stopped = err
		}
		if result == nil {
			return err
		}
		stats, from := result.Stats(&p), origin.Of(&p, nil)
		from.Inputs = of.Inputs
		printNotices(&stats, p.Warnings())
		v.warnOfWindow(stats.SimSeconds)
		if v.failed(err) {
			return err
		}
		status = result.Status
		printELFSummary(os.Stderr, &stats)
		if marked != nil {
			if err := reportRegions(out, marked, &p, result, from); err != nil {
				return err
			}
		}
		return writeResult(out["stats"], stats, from)
	})
	if err != nil || status == 0 {
		return err
	}
	// A process keeps only 8 bits of its status, and a failure must not read as success.
	if status&0xff == 0 {
		status = 1
	}
	return guestStatus(status)
}
