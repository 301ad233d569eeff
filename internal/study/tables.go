package study

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/internal/overhead"
	"github.com/quintet-sim/quintet/internal/quote"
	"github.com/quintet-sim/quintet/sched/joint"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/sched/replay"
)

func (c *clip) cell() cell {
	return cell{key: "clip", title: "Clip", exact: quote.NameForSpreadsheet(c.Name), shown: c.Name}
}

// cells says that a load is scaled, and by how much.
func (l *load) cells() []cell {
	name := word("load", "Load", loadNames[l.kind])
	if l == l.own() {
		name.exact = loadNames[light]
	}
	return []cell{
		l.cell(), name, word("ideal", "", strconv.FormatBool(l.request.Ideal)),
		number("frame_cycles", "", l.frameCycles(), 0),
	}
}

func lambdaCell(lambda *float64) []cell {
	c := number("lambda", "λ", *cmp.Or(lambda, new(0.0)), -1)
	return onlyIf(lambda != nil, c)
}

func (c *clip) traceName() string { return fmt.Sprintf("trace-%d.csv", c.number) }

func (s *Study) clipTable() (t table) {
	for _, c := range s.clips {
		width, height := c.Video.Size()
		gop := word("gop", "GOP", c.gop.String())
		gop.shown = cmp.Or(gop.shown, "none")
		if len(c.gop) > 16 {
			gop.shown = fmt.Sprint(len(c.gop), " frames")
		}
		rate := number("fps", "Rate (fps)", c.trace.FPS, 0)
		rate.shown = fmt.Sprintf("%.4g", c.trace.FPS)
		t = append(t, []cell{
			c.cell(), count("width", "Width", width), count("height", "Height", height), count("frames", "Frames", len(c.own().scaled.Stream)),
			rate, gop, count("slices", "Slices", c.mostSlices()),
			number("measured_mcycles", "Own load (million cycles a frame)", c.own().frameCycles()/1e6, 2),
			onlyIf(len(c.loads) > 1, number("paper_mcycles", "Scaled to", c.loads[len(c.loads)-1].frameCycles()/1e6, 2))[0],
			word("trace", "", c.traceName()), word("input", "", origin.Short(c.Video.SHA256())),
		})
	}
	return t
}

func (s *Study) costTable() (t table) {
	for _, c := range s.clips {
		for _, g := range c.costs {
			fit, ok := g.Fit()
			t = append(t, slices.Concat([]cell{
				c.cell(), word("task", "Task", g.TaskName()), word("type", "Type", g.Type.String()), count("tasks", "Count", len(g.Cycles)),
				number("mean_cycles", "Mean (cycles)", g.MeanCycles, 0), number("worst_cycles", "Worst (cycles)", g.Quantile(1), 0),
				number("stalled_percent", "Stalled (%)", 100*g.StallShare, 1), number("mean_uj", "Mean (µJ)", g.MeanPJ/1e6, 1),
			}, onlyIf(ok,
				number("variation", "Deviation / mean", fit.Variation, 3), number("ks_distance", "KS distance", fit.Distance, 3),
				number("ks_limit", "Limit at 5%", fit.Critical, 3), word("verdict", "Verdict", fit.Verdict()),
			)))
		}
	}
	return t
}

func (s *Study) replayTable() (t table) {
	for _, c := range s.clips {
		for _, l := range c.allLoads() {
			for _, r := range l.replays {
				t = append(t, l.replayRow(r))
			}
		}
	}
	return t
}

