package sweep

import (
	"encoding/xml"
	"strings"
	"testing"
)

// plotted returns the notes on a grid's plot, and then its text. Each point has made-up figures.
func plotted(t *testing.T, grid string) string {
	g, err := ParseGrid([]byte(grid))
	if err != nil {
		t.Fatal(err)
	}
	points, _, err := g.Points(".")
	if err == nil {
		err = g.CheckPlot(points)
	}
	if err != nil {
		return err.Error()
	}
	rows := make([]Row, len(points))
	for i := range rows {
		rows[i].Point, rows[i].Video.FPS, rows[i].PowerMW.Slaves = &points[i], 30, new(float64(i))
	}
	svg, notes, err := g.plot(g.columns(rows), rows)
	var parsed struct {
		Texts []string `xml:"g>text"`
	}
	if err != nil || xml.Unmarshal(svg, &parsed) != nil {
		t.Fatalf("%q: %v", grid, err)
	}
	return strings.Join(append(notes, parsed.Texts...), "|")
}

func TestPlotAxes(t *testing.T) {
	const caches = "platform.l2.size_kb = [512, 128, 256]\nplatform.dcache.size_kb = [8, 16]\n"
	for grid, want := range map[string]string{
		"lambda = [1, 2]\nslaves = [1, 2]": "Slave power against frame rate|mdp, slaves 1|mdp, slaves 2|built-in|Frame rate (fps)|0|5|",
		caches:                             "Slave power against l2.size_kb|mdp, dcache.size_kb 8|mdp, dcache.size_kb 16|built-in|l2.size_kb|128|256|512|",
		caches + "x = 'platform.dcache.size_kb'\ny = 'missed_b'": "missed_b against dcache.size_kb|mdp, l2.size_kb 512|mdp, l2.size_kb 128|mdp, l2.size_kb 256|built-in|dcache.size_kb|8|16|",
		"policies = ['race', 'pace']\nx = 'policies'":            "Slave power against policy|all points|built-in|policy|race|pace|",
		"fps = [10, 20, 25]\nx = 'fps'\ny = ['fps', 'frames']":   "Frame rate and frames against stream_fps|mdp|built-in|stream_fps|0|5|",
		"y = 'watts'":               `cannot plot "watts", which is none of the columns input, mode, `,
		"y = 'region.loop.seconds'": `cannot plot "region.loop.seconds"`,
		"mode = 'replay'\ny = ['slaves_mw', 'total_mw']": "the plot leaves out total_mw, for which no point has a number|",
		"policies = 'race'\nx = 'lambda'":                "the plot is empty, since no point has a value for lambda|",
	} {
		if got := plotted(t, grid); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got\n%s, want\n%s", grid, got, want)
		}
	}
}
