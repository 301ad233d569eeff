package study

import (
	"fmt"
	"slices"

	"github.com/quintet-sim/quintet/internal/chart"
	"github.com/quintet-sim/quintet/sched/replay"
)

// policyFigure shows every policy. It leaves out small clips if there are others.
func (s *Study) policyFigure(file string, kinds ...loadKind) figure {
	slaves := s.usualSlaves()
	f := figure{file: file, caption: "Each MDP policy has its own λ, which stands beside its name: the least that displays every frame with 10% more work, or else the one that displays most. " +
		"A policy that starts later than the others is marked with that delay, in frames. The delay adds idle time, and the bounds here allow none, so such a policy may be below them."}
	f.Title, f.Columns = "Every policy on "+slaveCount(slaves), 2
	anyLarge := slices.ContainsFunc(s.clips, func(c *clip) bool { return !c.small() })
	for _, kind := range kinds {
		for _, l := range s.loads(kind) {
			if !l.small() || !anyLarge {
				f.Panels = append(f.Panels, l.policyPanel(slaves))
			}
		}
	}
	return f
}

func (l *load) policyPanel(slaves int) chart.Panel {
	how := [...]string{paper: "scaled replay", heavy: "on the chip", light: "light load"}[l.kind]
	p := chart.Panel{Title: fmt.Sprintf("%s, %s", l.Name, how), YLabel: powerLabel, Sideways: true}
	for _, name := range []string{"displays every frame", "misses frames", "clairvoyant bound"} {
		p.Series = append(p.Series, chart.Series{Name: name, Mark: chart.Bars})
	}
	for _, set := range l.replays {
		if set.slaves != slaves || set.lambda != chosen || isStep(set.policy) {
			continue
		}
		r, name, series := l.result(set.policy, slaves, chosen), set.policy, &p.Series[0]
		if r == nil {
			p.Categories = append(p.Categories, name+" (none)")
			continue
		}
		if lambda := r.Scheduler.Lambda; lambda != nil {
			name += fmt.Sprintf(", λ %.0f", *lambda)
		}
		if delay := r.Scheduler.DelayFrames; delay > 0 {
			name += fmt.Sprintf(", delay %d", delay)
		}
		if replay.IsYardstick(set.policy) {
			series = &p.Series[2]
		} else if !showsAll(r) {
			name, series = fmt.Sprintf("%s (%d/%d)", name, r.Video.Displayed, r.Video.Frames), &p.Series[1]
		}
		series.Points = append(series.Points, chart.Point{X: float64(len(p.Categories)), Y: powerOf(r)})
		p.Categories = append(p.Categories, name)
	}
	return p
}