func (l *load) replayRow(r *replayed) []cell {
	stats, best := cmp.Or(r.stats, &replay.Stats{}), l.boundFor(r.policy, r.slaves)
	v, lambda := &stats.Video, stats.Scheduler.Lambda
	if r.lambda != chosen {
		lambda = &r.lambda
	}
	return slices.Concat(
		l.cells(),
		[]cell{word("policy", "Policy", r.policy), count("slaves", "", r.slaves), word("slices_halved", "", strconv.FormatBool(r.halved))},
		lambdaCell(lambda),
		[]cell{word("lambda_chosen", "", strconv.FormatBool(lambda != nil && r.lambda == chosen))},
		onlyIf(r.stats != nil,
			count("frames", "", v.Frames), count("displayed", "Displayed", v.Displayed), number("fps", "Rate (fps)", v.FPS, 1),
			count("missed_i", "Missed I", v.Missed.I), count("missed_p", "P", v.Missed.P), count("missed_b", "B", v.Missed.B),
			number("slaves_mw", "Slaves (mW)", powerOf(stats), 1)),
		onlyIf(len(stats.Cores) > 0 && !l.request.Ideal, number("master_mw", "Master (mW)", stats.PowerMW.Master, 1)),
		onlyIf(best != nil && r.stats != nil && v.Displayed == v.Frames && !r.halved,
			number("above_bound_percent", "Above its bound (%)", change(powerOf(cmp.Or(best, stats)), powerOf(stats)), 1)),
		[]cell{word("note", "", r.whyNot)},
		later(onlyIf(len(stats.Cores) > 0,
			count("delay_frames", "Extra delay (frames)", stats.Scheduler.DelayFrames), count("frame_buffers", "Frame buffers", stats.Scheduler.FrameBuffers))...),
	)
}

func (c *clip) runCells(r *chipRun) []cell {
	return append([]cell{c.cell(), word("policy", "Policy", r.policy), count("slaves", "Slaves", r.slaves)}, lambdaCell(r.chip.Scheduler.Lambda)...)
}

func (s *Study) chipTable() (t table) {
	for _, c := range s.clips {
		for _, r := range c.runs {
			t = append(t, append(c.runCells(r),
				number("chip_fps", "Chip (fps)", r.chip.Video.FPS, 1), number("replay_fps", "Replay (fps)", fpsOf(r.replay), 1),
				number("chip_slaves_mw", "Slaves, chip (mW)", r.chip.PowerMW.Slaves, 1), number("replay_slaves_mw", "Slaves, replay (mW)", powerOf(r.replay), 1),
				number("error_percent", "Error (%)", r.powerError(), 1),
				number("chip_master_mw", "Master, chip (mW)", r.chip.PowerMW.Master, 1), number("replay_master_mw", "", r.replay.PowerMW.Master, 1),
				number("chip_total_mw", "Whole chip (mW)", r.chip.PowerMW.Total, 1), word("md5", "", r.chip.Video.MD5),
			))
		}
	}
	return t
}

func (s *Study) overheadTable() (t table) {
	for _, c := range s.clips {
		for _, r := range c.runs {
			race, cost := c.own().run("race", r.slaves, chosen), &r.chip.Scheduler
			beside := overhead.Compare(r.chip, race.chip, r.slaves)
			saved := number("saved_mj", "Saved against race (mJ)", beside.SavedMJ, 1)
			if !beside.SavingIsFair {
				saved.shown = "–"
			}
			t = append(t, slices.Concat(c.runCells(r), []cell{
				number("cycles_per_frame", "Cycles a frame", r.cyclesPerFrame(), 0), number("master_percent", "Master's time (%)", 100*cost.MasterShare, 3),
				count("table_bytes", "Table (bytes)", cost.TableBytes),
			}, onlyIf(cost.HandoverNs.Count > 0, number("handover_us", "Handover (µs)", cost.HandoverNs.Mean/1000, 1)), []cell{
				number("cost_mj", "Cost (mJ)", cost.EnergyMJ, 2), saved,
				count("displayed", "Displayed", r.chip.Video.Displayed), count("race_displayed", "By race", race.chip.Video.Displayed),
			}, later(word("saving_is_fair", "", strconv.FormatBool(beside.SavingIsFair)))))
		}
	}
	return t
}

