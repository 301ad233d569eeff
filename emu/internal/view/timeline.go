package view

import (
	"github.com/quintet-sim/quintet/bus/memmap"
	"github.com/quintet-sim/quintet/emu/internal/chip"
	"github.com/quintet-sim/quintet/emu/internal/marks"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/emu/power"
	"github.com/quintet-sim/quintet/emu/timeline"
)

// Timeline draws what each core's clock did, its frequency, its power and its named regions.
type Timeline struct {
	w        *timeline.Writer
	ch       *chip.Chip
	platform *platform.Platform
	model    *power.Model
	rates    []rate
	regions  marks.Follower
	cores    [memmap.MaxCores]coreLine
	// sampledPs is when power was last sampled, and chipPJ the energy up to then.
	sampledPs, nextSamplePs uint64
	chipPJ                  float64
}

type coreLine struct {
	phase   chip.Phase
	sincePs uint64
	point   int
	pj      float64
	counted power.Counters
	open    []openRegion
}

type openRegion struct {
	name    string
	sincePs uint64
}

// NewTimeline starts the tracks of a chip at reset, or at its checkpoint.
func NewTimeline(w *timeline.Writer, ch *chip.Chip, p *platform.Platform) *Timeline {
	t := &Timeline{w: w, ch: ch, platform: p, model: power.New(p), rates: ratesOf(p)}
	nowPs := ch.NowPs()
	t.sampledPs, t.nextSamplePs, t.chipPJ = nowPs, nowPs, t.model.Shared(nowPs).TotalPJ()
	for i, n := range ch.Nodes() {
		e := ch.EnergyAt(n, nowPs)
		t.cores[i] = coreLine{phase: n.Phase(), sincePs: nowPs, pj: e.WithCachesPJ(), counted: n.Core.Count}
		t.chipPJ += e.TotalPJ()
		t.frequency(n)
	}
	return t
}

// Probe returns the probe that feeds t. The caller gives it the records too.
func (t *Timeline) Probe() chip.Probe {
	return chip.Probe{Pause: t.pause, Phase: t.phase, Copied: t.copied, End: t.end}
}

func (t *Timeline) copied(n *chip.Node, bytes, startPs, endPs uint64) {
	t.w.Span(timeline.Track{Core: n.ID(), Name: "dma"}, "copy", startPs, endPs, timeline.Arg{Name: "bytes", Value: int64(bytes)})
}

func (t *Timeline) frequency(n *chip.Node) {
	t.cores[n.ID()].point = n.Point()
	t.w.Level(timeline.Track{Core: n.ID(), Name: "frequency"}, "MHz", n.Core.TimePs, float64(t.platform.DVFS.Points[n.Point()].MHz))
}

func (t *Timeline) phase(n *chip.Node, p chip.Phase) {
	c := &t.cores[n.ID()]
	if n.Point() != c.point {
		t.frequency(n)
	}
	if p != c.phase {
		t.closePhase(n.ID(), n.Core.TimePs)
		c.phase = p
	}
}

func (t *Timeline) closePhase(core int, nowPs uint64) {
	if c := &t.cores[core]; nowPs > c.sincePs {
		t.w.Span(timeline.Track{Core: core, Name: "state"}, c.phase.String(), c.sincePs, nowPs)
		c.sincePs = nowPs
	}
}

// Record follows the named regions.
func (t *Timeline) Record(r *chip.Record) {
	switch name, edge := t.regions.Follow(r.Core, r.Tag, &r.Args); edge {
	case marks.Begin:
		t.cores[r.Core].open = append(t.cores[r.Core].open, openRegion{name, r.TimePs})
	case marks.End:
		t.closeRegion(r.Core, r.TimePs)
	}
}

func (t *Timeline) closeRegion(core int, nowPs uint64) {
	c := &t.cores[core]
	last := c.open[len(c.open)-1]
	c.open = c.open[:len(c.open)-1]
	t.w.Span(timeline.Track{Core: core, Name: "regions"}, last.name, last.sincePs, nowPs)
}

// samplePs lengthens with the run, so that a short one has detail and a long one a small file.
func samplePs(nowPs uint64) uint64 {
	const microsecond, millisecond = 1_000_000, 1_000_000_000
	step := uint64(microsecond)
	for step < millisecond && nowPs >= 100*step {
		step *= 10
	}
	return step
}

func (t *Timeline) pause(nowPs uint64) (chip.Watch, error) {
	if nowPs == t.nextSamplePs {
		t.sample(nowPs)
		step, nextPs := samplePs(nowPs), t.ch.SteadyUntilPs(nowPs)
		t.nextSamplePs = max(nowPs-nowPs%step+step, nextPs-nextPs%samplePs(nextPs))
	}
	return chip.Watch{UntilPs: t.nextSamplePs}, t.w.Err()
}

// sample draws the mean power and rates since the last sample.
func (t *Timeline) sample(nowPs uint64) {
	if nowPs == t.sampledPs {
		return
	}
	draw := func(core int, before *float64, pj float64) {
		t.w.Level(timeline.Track{Core: core, Name: "power"}, "mW", t.sampledPs, power.Milliwatts(pj-*before, nowPs-t.sampledPs))
		*before = pj
	}
	chipPJ := t.model.Shared(nowPs).TotalPJ()
	for i, n := range t.ch.Nodes() {
		e := t.ch.EnergyAt(n, nowPs)
		chipPJ += e.TotalPJ()
		draw(i, &t.cores[i].pj, e.WithCachesPJ())
		since := n.Core.Count.Sub(t.cores[i].counted)
		t.cores[i].counted = n.Core.Count
		for _, r := range t.rates {
			t.w.Level(timeline.Track{Core: i, Name: r.name}, r.unit, t.sampledPs, float64(r.count(&since))*1e6/float64(nowPs-t.sampledPs))
		}
	}
	draw(timeline.Chip, &t.chipPJ, chipPJ)
	t.sampledPs = nowPs
}

func (t *Timeline) end(endPs uint64, _ int, _ error) error {
	t.sample(endPs)
	for i := range t.ch.Nodes() {
		t.closePhase(i, endPs)
		for len(t.cores[i].open) > 0 {
			t.closeRegion(i, endPs)
		}
	}
	return nil
}
