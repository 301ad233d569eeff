package workloads

import (
	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/emu/power"
	"github.com/quintet-sim/quintet/internal/due"
)

// dueStats takes the pre-roll and the tail out of a whole run. It decoded that many frames, and at a rate of 0 had no deadlines.
func dueStats(r *emu.Result, s *Stats, p *platform.Platform, decoded int, fps float64) *due.Stats {
	const psPerSecond = 1e12
	model := power.New(p)
	run := due.Run{Seconds: s.SimSeconds, FPS: fps, Decoded: decoded, Frames: s.Video.Frames, Displayed: s.Video.Displayed}
	for i, core := range r.Cores {
		part := due.Part{MJ: s.Cores[i].EnergyMJ}
		for point, c := range core.Counters {
			part.RestMJ += model.At(point, power.Counters{IdlePs: c.IdlePs, SleepPs: c.SleepPs}).WithCachesPJ() / pjPerMJ
			part.RestSeconds += float64(c.IdlePs+c.SleepPs) / psPerSecond
		}
		run.Cores = append(run.Cores, part)
	}
	run.Shared = due.Part{MJ: s.PowerMW.Shared * s.SimSeconds, RestMJ: model.Shared(r.TimePs).TotalPJ() / pjPerMJ, RestSeconds: s.SimSeconds}
	return run.Stats()
}