// partTable has the scheduler's parts in the runs that keep accepts.
func (s *Study) partTable(keep func(*chipRun) bool) (t table) {
	for _, c := range s.clips {
		for _, r := range c.runs {
			for i := 0; keep(r) && i < len(r.chip.Scheduler.Parts); i++ {
				p := r.chip.Scheduler.Parts[i]
				t = append(t, append(c.runCells(r), word("part", "Part", p.Name), count("calls", "Calls", p.Cycles.Count),
					number("mean_cycles", "Mean (cycles)", p.Cycles.Mean, 0), count("p99_cycles", "99th percentile", p.Cycles.P99), count("worst_cycles", "Worst", p.Cycles.Worst)))
			}
		}
	}
	return t
}

func (s *Study) jointTable() (t table) {
	for _, c := range s.clips {
		for _, l := range c.loads {
			for _, j := range l.joint {
				r := cmp.Or(j.result, &joint.Comparison{})
				t = append(t, slices.Concat(
					slices.Delete(l.cells(), 2, 3), // the model is always ideal
					[]cell{count("slaves", "Slaves", j.slaves)}, lambdaCell(&j.lambda),
					onlyIf(j.result != nil,
						count("states", "States", r.States), number("joint_cost", "Joint cost", r.Joint.Cost, 1),
						number("two_level_cost", "Two-level cost", r.TwoLevel.Cost, 1), number("loss_percent", "Loss (%)", 100*r.Loss(), 1),
						number("joint_fps", "Joint (fps)", r.Joint.FPS, 1), number("two_level_fps", "Two-level (fps)", r.TwoLevel.FPS, 1),
						number("joint_mw", "Joint (mW)", r.Joint.PowerMW, 1), number("two_level_mw", "Two-level (mW)", r.TwoLevel.PowerMW, 1))))
			}
		}
	}
	return t
}

// claimTable has a row for each case, and one for a claim that has none.
func claimTable(all []findings) (t table) {
	for _, byLoad := range all {
		for _, f := range []finding{byLoad[light], byLoad[paper], byLoad[heavy]} {
			row := func(c check) []cell {
				return slices.Concat(
					[]cell{word("claim", "", f.key), word("section", "", f.source), word("load", "", loadNames[f.kind]), word("verdict", "", f.verdict())},
					onlyIf(len(f.checks) > 0, word("case", "", c.name), word("holds", "", strconv.FormatBool(c.holds)), number("value", "", c.value, 1)),
					[]cell{word("quantity", "", f.quantity), word("unit", "", strings.TrimSpace(f.unit)), word("detail", "", c.detail)},
					later(word("depends_on", "", f.dependsOn)))
			}
			for _, c := range f.checks {
				t = append(t, row(c))
			}
			if len(f.checks) == 0 {
				t = append(t, row(check{detail: f.reason()}))
			}
		}
	}
	return t
}

// stepTable shows what each change from mdp to mdp-empirical gains, in replay.
func (s *Study) stepTable() (t table) {
	for _, kind := range []loadKind{paper, heavy} {
		for _, l := range s.loads(kind) {
			for _, policy := range steps() {
				if r := l.replayOf(setting{policy, s.usualSlaves(), chosen, false}); l.showsSteps() && r != nil {
					p, _ := plan.PolicyNamed(policy)
					t = append(t, append(l.replayRow(r), word("change", "Change", p.Summary)))
				}
			}
		}
	}
	return t
}

// rankTable has every policy of one kind of load on the usual number of slaves, from the chip where it has made the run.
func (s *Study) rankTable(kind loadKind) (t table) {
	for l, slaves := range s.grid(kind, s.usualSlaves()) {
		for _, r := range l.replays {
			if r.slaves == slaves && r.lambda == chosen && !isStep(r.policy) {
				t = append(t, l.replayRow(&replayed{setting: r.setting, stats: l.result(r.policy, slaves, chosen)}))
			}
		}
	}
	return t
}
