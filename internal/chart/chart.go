// Package chart draws figures as SVG, with gonum/plot: a grid of panels under
// one title and one legend. Any text may come from the user, and stays text.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figure is panels in rows of Columns. Series of one name look the same in all of them.
type Figure struct {
	Title   string
	Columns int
	Panels  []Panel
}

// Panel is one pair of axes. Both start at 0, and their labels should name a unit.
type Panel struct {
	Title, XLabel, YLabel string
	// Categories, if any, name X = 0, 1, 2 and so on.
	Categories []string
	// Sideways puts X down the left side, and prints each bar's Y beside it. It suits many long categories.
	Sideways bool
	// XMax and YMax are the least that the axes reach.
	XMax, YMax float64
	Series     []Series
}

// Series is points that belong together.
type Series struct {
	Name   string
	Mark   Mark
	Points []Point
}

// Point is a pair of finite values.
type Point struct{ X, Y float64 }

// Mark is how a series is drawn.
type Mark int

const (
	// Dots marks each point, and joins them in their order.
	Dots Mark = iota
	// Curve only joins them.
	Curve
	// Bars has one for each point, whose X is a category.
	Bars
	// Area fills the space below the line through the points.
	Area
)

const (
	width, margin, gap       vg.Length = 760, 8, 16
	titleHeight, lineHeight  vg.Length = 22, 15
	panelHeight, sidewaysRow vg.Length = 190, 13
	keyWidth, rowGap         vg.Length = 22, 12
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {213, 94, 0, 255},
	{204, 121, 167, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {140, 140, 140, 255},
}

var shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}}

func style(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// SVG draws the figure.
func (f *Figure) SVG() ([]byte, error) {
	columns, rowHeight := max(f.Columns, 1), panelHeight
	var legend []Series
	for _, p := range f.Panels {
		if p.Sideways {
			rowHeight = max(rowHeight, 70+sidewaysRow*vg.Length(len(p.Categories)))
		}
		for _, s := range p.Series {
			if look(legend, s) < 0 {
				legend = append(legend, s)
			}
		}
	}
	keys := placeKeys(legend)
	top := margin + titleHeight
	if len(keys) > 0 {
		top += keys[len(keys)-1].Y + lineHeight
	}
	height := top + vg.Length((len(f.Panels)+columns-1)/columns)*(rowHeight+rowGap) + margin
	svg := vgsvg.New(width, height)
	c := draw.New(svg)
	c.SetColor(color.White)
	c.Fill(c.Rectangle.Path())
	c.FillText(style(12), vg.Point{X: margin, Y: height - margin - 11}, fitted(f.Title, style(12), width-2*margin))
	for i, at := range keys {
		drawKey(c, vg.Point{X: at.X, Y: height - margin - titleHeight - at.Y - 4}, legend[i], i)
	}
	panelWidth := (width - 2*margin + gap) / vg.Length(columns)
	for i, p := range f.Panels {
		corner := vg.Point{X: margin + vg.Length(i%columns)*panelWidth, Y: height - top - vg.Length(i/columns+1)*(rowHeight+rowGap)}
		if err := p.draw(draw.Canvas{Canvas: svg, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: panelWidth - gap, Y: rowHeight})}}, legend); err != nil {
			return nil, fmt.Errorf("cannot draw %q: %w", p.Title, err)
		}
	}
	var out bytes.Buffer
	if _, err := svg.WriteTo(&out); err != nil {
		return nil, err
	}
	// Text was measured in Liberation Sans, whose widths these share.
	return pinWidths(bytes.ReplaceAll(out.Bytes(), []byte(`style="font-family:Liberation Sans;`), []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))), nil
}

var sizedText = regexp.MustCompile(`(font-size:([\d.]+)px[^"]*")>([^<]+)</text>`)

// pinWidths gives each text the width that it was laid out with. A browser with
// only wider fonts would else run labels into their axes, and keys into each other.
func pinWidths(svg []byte) []byte {
	return sizedText.ReplaceAllFunc(svg, func(element []byte) []byte {
		m := sizedText.FindSubmatch(element)
		size, _ := strconv.ParseFloat(string(m[2]), 64) // vgsvg wrote it
		laidOut := style(vg.Length(size)).Width(html.UnescapeString(string(m[3])))
		return fmt.Appendf(nil, `%s textLength="%.1f" lengthAdjust="spacingAndGlyphs">%s</text>`, m[1], laidOut, m[3])
	})
}

// look returns a series' place in the legend, which gives it its colour and shape.
func look(legend []Series, s Series) int {
	return slices.IndexFunc(legend, func(other Series) bool { return other.Name == s.Name })
}

func keyLabel(s Series) string { return fitted(s.Name, style(9), width-2*margin-keyWidth) }

// placeKeys fills lines from the left, in columns as wide as the widest key. Y grows downwards.
func placeKeys(legend []Series) (keys []vg.Point) {
	var pitch vg.Length
	for _, s := range legend {
		pitch = max(pitch, keyWidth+style(9).Width(keyLabel(s))+gap)
	}
	for i := range legend {
		columns := max(int((width-2*margin+gap)/pitch), 1)
		keys = append(keys, vg.Point{X: margin + vg.Length(i%columns)*pitch, Y: vg.Length(i/columns) * lineHeight})
	}
	return keys
}

func drawKey(c draw.Canvas, at vg.Point, s Series, look int) {
	line, glyph := strokes(look)
	const w, h = keyWidth - 5, 4
	if s.Mark == Bars || s.Mark == Area {
		fillBox(c, line.Color, at.X, at.Y-h, at.X+w, at.Y+h)
	} else {
		c.StrokeLine2(line, at.X, at.Y, at.X+w, at.Y)
	}
	if s.Mark == Dots {
		c.DrawGlyph(glyph, vg.Point{X: at.X + w/2, Y: at.Y})
	}
	c.FillText(style(9), vg.Point{X: at.X + keyWidth, Y: at.Y - 3}, keyLabel(s))
}

func strokes(look int) (draw.LineStyle, draw.GlyphStyle) {
	ink := palette[look%len(palette)]
	return draw.LineStyle{Color: ink, Width: 1.2}, draw.GlyphStyle{Color: ink, Radius: 2.6, Shape: shapes[look%len(shapes)]}
}

func fillBox(c draw.Canvas, ink color.Color, x0, y0, x1, y1 vg.Length) {
	c.FillPolygon(ink, []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}})
}

// Printable replaces what would break a line of text, or be illegal in XML.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// fitted takes out as much of a text's middle as it must.
func fitted(s string, in text.Style, room vg.Length) string {
	s = Printable(s)
	runes := []rune(s)
	for keep := min(len(runes)-1, 400); in.Width(s) > room && keep > 0; keep-- {
		s = string(runes[:keep/2]) + "…" + string(runes[len(runes)-(keep+1)/2:])
	}
	return s
}
