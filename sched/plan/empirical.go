package plan

import (
	"github.com/quintet-sim/quintet/sched"
	"github.com/quintet-sim/quintet/sched/internal/catalog"
	"github.com/quintet-sim/quintet/sched/internal/handover"
	"github.com/quintet-sim/quintet/sched/mdp"
	"github.com/quintet-sim/quintet/sched/trace"
)

// handOverNs returns the time for which a slave waits between two tasks.
func (o *Options) handOverNs(chip *trace.Chip) float64 {
	if o.Ideal {
		return 0
	}
	return handover.Ns(chip.SignalNs, chip.Points[len(chip.Points)-1].MHz)
}

// share returns what a slice costs its slave, and the master at top speed.
func (o *Options) share(chip *trace.Chip, w *Work, slice int) (slave Cost, masterNs float64) {
	switch {
	case o.DeblockOnSlaves:
		return w.Decode[slice].Add(w.Deblock[slice]), 0
	case o.Ideal:
		return w.Decode[slice], 0
	}
	return w.Decode[slice], w.Deblock[slice].Ns(chip.Points[len(chip.Points)-1])
}

// mostSamples bounds the frames of a profile that a model of costs is made of.
const mostSamples = 2000

// lostSlots is the chance of a slot that brings nothing.
const lostSlots = 1.0 / 32

// fitEmpirical makes the first changes of catalog's list to the paper's problem.
func fitEmpirical(p *mdp.Problem, changes catalog.Change, o Options, chip *trace.Chip, profile *Profile) {
	e := &mdp.Empirical{
		Slices: map[string][][]float64{}, Lag: map[string]float64{},
		Several: changes >= catalog.Several, Queue: changes >= catalog.Queue, WholeFrames: changes >= catalog.WholeFrames,
		HalfDone: changes >= catalog.HalfDone,
	}
	p.Empirical = e
	if e.WholeFrames {
		p.Gamma = 1
	}
	if changes >= catalog.Waits {
		e.LostSlots = lostSlots
	}
	o.Ideal = o.Ideal || changes < catalog.Waits
	slotNs := 1e9 / p.SlotsPerSecond
	for t := range sched.FrameType(sched.FrameTypes) {
		times, lagNs, frames := make([][]float64, len(chip.Points)), 0.0, profile.framesOf(t)
		for _, w := range frames {
			for slice := range w.Decode {
				cost, masterNs := o.share(chip, w, slice)
				for k, at := range chip.Points {
					times[k] = append(times[k], (cost.Ns(at)+o.handOverNs(chip))/slotNs)
				}
				// The slices that run together last are deblocked after them all.
				if slice >= len(w.Decode)-o.Slaves {
					lagNs += masterNs
				}
			}
		}
		e.Slices[t.String()], e.Lag[t.String()] = times, lagNs/float64(len(frames))/slotNs
	}
}

// framesOf returns the frames of a type, or if there are none, all. Of very many it returns some, evenly spread.
func (p *Profile) framesOf(t sched.FrameType) []*Work {
	var all, ofType []*Work
	for i := range p.Work {
		all = append(all, &p.Work[i])
		if p.Stream[i].Type == t {
			ofType = append(ofType, &p.Work[i])
		}
	}
	if ofType == nil {
		ofType = all
	}
	spread := make([]*Work, min(len(ofType), mostSamples))
	for i := range spread {
		spread[i] = ofType[int64(i)*int64(len(ofType))/int64(len(spread))]
	}
	return spread
}
