package sweep

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/quintet-sim/quintet/bus/memmap"
	"github.com/quintet-sim/quintet/sched/plan"
	"github.com/quintet-sim/quintet/workloads"
)

// gridVersion is that of the grid file.
const gridVersion = 1

// Grid is a grid file: for each key, the values to try.
type Grid struct {
	Inputs, Modes, Policies, Deblock     []string
	Firmware                             []string
	Slaves, Frames, Delays               []int
	Lambdas, TargetFPS, FPS, FrameCycles []float64
	Ideal                                []bool
	// Each of Args is one command line, after a program's name.
	Args       []string
	Cores      []int
	MaxSeconds []float64
	// X and Y name the columns to plot, if the grid does.
	X string
	Y []string
	// PlatformFile lies under the Platform keys, which are in order of name.
	PlatformFile string
	Platform     []Setting
}

// Setting is a platform key with its values, each as TOML.
type Setting struct {
	Key    string
	Values []string
}

// The modes.
const (
	onChip   = "chip"
	inReplay = "replay"
)

// tomlValue is whatever the TOML decoder gives for a value.
type tomlValue = any

// ParseGrid reads a grid file, in UTF-8 or UTF-16. An error gives the line and the cause.
func ParseGrid(file []byte) (*Grid, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), file)
	if err != nil {
		return nil, err
	}
	// A comment may be in any code page.
	text = bytes.ToValidUTF8(text, []byte("\ufffd"))
	// Text from a web page has no-break spaces. A valid grid keeps them, since a file's name may have one.
	if toml.Unmarshal(text, new(map[string]tomlValue)) != nil {
		text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	}
	var top map[string]tomlValue
	if err := toml.Unmarshal(text, &top); err != nil {
		if e, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := e.Position()
			return nil, fmt.Errorf("line %d: %s", line, strings.TrimPrefix(e.Error(), "toml: "))
		}
		return nil, err
	}
	if len(top) == 0 {
		return nil, errors.New("the grid has no keys; it takes " + gridKeys)
	}
	if v, given := top["version"]; given && v != int64(gridVersion) {
		if _, isWhole := v.(int64); !isWhole {
			return nil, fmt.Errorf("%sversion is %s, but must be a whole number", lineOf(text, "version"), asTOML(v))
		}
		return nil, fmt.Errorf("the grid is of version %v, and this release knows %d", v, gridVersion)
	}
	g, seen := new(Grid), map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(top)) {
		name := key
		if plain, isAlias := aliases[key]; isAlias {
			name = plain
		}
		err := g.set(name, top[key])
		if seen[name] != "" {
			err = fmt.Errorf("it repeats %s", seen[name])
		}
		seen[name] = key
		if err != nil {
			return nil, fmt.Errorf("%s%s: %w", lineOf(text, key), key, err)
		}
	}
	if g.Lambdas != nil && g.TargetFPS != nil {
		return nil, errors.New("target_fps chooses λ, so it cannot go with lambda")
	}
	return g, nil
}

var aliases = map[string]string{"input": "inputs", "modes": "mode", "policy": "policies", "lambdas": "lambda", "arguments": "args"}

// topKeys are those that stand before any table.
var topKeys = []string{
	"version", "inputs", "mode", "policies", "lambda", "target_fps", "slaves", "frames", "fps", "deblock", "delay", "firmware", "ideal", "frame_cycles",
	"args", "cores", "max_seconds", "x", "y", "platform_file",
}

var gridKeys = strings.Join(topKeys, ", ") + " and [platform]"

// lineOf returns "line N: " for the first line that starts with a key.
func lineOf(text []byte, key string) string {
	for i, line := range bytes.Split(text, []byte("\n")) {
		rest, found := strings.CutPrefix(strings.TrimLeft(string(line), " \t[\"'"), key)
		if found && strings.IndexAny(rest, " \t=.]\"'") == 0 {
			return fmt.Sprintf("line %d: ", i+1)
		}
	}
	return ""
}

func (g *Grid) set(key string, v tomlValue) error {
	switch key {
	case "version":
		return nil
	case "inputs":
		return each(v, &g.Inputs, text())
	case "mode":
		return each(v, &g.Modes, text(onChip, inReplay))
	case "policies":
		return each(v, &g.Policies, text())
	case "deblock":
		return each(v, &g.Deblock, text("master", "slaves"))
	case "firmware":
		return each(v, &g.Firmware, text())
	case "delay":
		return each(v, &g.Delays, whole(0, plan.MostDelay))
	case "slaves":
		return each(v, &g.Slaves, whole(1, memmap.MaxCores-1))
	case "frames":
		return each(v, &g.Frames, whole(1, math.MaxInt32))
	case "lambda":
		return each(v, &g.Lambdas, number(0, 1e12))
	case "target_fps":
		return each(v, &g.TargetFPS, number(workloads.LeastFPS, workloads.GreatestFPS))
	case "fps":
		return each(v, &g.FPS, number(workloads.LeastFPS, workloads.GreatestFPS))
	case "frame_cycles":
		return each(v, &g.FrameCycles, load)
	case "ideal":
		return each(v, &g.Ideal, boolean)
	case "args":
		return each(v, &g.Args, commandLine)
	case "cores":
		return each(v, &g.Cores, whole(1, memmap.MaxCores))
	case "max_seconds":
		return each(v, &g.MaxSeconds, number(1e-9, 1e6))
	case "x":
		var err error
		g.X, err = text()(v)
		return err
	case "y":
		return each(v, &g.Y, text())
	case "platform_file":
		var err error
		g.PlatformFile, err = text()(v)
		return err
	case "platform":
		if _, isTable := v.(map[string]tomlValue); !isTable {
			return errors.New("it is a table of platform keys; a file goes in platform_file")
		}
		return g.setPlatform("", v)
	}
	return errors.New("no such key; a grid has " + gridKeys)
}

func (g *Grid) setPlatform(key string, v tomlValue) error {
	if table, isTable := v.(map[string]tomlValue); isTable {
		for _, name := range slices.Sorted(maps.Keys(table)) {
			if err := g.setPlatform(strings.TrimPrefix(key+"."+name, "."), table[name]); err != nil {
				return err
			}
		}
		return nil
	}
	// One list of operating points is a single value.
	if list, _ := v.([]tomlValue); len(list) > 0 {
		if _, ofTables := list[0].(map[string]tomlValue); ofTables {
			v = []tomlValue{v}
		}
	}
	s := Setting{Key: key}
	err := each(v, &s.Values, func(v tomlValue) (string, error) { return asTOML(v), nil })
	if slices.Contains(topKeys, cmp.Or(aliases[key], key)) {
		err = errors.New("it belongs at the top, before the first [table]")
	} else if slices.ContainsFunc(g.Platform, func(other Setting) bool { return other.Key == key }) {
		err = errors.New("it is given twice")
	}
	g.Platform = append(g.Platform, s)
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}

// asTOML writes a decoded value again, on one line.
func asTOML(v tomlValue) string {
	var line strings.Builder
	_ = toml.NewEncoder(&line).SetTablesInline(true).Encode(map[string]tomlValue{"v": v}) // what was decoded can be encoded
	return strings.TrimSpace(strings.TrimPrefix(line.String(), "v = "))
}
