package study

import (
	"fmt"
	"slices"
	"strings"
)

// claim is a statement, and how to test it.
type claim struct {
	// key names it in claims.csv, and source says where it is made.
	key, source, text string
	// rule says when a case holds. quantity and unit describe a case's value.
	rule, quantity, unit string
	// needs says what the study lacks if there is no case.
	needs string
	cases func(s *Study, kind loadKind) []check
}

// check is one case of a claim.
type check struct {
	name  string
	value float64
	holds bool
	// detail is the figures behind the value, and why the reason if it does not hold.
	detail, why string
}

// The verdicts.
const (
	reproduced, partly       = "reproduced", "in part"
	notReproduced, notTested = "not reproduced", "not tested"
)

// finding is a claim's cases at one load.
type finding struct {
	*claim
	kind   loadKind
	checks []check
	// dependsOn names the assumptions that change the verdict, if any do.
	dependsOn string
}

func (f finding) held() (n int) {
	for _, c := range f.checks {
		if c.holds {
			n++
		}
	}
	return n
}

func (f finding) verdict() string {
	switch held := f.held(); {
	case len(f.checks) == 0:
		return notTested
	case held == len(f.checks):
		return reproduced
	case held == 0:
		return notReproduced
	}
	return partly
}

// measured says how many cases hold, and gives their span.
func (f finding) measured() string {
	switch len(f.checks) {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf("It holds in %d of 1 case. %s", f.held(), f.span())
	}
	return fmt.Sprintf("It holds in %d of %d cases. %s", f.held(), len(f.checks), f.span())
}

// span gives the range of the cases' values.
func (f finding) span() string {
	if len(f.checks) == 0 {
		return ""
	}
	least, most := f.checks[0].value, f.checks[0].value
	for _, c := range f.checks {
		least, most = min(least, c.value), max(most, c.value)
	}
	values := slices.Compact([]string{short(least), short(most)})
	return fmt.Sprintf("%s: %s%s.", f.quantity, strings.Join(values, " to "), f.unit)
}

// reason explains the first case that does not hold, or why there is none.
func (f finding) reason() string {
	if len(f.checks) == 0 {
		return "It needs " + f.needs + "."
	}
	for _, c := range f.checks {
		if !c.holds {
			return fmt.Sprintf("For %s: %s. %s", c.name, c.detail, c.why)
		}
	}
	return ""
}

// findings is a claim's, by load.
type findings [judgedKinds]finding

func (s *Study) findings(claims []claim) []findings {
	all := make([]findings, len(claims))
	for i := range claims {
		for kind := range loadKind(judgedKinds) {
			c := &claims[i]
			all[i][kind] = finding{c, kind, c.cases(s, kind), s.dependence(c, kind)}
		}
	}
	return all
}

func paperClaims() []claim { return slices.Concat(tradeoffClaims, comparisonClaims, relatedClaims) }

func (c *clip) on(slaves int) string { return c.Name + ", " + slaveCount(slaves) }

func slaveCount(n int) string {
	if n == 1 {
		return "1 slave"
	}
	return fmt.Sprint(n, " slaves")
}

// change returns by how many percent to is above from.
func change(from, to float64) float64 {
	if from == 0 { // only on a platform that draws no power
		return 0
	}
	return float64(100 * (to/from - 1))
}

// short keeps one decimal, unless that is 0.
func short(x float64) string {
	return strings.Replace(strings.TrimSuffix(decimal(x, 1), ".0"), "-", "−", 1)
}

// pressure says how heavy a load is, which explains most results.
func (l *load) pressure() string {
	points := l.trace.Chip.Points
	top, cheap := points[len(points)-1], points[0]
	for _, at := range points {
		if at.Volts <= cheap.Volts {
			cheap = at
		}
	}
	return fmt.Sprintf("The load keeps %.2f slaves busy at %.0f MHz, or %.2f at %.0f MHz, the fastest point of the lowest voltage.",
		l.demand(top), top.MHz, l.demand(cheap), cheap.MHz)
}
