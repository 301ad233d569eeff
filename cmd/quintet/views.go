package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/quintet-sim/quintet/cmd/internal/metrics"
	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/emu/timeline"
	"github.com/quintet-sim/quintet/workloads"
)

var errInterrupted = errors.New("interrupted")

// views is what viewFlags ask of one run.
type views struct {
	inspection emu.Inspection
	metrics    *metrics.Server
	// ran is set once the chip has run. stopped is then why its results are partial, if they are of use.
	ran     bool
	stopped error
}

// withViews is withOutputs for a command that has viewFlags. If the run is
// stopped early, it keeps the files, and then returns the reason. If the guest
// fails, it keeps only the views, which may show why. Neither a failure nor an
// interruption replaces an earlier file.
func withViews(c *cli.Context, flags []string, of *subject, resumed bool, work func(outputs, *views) error) error {
	v := new(views)
	if err := cmp.Or(v.readLimits(c), v.readWindow(c), v.readSymbols(c)); err != nil {
		return err
	}
	flags = slices.Concat(flags, viewFiles)
	saver, err := newSaver(c, resumed, flags)
	if err != nil {
		return err
	}
	if saver != nil {
		defer saver.file.Discard()
		v.inspection.OnCheckpoint = func(checkpoint *emu.Checkpoint) error { return saver.save(checkpoint, of) }
	}
	err = withOutputs(c, flags, func(out outputs) error {
		defer v.close()
		if err := v.open(c, out); err != nil {
			return err
		}
		err := work(out, v)
		var written error
		if t := v.inspection.Timeline; t != nil && v.ran {
			var partial string
			if cause := cmp.Or(v.stopped, err); cause != nil {
				partial = cause.Error()
			}
			written = t.Close(partial)
		}
		switch _, fault := errors.AsType[*emu.Fault](err); {
		case !v.ran || written != nil:
		case fault || errors.Is(err, emu.ErrDeadlock):
			out.spare(viewFiles)
			err = errors.Join(err, out.commit(viewFiles))
		case err == nil && v.stopped == errInterrupted:
			out.spare(flags)
		}
		return cmp.Or(err, written)
	})
	if saver != nil && err == nil {
		saver.report()
	}
	if err == nil && v.stopped != nil {
		return fmt.Errorf("%v: the results are partial", v.stopped)
	}
	return err
}

// attach returns the Inspection of a run on platform p.
func (v *views) attach(p *platform.Platform) emu.Inspection {
	in := v.inspection
	if v.metrics != nil {
		in.OnSample = func(r *emu.Result) { v.metrics.Update(r, p) }
	}
	return in
}

// attachVideo is attach for a video. It comes after OnFrame has been set.
func (v *views) attachVideo(o *workloads.Options) {
	o.Inspect = v.attach(&o.Platform)
	if v.metrics == nil {
		return
	}
	next := o.OnFrame
	o.OnFrame = func(f *workloads.Frame) error {
		v.metrics.Frame(f.Missed)
		if next == nil {
			return nil
		}
		return next(f)
	}
}

// failed takes the error of a run that has a result, and reports whether that result is of no use.
func (v *views) failed(err error) bool {
	v.ran = true
	switch {
	case errors.Is(err, context.Canceled):
		v.stopped = errInterrupted
	case errors.Is(err, emu.ErrStopped):
		v.stopped = err
	}
	return err != nil && v.stopped == nil
}

// warnOfWindow tells why a view is empty, if the run has ended before its window.
func (v *views) warnOfWindow(simSeconds float64) {
	if from := v.inspection.FromPs; from > 0 && float64(from)/1e12 >= simSeconds {
		fmt.Fprintf(os.Stderr, "quintet: warning: --window starts after the run's end, which is at %.6g ms\n", simSeconds*1e3)
	}
}

// open connects the files and starts to listen.
func (v *views) open(c *cli.Context, out outputs) (err error) {
	in := &v.inspection
	for flag, w := range map[string]*io.Writer{"pprof": &in.Pprof, "vcd": &in.VCD, "exec-log": &in.ExecLog} {
		if f := out[flag]; f != nil {
			*w = f
		}
	}
	if f := out["timeline"]; f != nil {
		in.Timeline = timeline.New(f)
	}
	if c.IsSet("metrics") {
		l, err := listen(c, "metrics", true)
		if err != nil {
			return err
		}
		v.metrics = metrics.Serve(l)
		fmt.Fprintf(os.Stderr, "quintet: metrics are at http://%s/metrics\n", l.Addr())
	}
	if c.IsSet("gdb") {
		if in.GDB, err = listen(c, "gdb", false); err == nil {
			fmt.Fprintf(os.Stderr, "quintet: the chip waits at reset for gdb: target remote %s\n", in.GDB.Addr())
		}
	}
	return err
}

func (v *views) close() {
	if v.metrics != nil {
		v.metrics.Close()
	}
	if v.inspection.GDB != nil {
		v.inspection.GDB.Close()
	}
}
