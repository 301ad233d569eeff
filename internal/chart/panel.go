package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func (p Panel) draw(c draw.Canvas, legend []Series) error {
	g, grid := plot.New(), plotter.NewGrid()
	g.BackgroundColor = nil
	g.Title.Text, g.Title.TextStyle.Font, g.Title.Padding = fitted(p.Title, style(10), c.Size().X), style(10).Font, 5
	x, y, across := &g.X, &g.Y, &grid.Vertical
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	if p.Sideways {
		x, y, across = y, x, &grid.Horizontal
	}
	g.Add(grid)
	var barsAt [][]int
	for i, s := range p.Series {
		for _, point := range s.Points {
			if err := plotter.CheckFloats(point.X, point.Y); err != nil {
				return err
			}
			p.XMax, p.YMax = max(p.XMax, point.X), max(p.YMax, point.Y)
			if category := int(point.X); s.Mark == Bars {
				barsAt = append(barsAt, make([][]int, max(category+1-len(barsAt), 0))...)
				barsAt[category] = append(barsAt[category], i)
			}
		}
	}
	for i, s := range p.Series {
		g.Add(marks{s, i, look(legend, s), barsAt, p.Sideways})
	}
	if p.Sideways {
		p.YMax *= 1.12 // for the values
	}
	label(x, p.XLabel)
	label(y, p.YLabel)
	scale(x, p.XMax)
	scale(y, p.YMax)
	if p.Categories != nil {
		across.Color = nil
		p.nameCategories(x, c.Size().X)
	}
	g.Draw(c)
	return nil
}

func label(a *plot.Axis, text string) {
	a.Label.Text, a.Label.TextStyle.Font, a.Label.Padding = Printable(text), style(9).Font, 3
	a.Tick.Label.Font, a.Tick.Length, a.Padding = style(8).Font, 4, 3
}

// scale takes an axis from 0 to a round number, in at most six steps of 1, 2 or 5 times a power of ten.
func scale(a *plot.Axis, most float64) {
	if most <= 0 {
		most = 1
	}
	var step float64
	for i := 0; step*6.000001 < most; i++ {
		step = []float64{1, 2, 5}[i%3] * math.Pow10(i/3-9)
	}
	var ticks plot.ConstantTicks
	for i := range int(math.Ceil(most/step-1e-6)) + 1 {
		a.Min, a.Max = 0, float64(i)*step
		ticks = append(ticks, plot.Tick{Value: a.Max, Label: tickLabel(a.Max, most)})
	}
	a.Tick.Marker = ticks
}

// tickLabel writes the ticks of a long axis, such as one of cycles, in millions or more.
func tickLabel(value, most float64) string {
	suffix := ""
	for i := 0; value > 0 && i < 3 && most >= math.Pow10(6+3*i); i++ {
		value, suffix = value/[]float64{1e6, 1e3, 1e3}[i], "MGT"[i:i+1]
	}
	return strconv.FormatFloat(value, 'g', 7, 64) + suffix
}

// nameCategories turns the names upright if they would touch.
func (p Panel) nameCategories(a *plot.Axis, room vg.Length) {
	const axisWidth = 50
	var ticks plot.ConstantTicks
	widest := vg.Length(0)
	for i, name := range p.Categories {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: fitted(name, a.Tick.Label, room/3)})
		widest = max(widest, a.Tick.Label.Width(ticks[i].Label))
	}
	a.Min, a.Max, a.Tick.Marker = -0.5, float64(len(ticks))-0.5, ticks
	if p.Sideways {
		a.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	} else if (widest+4)*vg.Length(len(ticks)) > room-axisWidth {
		a.Tick.Label.Rotation, a.Tick.Label.XAlign, a.Tick.Label.YAlign = math.Pi/2, text.XRight, text.YCenter
		for i := range ticks {
			ticks[i].Label += "\u00a0" // keeps it off its tick
		}
	}
}

// marks draws a series.
type marks struct {
	Series
	index, look int
	// barsAt lists, by category, the series that have a bar there.
	barsAt   [][]int
	sideways bool
}

func (m marks) Plot(c draw.Canvas, g *plot.Plot) {
	toX, toY := g.Transforms(&c)
	toCanvas := func(x, y float64) vg.Point {
		if m.sideways {
			x, y = y, x
		}
		return vg.Point{X: toX(x), Y: toY(y)}
	}
	line, glyph := strokes(m.look)
	var path []vg.Point
	for _, p := range m.Points {
		path = append(path, toCanvas(p.X, p.Y))
		if m.Mark != Bars {
			continue
		}
		beside := m.barsAt[int(p.X)]
		thickness := 0.8 / float64(len(beside))
		left := p.X - 0.4 + thickness*float64(slices.Index(beside, m.index))
		from, to := toCanvas(left, 0), toCanvas(left+thickness, p.Y)
		fillBox(c, line.Color, from.X, from.Y, to.X, to.Y)
		if m.sideways {
			c.FillText(style(8), vg.Point{X: to.X + 3, Y: (from.Y+to.Y)/2 - 2.8}, strconv.FormatFloat(p.Y, 'f', 1, 64))
		}
	}
	switch {
	case m.Mark == Bars || len(path) == 0:
	case m.Mark == Area:
		c.FillPolygon(line.Color, append(path, toCanvas(m.Points[len(path)-1].X, 0), toCanvas(m.Points[0].X, 0)))
	default:
		c.StrokeLines(line, path)
		for i := 0; m.Mark == Dots && i < len(path); i++ {
			c.DrawGlyphNoClip(glyph, path[i])
		}
	}
}
