package emu

import (
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/quintet-sim/quintet/emu/image"
	"github.com/quintet-sim/quintet/emu/platform"
)

// A line of over 32 bytes comes in several bursts, and one engine may have had the later ones granted before another. Views are two more engines.
func TestEnginesAgreeAtEveryPause(t *testing.T) {
	if DefaultEngine() != Translator {
		t.Skip("skipped: this host has no translator")
	}
	for seed := range *seeds / 10 {
		seed += 90 // whose program has such a burst at a pause
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			cores := 1 + int(seed%3)
			g := &generator{Rand: rand.New(rand.NewPCG(seed, 19)), cores: cores}
			g.prologue(200 + g.below(2000))
			for range 10 {
				g.streamLoop()
			}
			g.exit()
			if seed%4 == 3 {
				g.code = generate(seed, cores)
			}
			p := platform.Default()
			p.LineBytes, p.ICache.MicroTags, p.DCache.MicroTags = 64<<(seed%2), 1+g.IntN(2), 1+g.IntN(2)
			p.ICache.Shape, p.DCache.Shape = platform.Shape{SizeKB: 1, Ways: 2}, platform.Shape{SizeKB: 1, Ways: 2}
			var machines []*Machine
			for _, c := range []Config{{Engine: Interpreter}, {Engine: Translator}, {Inspect: Inspection{VCD: io.Discard}}, {Inspect: Inspection{ExecLog: io.Discard}}} {
				m, err := NewMachine(Config{Platform: p, Engine: c.Engine, Inspect: c.Inspect, Images: slices.Repeat([]*image.Image{rawImage(genEntry, g.code)}, cores)})
				if err != nil {
					t.Fatal(err)
				}
				defer m.Close()
				machines = append(machines, m)
			}
			for timePs, paused := uint64(0), true; paused; {
				timePs += 1 + g.Uint64N(600_000)
				got := make([]outcome, len(machines))
				for i, m := range machines {
					result, err := m.RunUntil(t.Context(), timePs)
					if err != nil {
						t.Fatal(err)
					}
					got[i].Result, paused = *result, result.Partial != ""
					got[i].Engine, got[i].HostSeconds = "", 0
					if !reflect.DeepEqual(got[0], got[i]) {
						t.Fatalf("machine %d at %d ps: %s", i, timePs, difference(got[0], got[i]))
					}
				}
			}
		})
	}
}
