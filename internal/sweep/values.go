package sweep

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quintet-sim/quintet/internal/quote"
	"github.com/quintet-sim/quintet/sched/replay"
)

// mostValues bounds one list.
const mostValues = 10_000

// each reads one value, or a list of them.
func each[T comparable](v tomlValue, into *[]T, read func(tomlValue) (T, error)) error {
	items, isList := v.([]tomlValue)
	if !isList {
		items = []tomlValue{v}
	}
	if len(items) == 0 {
		return errors.New("the list is empty")
	}
	if len(items) > mostValues {
		return fmt.Errorf("the list has over %d values", mostValues)
	}
	for _, item := range items {
		value, err := read(item)
		if err != nil {
			return err
		}
		if !slices.Contains(*into, value) {
			*into = append(*into, value)
		}
	}
	return nil
}

func text(choices ...string) func(tomlValue) (string, error) {
	return func(v tomlValue) (string, error) {
		s, _ := v.(string)
		switch {
		case s == "":
			return "", fmt.Errorf("%s is not a name in quotes", asTOML(v))
		case choices != nil && !slices.Contains(choices, s):
			return "", fmt.Errorf("%q is not %s", s, strings.Join(choices, " or "))
		}
		return s, nil
	}
}

func number(least, most float64) func(tomlValue) (float64, error) {
	return func(v tomlValue) (float64, error) {
		x, ok := v.(float64)
		if n, isWhole := v.(int64); isWhole {
			x, ok = float64(n), true
		}
		if !ok || !(x >= least && x <= most) {
			return 0, fmt.Errorf("%s is not a number from %g to %g", asTOML(v), least, most)
		}
		return x, nil
	}
}

// load reads cycles a frame, of which 0 stands for the load as traced.
func load(v tomlValue) (float64, error) {
	if x, err := number(0, 0)(v); err == nil {
		return x, nil
	}
	return number(replay.LeastFrameCycles, replay.MostFrameCycles)(v)
}

func whole(least, most int64) func(tomlValue) (int, error) {
	return func(v tomlValue) (int, error) {
		n, isWhole := v.(int64)
		if !isWhole || n < least || n > most {
			return 0, fmt.Errorf("%s is not a whole number from %d to %d", asTOML(v), least, most)
		}
		return int(n), nil
	}
}

func boolean(v tomlValue) (bool, error) {
	b, ok := v.(bool)
	if !ok {
		return false, fmt.Errorf("%s is not true or false", asTOML(v))
	}
	return b, nil
}

// commandLine reads a program's arguments: a line of them, one number, or a list with an item for each.
func commandLine(v tomlValue) (string, error) {
	switch v := v.(type) {
	case string:
		_, err := quote.Split(v)
		return v, err
	case int64, float64:
		return argument(v)
	case []tomlValue:
		words := make([]string, len(v))
		for i, item := range v {
			word, err := argument(item)
			if err != nil {
				return "", err
			}
			words[i] = quote.ForSplit(word)
		}
		return strings.Join(words, " "), nil
	}
	return "", fmt.Errorf("%s is not a command line in quotes", asTOML(v))
}

// argument writes a number with no exponent, since atoi would read 1e+06 as 1.
func argument(v tomlValue) (string, error) {
	switch v := v.(type) {
	case float64:
		return number64(v), nil
	case []tomlValue, map[string]tomlValue:
		return "", fmt.Errorf("%s is not one argument", asTOML(v))
	}
	return fmt.Sprint(v), nil
}
