package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-sim/quintet/internal/chart"
)

// CheckPlot fails, before any point has run, if the grid's x or y names no column.
func (g *Grid) CheckPlot(points []Point) error {
	rows := make([]Row, 0, 1)
	if i := slices.IndexFunc(points, func(p Point) bool { return isProgram(&p) }); i >= 0 {
		rows = append(rows, Row{Point: &points[i]})
	}
	columns := g.columns(rows)
	for _, name := range append([]string{cmp.Or(g.X, "input")}, g.Y...) {
		// A program's regions are known only after the run.
		mayAppear := len(rows) > 0 && strings.HasPrefix(name, regionPrefix)
		if _, err := g.column(columns, name, false); err != nil && !mayAppear {
			return err
		}
	}
	return nil
}

// column finds one by its name, or by that of its key in the grid. Where the two
// clash, as with fps, it is the key's if that is swept and preferred.
func (g *Grid) column(columns []column, name string, preferKey bool) (column, error) {
	wanted := strings.TrimPrefix(cmp.Or(aliases[name], name), "platform.")
	for _, a := range append(g.axes(nil, nil), axis{key: "inputs", column: "input"}) {
		if a.key == wanted && a.column != "" && (a.values > 1 && preferKey || !slices.ContainsFunc(columns, named(wanted))) {
			wanted = a.column
		}
	}
	if i := slices.IndexFunc(columns, named(wanted)); i >= 0 {
		return columns[i], nil
	}
	var names []string
	for _, c := range columns {
		names = append(names, c.name)
	}
	return column{}, fmt.Errorf("cannot plot %q, which is none of the columns %s", name, strings.Join(names, ", "))
}

func (g *Grid) plotAxes(columns []column, rows []Row) (x column, ys []column, err error) {
	programs := !slices.ContainsFunc(rows, func(r Row) bool { return played(&r) && r.Err == nil }) && slices.ContainsFunc(columns, named("cores"))
	names := g.Y
	if names == nil {
		names = []string{"slaves_mw"}
		if programs {
			names = []string{"sim_seconds", "energy_mj"}
		}
	}
	for _, name := range names {
		y, err := g.column(columns, name, false)
		if err != nil {
			return x, nil, err
		}
		ys = append(ys, y)
	}
	x, err = g.column(columns, cmp.Or(g.X, g.defaultX(programs)), g.X != "")
	return x, ys, err
}

// defaultX is the frame rate where λ trades that for power, and else the key with the most values, numbers before names.
func (g *Grid) defaultX(programs bool) string {
	if !programs && len(g.Lambdas)+len(g.TargetFPS) > 1 {
		return "fps"
	}
	best, most := "fps", 1
	if programs {
		best = "cores"
	}
	consider := func(name string, values int, areNumbers bool) {
		if areNumbers && values > 1 {
			values += mostValues
		}
		if values > most {
			best, most = name, values
		}
	}
	for _, s := range g.Platform {
		consider(s.Key, len(s.Values), isNumber(s.Values[0]))
	}
	sample := &Point{Spec: Spec{Mode: inReplay}}
	if programs {
		sample.Spec = Spec{Argv: []string{}}
	}
	for _, a := range g.axes(nil, nil) {
		if a.column != "" && a.applies(sample) {
			consider(a.column, a.values, !slices.Contains([]string{"mode", "policies", "deblock", "ideal", "firmware", "args"}, a.key))
		}
	}
	return best
}

// labels are for the columns whose names say too little.
var labels = map[string]string{
	"fps": "Frame rate (fps)", "slaves_mw": "Slave power (mW)", "master_mw": "Master power (mW)", "total_mw": "Total power (mW)",
	"sim_seconds": "Time (s)", "energy_mj": "Energy (mJ)", "lambda": "λ",
}

func label(name string) string { return cmp.Or(labels[name], name) }

func title(x column, ys []column) string {
	quantity := func(c column) string {
		text, _, _ := strings.Cut(label(c.name), " (")
		return text
	}
	text := quantity(ys[0])
	for _, y := range ys[1:] {
		text += " and " + strings.ToLower(quantity(y))
	}
	return text + " against " + strings.ToLower(quantity(x))
}

// scale places rows along the x axis.
type scale struct {
	x column
	// categories are evenly spaced, as suits names, and sizes that double. Without them the axis is linear.
	categories []string
	mark       chart.Mark
}

func newScale(x column, isCondition bool, rows []Row) scale {
	const mostCategories = 64
	s, areNumbers := scale{x: x}, true
	for i := range rows {
		if value := x.cell(&rows[i]); value != "" {
			areNumbers = areNumbers && isNumber(value)
			findOrAdd(&s.categories, mostCategories, func(other string) bool { return other == value }, value)
		}
	}
	if !areNumbers {
		s.mark = chart.Bars
		return s
	}
	slices.SortFunc(s.categories, func(a, b string) int { return cmp.Compare(parsed(a), parsed(b)) })
	geometric := isCondition && len(s.categories) < mostCategories
	for i := 2; geometric && i < len(s.categories); i++ {
		a, b, c := parsed(s.categories[i-2]), parsed(s.categories[i-1]), parsed(s.categories[i])
		geometric = a*c == b*b
	}
	if !geometric {
		s.categories = nil
	}
	return s
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err == nil
}

func parsed(number string) float64 {
	x, _ := strconv.ParseFloat(number, 64)
	return x
}

func (s *scale) has(r *Row) bool {
	return s.x.cell(r) != "" && (s.categories == nil || s.position(r) >= 0)
}

func (s *scale) position(r *Row) float64 {
	if s.categories == nil {
		return parsed(s.x.cell(r))
	}
	return float64(slices.Index(s.categories, s.x.cell(r)))
}
