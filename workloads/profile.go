package workloads

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/emu/power"
	"github.com/quintet-sim/quintet/internal/provenance"
	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/trace"
	"github.com/quintet-sim/quintet/workloads/internal/wire"
)

// Profile plays a video under the static policy, and returns a row for every
// task. Of the options it ignores those that choose a policy. The Warnings of
// its Stats say what may make the trace mislead.
func Profile(ctx context.Context, v *Video, o Options) (*trace.Trace, *Stats, error) {
	rateWarnings := o.rateWarnings(v)
	if err := o.complete(v); err != nil {
		return nil, nil, err
	}
	t, stats, err := o.profile(ctx, v, v.needed(o.Frames), o.Frames)
	if err != nil {
		return nil, stats, err
	}
	stats.Warnings = append(stats.Warnings, rateWarnings...)
	if stats.Video.Damaged > 0 {
		stats.Warnings = append(stats.Warnings, stats.Video.Damage())
	}
	return t, stats, nil
}

// profile decodes the first frames in decoding order, of which limit count as shown.
func (o Options) profile(ctx context.Context, v *Video, frames, limit int) (*trace.Trace, *Stats, error) {
	t := &trace.Trace{Chip: ChipFigures(&o.Platform), FPS: o.FPS, Bus: trace.Bus{MHz: float64(o.Platform.Bus.MHz), Banks: float64(o.Platform.L2Banks())}}
	provenance.Record(t, &o.Platform)
	stream := v.prefix(frames)
	p, err := plan.New(o.planning("static", 0), &t.Chip, stream, nil, nil)
	if err != nil {
		return nil, nil, err
	}
	var work []activity
	s := session{Options: &o, video: v, plan: p, stage: "profiling", limit: limit, onActivity: func(a *activity) {
		if a.tag&^(wire.TagStep-1) == wire.TagWork {
			work = append(work, *a)
		}
	}}
	stats, err := s.play(ctx)
	if err != nil {
		return nil, stats, err
	}
	t.Rows, t.Boot = rows(merged(work), v, stream, &t.Chip), s.ledger.boot
	return t, stats, nil
}

// merged sorts work by frame, kind and slice, and joins the parts of a task that had to wait.
func merged(work []activity) (tasks []activity) {
	order := func(a, b activity) int {
		return cmp.Or(cmp.Compare(a.args[0], b.args[0]), cmp.Compare(a.tag, b.tag), cmp.Compare(a.args[1], b.args[1]))
	}
	slices.SortStableFunc(work, order)
	for _, a := range work {
		if n := len(tasks); n > 0 && order(tasks[n-1], a) == 0 {
			last := &tasks[n-1]
			last.endPs, last.counters, last.energy = a.endPs, last.counters.Add(a.counters), last.energy.Add(a.energy)
		} else {
			tasks = append(tasks, a)
		}
	}
	return tasks
}

var tasks = [...]trace.Task{wire.Parse: trace.Parse, wire.Decode: trace.Slice, wire.Deblock: trace.Deblock}

func rows(work []activity, v *Video, stream []plan.Frame, chip *trace.Chip) []trace.Row {
	// A GOP runs from one I frame to the next, in display order.
	gops := make([]int, len(stream))
	for _, f := range stream {
		if f.Type == sched.I && f.Display > 0 {
			gops[f.Display] = 1
		}
	}
	for i := 1; i < len(gops); i++ {
		gops[i] += gops[i-1]
	}
	rows := make([]trace.Row, len(work))
	for i, a := range work {
		index, slice, c, e := int(a.args[0]), int(a.args[1]), a.counters, a.energy
		f, sizes := stream[index], v.pictures[index].slices
		r := trace.Row{
			Task: tasks[a.tag-wire.TagWork], GOP: gops[f.Display], Frame: f.Display, DecodeOrder: index, Slice: slice, Type: f.Type,
			Core: a.core, MHz: chip.Points[a.point].MHz, StartNs: int64(a.startPs / 1000), EndNs: int64(a.endPs / 1000),
			Cycles: c.BusyCycles(), StallCycles: c.StallCycles, Instructions: c.Instructions, ICacheMisses: c.ICacheMisses,
			DCacheReads: c.DCacheReads, DCacheWrites: c.DCacheWrites, DCacheMisses: c.DCacheReadMisses + c.DCacheWriteMisses,
			L2Reads: c.L2Reads, L2Writes: c.L2Writes, L2Misses: c.L2Misses,
			BusTransfers: c.BusTransfers, BusCycles: c.BusCycles, BusWaitCycles: c.BusWaitCycles,
			CorePJ: wholePJ(e.CorePJ), ICachePJ: wholePJ(e.ICachePJ), DCachePJ: wholePJ(e.DCachePJ + e.ScratchpadPJ + e.DMAPJ), L2PJ: wholePJ(e.L2PJ),
			WidthMBs: v.pictures[index].format.WidthMBs,
		}
		if r.Task != trace.Parse {
			sizes = sizes[slice:][:1]
		}
		for _, size := range sizes {
			r.CodedBytes, r.Macroblocks = r.CodedBytes+int(size.bytes), r.Macroblocks+int(size.macroblocks)
		}
		for _, parent := range f.Parents {
			r.Parents = append(r.Parents, stream[parent].Display)
		}
		slices.Sort(r.Parents)
		rows[i] = r
	}
	return rows
}

func wholePJ(pj float64) float64 { return float64(int64(pj + 0.5)) }

// ChipFigures returns what the scheduler's host side needs to know of a valid platform.
func ChipFigures(p *platform.Platform) trace.Chip {
	chip := trace.Chip{
		SwitchNs: float64(p.DVFS.SwitchNs), VoltageSwitchNs: float64(p.DVFS.VoltageSwitchNs), SwitchPJ: p.DVFS.SwitchPJ,
		SignalNs: float64(p.Core.SignalLatencyNs), SleepMW: p.Sleep.PowerMW, WakeNs: float64(p.Sleep.WakeNs), WakePJ: p.Sleep.WakePJ,
	}
	model := power.New(p)
	for i, at := range p.DVFS.Points {
		const nanosecond = 1000 // over which a picojoule is a milliwatt
		leak, clocked := model.At(i, power.Counters{IdlePs: nanosecond}), model.At(i, power.Counters{IdlePs: at.MHz.PeriodPs()}).CorePJ
		chip.Points = append(chip.Points, trace.Point{
			MHz: float64(at.MHz), Volts: at.Volts, CoreLeakMW: sixDigits(leak.CorePJ), CacheLeakMW: sixDigits(leak.ICachePJ + leak.DCachePJ + leak.ScratchpadPJ + leak.DMAPJ),
			RunCyclePJ:   sixDigits(model.At(i, power.Counters{RunCycles: 1}).CorePJ - clocked),
			StallCyclePJ: sixDigits(model.At(i, power.Counters{StallCycles: 1}).CorePJ - clocked),
		})
	}
	return chip
}

// sixDigits keeps the figures short, since a trace repeats them on every row.
func sixDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(max(x, 0), 'g', 6, 64), 64)
	return rounded
}
