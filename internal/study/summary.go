package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/sched/replay"
	"github.com/quintet-sim/quintet/workloads"
)

// ClaimsSummary returns a sentence for each form of the paper's load, on how its claims fared.
func (s *Study) ClaimsSummary() (lines []string) {
	findings := s.findings(paperClaims())
	for _, kind := range []loadKind{paper, heavy} {
		n := map[string]int{}
		for _, byLoad := range findings {
			n[byLoad[kind].verdict()]++
		}
		if len(s.loads(kind)) > 0 {
			lines = append(lines, fmt.Sprintf("Of the paper's %d claims %s: %d reproduced, %d in part, %d not reproduced, %d not tested.",
				len(findings), loadTitles[kind], n[reproduced], n[partly], n[notReproduced], n[notTested]))
		}
	}
	return lines
}

// summary returns what the study found, in plain sentences.
func (s *Study) summary() []string {
	lines := s.ClaimsSummary()
	for _, kind := range []loadKind{heavy, paper} {
		for _, l := range s.loads(kind) {
			if !l.small() {
				lines = append(lines, l.ranking(s.usualSlaves()))
			}
		}
	}
	lines = append(lines, s.savingSentence(), s.lightSentence(), s.replaySentence(), s.assumptionSentence())
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" })
}

// ranking says which policies do best on a load.
func (l *load) ranking(slaves int) string {
	where := "on the chip"
	if l.kind == paper {
		where = loadTitles[paper]
	}
	text, best := fmt.Sprintf("For %s with %s, %s, ", l.Name, slaveCount(slaves), where), l.leader(slaves, false)
	if best == nil {
		return text + "no policy displays every frame without sleep or a start-up delay."
	}
	text += fmt.Sprintf("%s is best of the policies that neither sleep nor delay display. It shows every frame with %.1f mW", best.Scheduler.Policy, powerOf(best))
	if least := l.find("bound", slaves, chosen); least != nil {
		text += fmt.Sprintf(", and the bound is %.1f", powerOf(least))
	}
	for _, policy := range []string{"mdp", "race"} {
		if r := l.result(policy, slaves, chosen); r != nil && policy != best.Scheduler.Policy {
			text += fmt.Sprintf(". %s draws %.1f mW for %d of %d frames", policy, powerOf(r), r.Video.Displayed, r.Video.Frames)
		}
	}
	if asleep := l.leader(slaves, true); asleep != nil {
		text += fmt.Sprintf(". With sleep, %s is best, at %.1f mW", asleep.Scheduler.Policy, powerOf(asleep))
	}
	return text + "."
}

func (s *Study) savingSentence() string {
	var sentences []string
	for _, kind := range []loadKind{paper, heavy} {
		var savings []float64
		for l := range s.grid(kind, 4) {
			for _, rival := range []string{"opt-mems", "opt-mems-global"} {
				if mdp, other := l.compare("mdp", 4), l.compare(rival, 4); keepsUp(mdp) && keepsUp(other) {
					savings = append(savings, saving(other, mdp))
				}
			}
		}
		if len(savings) > 0 {
			span := lessOrMore(slices.Max(savings))
			if worst := lessOrMore(slices.Min(savings)); worst != span {
				span = fmt.Sprintf("between %s and %s", span, worst)
			}
			sentences = append(sentences, fmt.Sprintf("%s it draws %s", loadTitles[kind], span))
		}
	}
	if sentences == nil {
		return ""
	}
	return "The paper's MDP draws 24 to 36% less than OPT-MEMS on 4 cores. Here, " + strings.Join(sentences, "; ") + "."
}

// lessOrMore words a saving in percent, which may be a loss.
func lessOrMore(saving float64) string {
	switch size := short(math.Abs(saving)); {
	case size == "0":
		return "the same"
	case saving > 0:
		return size + "% less"
	default:
		return size + "% more"
	}
}

