package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quintet-sim/quintet/internal/chart"
)

// mostPanels and mostSeries keep the plot readable. The table has every point.
const mostPanels, mostSeries = 16, 40

// plot has a panel for each y and each video or trace, and a line for each
// combination of the keys that vary, other than the one along the line.
func (g *Grid) plot(columns []column, rows []Row) (svg []byte, notes []string, err error) {
	x, ys, err := g.plotAxes(columns, rows)
	if err != nil {
		return nil, nil, err
	}
	rows = slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Err != nil })
	conditions := columns[:slices.IndexFunc(columns, named("error"))]
	// Against a result, such as the frame rate, a line runs along λ.
	along := x
	if !slices.ContainsFunc(conditions, named(x.name)) {
		along = columns[slices.IndexFunc(columns, named("lambda"))]
	}
	scale, legend := newScale(x, along.name == x.name, rows), g.legend(conditions, along, rows)
	slices.SortStableFunc(rows, func(a, b Row) int {
		if along.name == x.name {
			return cmp.Compare(scale.position(&a), scale.position(&b))
		}
		return cmp.Compare(*cmp.Or(a.Scheduler.Lambda, new(0.0)), *cmp.Or(b.Scheduler.Lambda, new(0.0)))
	})

	oneInput := !differs(columns[0], rows)
	figure, left := chart.Figure{}, map[*Point]bool{}
	var names []string
	for _, y := range ys {
		for i := range rows {
			r := &rows[i]
			fresh := chart.Panel{XLabel: label(x.name), YLabel: label(y.name), Categories: scale.categories}
			// Programs are compared in one panel.
			if played(r) && x.name != "input" || oneInput {
				fresh.Title = r.Name()
			}
			height, err := strconv.ParseFloat(y.cell(r), 64)
			name := legend(r)
			var panel *chart.Panel
			if err == nil && scale.has(r) && findOrAdd(&names, mostSeries, func(n string) bool { return n == name }, name) != nil {
				panel = findOrAdd(&figure.Panels, mostPanels, func(p chart.Panel) bool { return p.Title == fresh.Title && p.YLabel == fresh.YLabel }, fresh)
			}
			if panel == nil {
				left[r.Point] = true
				continue
			}
			series := findOrAdd(&panel.Series, mostSeries, func(s chart.Series) bool { return s.Name == name }, chart.Series{Name: name, Mark: scale.mark})
			series.Points = append(series.Points, chart.Point{X: scale.position(r), Y: height})
		}
	}
	// Colours repeat after eight, and only dots have shapes to tell those apart.
	const colours = 8
	for i := 0; len(names) > colours && i < len(figure.Panels); i++ {
		for k := range figure.Panels[i].Series {
			figure.Panels[i].Series[k].Mark = chart.Dots
		}
	}
	figure.Title, figure.Columns = title(x, ys), min(len(figure.Panels), 2)
	if len(left) > 0 {
		figure.Title += fmt.Sprintf(" (%d more points are in the table only)", len(left))
	}
	svg, err = figure.SVG()
	return svg, blankAxes(x, ys, rows), err
}

// blankAxes returns a sentence for each axis on which none of the rows has a place.
func blankAxes(x column, ys []column, rows []Row) (notes []string) {
	if len(rows) == 0 {
		return nil
	}
	if !slices.ContainsFunc(rows, func(r Row) bool { return x.cell(&r) != "" }) {
		notes = append(notes, fmt.Sprintf("the plot is empty, since no point has a value for %s", x.name))
	}
	for _, y := range ys {
		if !slices.ContainsFunc(rows, func(r Row) bool { return isNumber(y.cell(&r)) }) {
			notes = append(notes, fmt.Sprintf("the plot leaves out %s, for which no point has a number", y.name))
		}
	}
	return notes
}

func differs(c column, rows []Row) bool {
	return slices.ContainsFunc(rows, func(r Row) bool { return c.cell(&r) != c.cell(&rows[0]) })
}

func named(name string) func(column) bool { return func(c column) bool { return c.name == name } }

// legend returns what names a row's line: the conditions that vary, but for those that the panel and the line show.
func (g *Grid) legend(conditions []column, along column, rows []Row) func(*Row) string {
	shown := slices.DeleteFunc(slices.Clone(conditions), func(c column) bool {
		switch {
		// A λ that was chosen is a result. One for a target changes with it.
		case c.name == along.name, c.name == "lambda" && g.Lambdas == nil, c.name == "target_fps" && along.name == "lambda":
			return true
		case c.name == "policy", c.name == "frame_cycles": // even where all points agree
			return false
		}
		return !differs(c, rows)
	})
	return func(r *Row) string {
		var words []string
		for _, c := range shown {
			switch value := c.cell(r); {
			case value == "" || c.name == "input" && played(r):
			case slices.Contains([]string{"input", "mode", "policy", "args"}, c.name):
				words = append(words, value)
			default:
				words = append(words, c.name+" "+value)
			}
		}
		return cmp.Or(strings.Join(words, ", "), "all points")
	}
}

// findOrAdd returns the item that matches, adding it if there is room, or else nil.
func findOrAdd[T any](list *[]T, most int, matches func(T) bool, fresh T) *T {
	at := slices.IndexFunc(*list, matches)
	if at < 0 && len(*list) == most {
		return nil
	} else if at < 0 {
		at, *list = len(*list), append(*list, fresh)
	}
	return &(*list)[at]
}
