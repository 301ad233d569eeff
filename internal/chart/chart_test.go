package chart

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
)

// texts parses a figure as XML, and returns what it prints.
func texts(t *testing.T, f Figure) []string {
	t.Helper()
	svg, err := f.SVG()
	if err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(svg, &parsed); err != nil {
		t.Fatal(err)
	}
	return parsed.Texts
}

func TestAnyTextStaysText(t *testing.T) {
	const name = `</text><script>&"$x$`
	got := texts(t, Figure{Title: name, Panels: []Panel{{
		Title: "a\x00\xff\n" + strings.Repeat("b", 1000) + "z", Categories: []string{name},
		Series: []Series{{Name: name, Mark: Bars, Points: []Point{{0, 1}}}},
	}}})
	if n := len(got) - len(slices.DeleteFunc(slices.Clone(got), func(s string) bool { return s == name })); n != 3 {
		t.Errorf("the name is there %d times: %q", n, got)
	}
	if !slices.ContainsFunc(got, func(s string) bool {
		return strings.HasPrefix(s, "a\ufffd\ufffd\ufffdb") && strings.Contains(s, "b…b") && strings.HasSuffix(s, "z") && len(s) < 200
	}) {
		t.Errorf("the long title was not shortened: %q", got)
	}
}

func TestAxesEndOnRoundNumbers(t *testing.T) {
	for _, c := range []struct {
		points []Point
		want   string
	}{
		{[]Point{{30, 0.27}}, "s 0 5 10 15 20 25 30 0 0.05 0.1 0.15 0.2 0.25 0.3"},
		{[]Point{{31, 601}}, "s 0 10 20 30 40 0 200 400 600 800"},
		{[]Point{{2.4e6, 3e10}}, "s 0 0.5M 1M 1.5M 2M 2.5M 0 5G 10G 15G 20G 25G 30G"},
		{nil, "s 0 0.2 0.4 0.6 0.8 1 0 0.2 0.4 0.6 0.8 1"},
	} {
		if got := strings.Join(texts(t, Figure{Panels: []Panel{{Series: []Series{{Name: "s", Points: c.points}}}}}), " "); got != c.want {
			t.Errorf("%v: got %q", c.points, got)
		}
	}
}

func TestLabelsKeepTheirWidthInAnyFont(t *testing.T) {
	f := Figure{Panels: []Panel{{Sideways: true, Categories: []string{"10<20"}, Series: []Series{{Mark: Bars, Points: []Point{{0, 1}}}}}}}
	svg, err := f.SVG()
	// At 8 points, in Arial's widths: four digits of 0.556 em, and a sign of 0.584.
	if want := `textLength="22.5" lengthAdjust="spacingAndGlyphs">10&lt;20<`; err != nil || !strings.Contains(string(svg), want) {
		t.Errorf("no %s in %s: %v", want, svg, err)
	}
}

func TestRefusesWhatIsNoNumber(t *testing.T) {
	f := Figure{Panels: []Panel{{Series: []Series{{Points: []Point{{1, math.NaN()}}}}}}}
	if _, err := f.SVG(); err == nil {
		t.Error("NaN was drawn")
	}
}

func TestLegendHasRoomInAnyFont(t *testing.T) {
	// In Arial a digit is 0.556 em wide, and a viewer must fit any other font to that.
	const digits, digitWidth = 25, 0.556 * 9
	legend := slices.Repeat([]Series{{Name: strings.Repeat("0", digits)}}, 9)
	svg, err := (&Figure{Panels: []Panel{{Series: legend}}}).SVG()
	if want := `textLength="125.1" lengthAdjust="spacingAndGlyphs">` + legend[0].Name; err != nil || !strings.Contains(string(svg), want) {
		t.Errorf("no %s in %s: %v", want, svg, err)
	}
	keys := placeKeys(legend)
	for i, at := range keys {
		end := at.X + keyWidth + digits*digitWidth
		if end > width || i+1 < len(keys) && keys[i+1].Y == at.Y && keys[i+1].X < end {
			t.Errorf("key %d of %v ends at %v", i, keys, end)
		}
	}
}