func (s *Study) lightSentence() string {
	spread := -1.0
	for l, slaves := range s.grid(light, s.usualSlaves()) {
		if mdp, least := l.result("mdp", slaves, chosen), l.find("bound", slaves, chosen); mdp != nil && least != nil && showsAll(mdp) {
			spread = max(spread, 0, change(powerOf(least), powerOf(mdp)))
		}
	}
	if spread < 0 || spread > 5 {
		return ""
	}
	return fmt.Sprintf("At the light load a scheduler has little to decide: on %s, mdp is within %.1f%% of the bound.", slaveCount(s.usualSlaves()), spread)
}

func (s *Study) replaySentence() string {
	var errors []float64
	for _, c := range s.clips {
		for _, r := range c.runs {
			errors = append(errors, math.Abs(r.powerError()))
		}
	}
	slices.Sort(errors)
	return fmt.Sprintf("Replay predicts the slaves' power within %.1f%% in half of the %d runs on the chip, and within %.1f%% in all.",
		errors[len(errors)/2], len(errors), errors[len(errors)-1])
}

func (s *Study) assumptionSentence() string {
	depend := 0
	for _, byLoad := range s.findings(slices.Concat(paperClaims(), furtherClaims)) {
		if byLoad[paper].dependsOn != "" || byLoad[heavy].dependsOn != "" {
			depend++
		}
	}
	const assumptions = "how leakage grows with voltage, or on the time to wake"
	switch depend {
	case 0:
		return "No verdict depends on " + assumptions + "."
	case 1:
		return "The verdict on one claim depends on " + assumptions + ". It is marked †."
	}
	return fmt.Sprintf("The verdicts on %d claims depend on %s. They are marked †.", depend, assumptions)
}

// Notes returns what a reader must know of single clips.
func (s *Study) Notes() (notes []string) {
	for _, c := range s.clips {
		own := slices.Clone(c.notes)
		if c.Video.SHA256() == origin.Hash(workloads.BuiltInClip()) {
			own = append(own, "It is synthetic: patterns that a program drew, and no camera's pictures.")
		}
		if race := c.own().find("race", slices.Max(s.options.Slaves), chosen); !keepsUp(race) {
			own = append(own, fmt.Sprintf("The chip cannot keep up: at top speed, %s display %.1f of %.4g fps in replay.",
				slaveCount(slices.Max(s.options.Slaves)), fpsOf(race), c.trace.FPS))
		}
		if i := slices.IndexFunc(c.own().replays, func(r *replayed) bool { return r.stats == nil && !replay.IsYardstick(r.policy) }); i >= 0 {
			r := c.own().replays[i]
			own = append(own, fmt.Sprintf("Some replays are left out, such as %s on %s: %s.", r.policy, slaveCount(r.slaves), r.whyNot))
		}
		for _, note := range own {
			notes = append(notes, c.Name+": "+note)
		}
	}
	return notes
}

// method is what every reader of the figures must know.
func (s *Study) method() []string {
	deblocker := "the master"
	if s.options.Chip.DeblockOnSlaves {
		deblocker = "the slaves"
	}
	return []string{
		"The paper's authors used their own bitstreams and a slower decoder, which needed 33 to 66 million cycles for a CIF frame. The study reaches that load in two ways.",
		fmt.Sprintf("Scaled replay multiplies a trace until the slices of a CIF frame take %g million cycles in the mean, and those of a smaller one less, by its area. "+
			"As in the paper, the master's work and frequency switches are free.", s.options.PaperCycles/1e6),
		"The heavy load is a clip larger than CIF as it is, with deblocking on " + deblocker + ". The policies and the comparison of section 4.5 run on the chip. " +
			"Whatever needs a range of λ, or another number of slaves, is replayed with the master's work.",
		"The light load is a clip of CIF or less as it is. The paper claims nothing about so light a load, so it is shown only as context.",
		"Power is that of the slaves with their cache accesses, from the first frame's arrival to the last one's display. It comes from a model, which is not calibrated against silicon.",
	}
}
