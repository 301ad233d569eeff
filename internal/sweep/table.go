package sweep

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"io"
	"reflect"
	"strconv"
	"strings"

	"github.com/quintet-sim/quintet/emu/power"
	"github.com/quintet-sim/quintet/internal/origin"
	"github.com/quintet-sim/quintet/internal/quote"
)

// tableVersion is that of the CSV.
const tableVersion = "1"

// figures is what the table takes from a point's --stats. What a mode lacks is nil.
type figures struct {
	Schema int
	Host   struct{ Build string }
	Origin origin.Origin

	SimSeconds float64                                          `json:"sim_seconds"`
	PowerMW    struct{ Total, Slaves, Master, Shared *float64 } `json:"power_mw"`
	Counters   counters                                         `json:"cores"`
	Warnings   []string
	Output     string
	Regions    []regionStats
	Video      struct {
		Frames, Displayed, FPS float64
		Missed                 struct{ I, P, B float64 }
		MD5                    string
	}
	Scheduler struct {
		Lambda, Cycles *float64
		MasterShare    *float64 `json:"master_share"`
		DelayFrames    float64  `json:"delay_frames"`
		FrameBuffers   float64  `json:"frame_buffers"`
	}
}

// counters are the sums over the cores of counterNames.
type counters []float64

// counterNames are the keys of a core's counters in --stats.
var counterNames = func() []string {
	names := []string{"busy_cycles"}
	for field := range reflect.TypeFor[power.Counters]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		names = append(names, name)
	}
	return names
}()

func (c *counters) UnmarshalJSON(text []byte) error {
	var cores []map[string]json.RawMessage
	if err := json.Unmarshal(text, &cores); err != nil {
		return err
	}
	*c = make(counters, len(counterNames))
	for _, core := range cores {
		for i, name := range counterNames {
			n, _ := strconv.ParseFloat(string(core[name]), 64) // a counter of 0 may be left out
			(*c)[i] += n
		}
	}
	return nil
}

// Row is a point with what became of it.
type Row struct {
	*Point
	// Err is nil if it has figures.
	Err error
	figures
}

// Collect returns a row for each point.
func (s *Store) Collect(points []Point) []Row {
	rows := make([]Row, len(points))
	for i := range points {
		r := &rows[i]
		r.Point = &points[i]
		var f *figures
		if f, r.Err = s.result(r.Point); r.Err == nil {
			r.figures = *f
		}
	}
	return rows
}

// Name returns the input as the table has it.
func (p *Point) Name() string { return quote.NameForSpreadsheet(cmp.Or(p.Input, "built-in")) }

// String names a point in a message.
func (p *Point) String() string {
	words := []string{p.Name(), p.Mode, p.Policy, "slaves " + strconv.Itoa(p.Slaves)}
	if isProgram(p) {
		words = []string{strings.TrimSpace(p.Name() + " " + p.Args), "cores " + strconv.Itoa(p.Cores)}
	}
	if p.Lambda != nil {
		words = append(words, "λ "+optional(p.Lambda))
	}
	if p.Delay != nil {
		words = append(words, "delay "+strconv.Itoa(*p.Delay))
	}
	if p.Firmware != "" {
		words = append(words, p.Firmware)
	}
	return strings.Join(append(words, p.Settings...), ", ")
}

// writeTable writes the rows as CSV. Nothing in it depends on when or where they ran.
func writeTable(w io.Writer, columns []column, rows []Row) error {
	out, line := csv.NewWriter(w), make([]string, len(columns))
	for i, c := range columns {
		line[i] = c.name
	}
	// The writer keeps its first error.
	_ = out.Write(line)
	for i := range rows {
		for k, c := range columns {
			line[k] = c.cell(&rows[i])
			if !isNumber(line[k]) {
				line[k] = quote.ForSpreadsheet(line[k])
			}
		}
		_ = out.Write(line)
	}
	out.Flush()
	return out.Error()
}
