package emu

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/emu/device"
	"github.com/quintet-sim/quintet/emu/image"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/emu/power"
)

var resumeSeeds = flag.Uint64("resume-seeds", 3, "random programs of each kind to save and resume")

// throughFile returns what a checkpoint's file gives back.
func throughFile(t testing.TB, c *Checkpoint) *Checkpoint {
	t.Helper()
	file, err := c.Encode()
	if err == nil {
		c, err = ParseCheckpoint(file)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// expectResumable stops a run at random times and instructions, and goes on from each checkpoint on another engine.
func expectResumable(t *testing.T, c Config, seed uint64) {
	t.Helper()
	want, random := outcomeOf(t, c, DefaultEngine()), rand.New(rand.NewPCG(seed, 5))
	var got outcome
	sum := crc32.NewIEEE()
	c.Outputs = []io.Writer{sum}
	c.OnRecord = func(r *Record) {
		got.records = append(got.records, *r)
		got.records[len(got.records)-1].Counters = slices.Clone(r.Counters)
	}
	var timePs, instructions uint64
	lastPs := cmp.Or(c.Inspect.MaxTimePs, longestPs)
	for leg := 0; ; leg++ {
		var saved *Checkpoint
		c.Engine = engines()[leg%len(engines())]
		c.Inspect = Inspection{MaxTimePs: lastPs, OnCheckpoint: func(c *Checkpoint) error { saved = c; return nil }}
		if leg > 0 && random.IntN(3) == 0 {
			c.Inspect.MaxInstructions = instructions + 1 + random.Uint64N(500)
		} else {
			c.Inspect.MaxTimePs = min(timePs+1+random.Uint64N(want.TimePs*2/3+1), lastPs)
		}
		result, err := Run(t.Context(), c)
		if result == nil {
			t.Fatal(err)
		}
		if saved == nil || saved.timePs == lastPs {
			result.Engine, result.HostSeconds = "", 0
			got.Result, got.output, got.err = *result, sum.Sum32(), fmt.Sprint(err)
			break
		}
		c.Resume, c.Images, timePs, instructions = throughFile(t, saved), nil, saved.timePs, saved.instructions
	}
	if c.Resume == nil || !reflect.DeepEqual(got, want) {
		t.Errorf("seed %d, last resumed at %d ps: %s", seed, timePs, difference(got, want))
	}
}

// difference shows the first place where two outcomes differ.
func difference(resumed, whole outcome) string {
	got, want := fmt.Sprintf("%+v", resumed), fmt.Sprintf("%+v", whole)
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	at = max(at-60, 0)
	return fmt.Sprintf("\nresumed ...%.200s (%s)\nwhole   ...%.200s (%s)", got[at:], resumed.err, want[at:], whole.err)
}

// This also fails for a new field that needs a tag: see internal/snapshot.
func TestAResumedRunEndsAsAWholeOne(t *testing.T) {
	for seed := range *resumeSeeds {
		expectResumable(t, storm(seed), seed)
		expectResumable(t, pagedConfig(seed), seed)
		expectResumable(t, randomCrew(t, 30-7*seed%31).Config, seed) // on the memory system's options
	}
}

func TestDevicesAreResumed(t *testing.T) {
	const waiter = "poke VIC+0x10, 0x100000; wfi; touch ALARM; halt"
	for seed, c := range []Config{withAlarm(t, false, 1, "poke ALARM, 9000;"+waiter), withAlarm(t, true, 1, "poke ALARM, 2000; delay 600; halt", waiter)} {
		c.Platform.Memory.PrivateMB = 1
		expectResumable(t, c, uint64(seed))
	}
}

func TestAResumedRunNeedsItsDevices(t *testing.T) {
	for _, shared := range []bool{false, true} {
		m := newMachine(t, withAlarm(t, shared, 0, "stop"))
		saved, err := m.Save()
		m.Close()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := NewMachine(Config{Resume: saved}); err == nil || !strings.Contains(err.Error(), "give the same Config.Devices again") {
			t.Errorf("got %v", err)
		}
	}
}

func TestADeviceThatCannotBeSavedIsRefusedAtOnce(t *testing.T) {
	c := withAlarm(t, false, 0, "stop")
	c.Devices[0].New = func(int) device.Device { return struct{ device.Device }{new(alarm)} }
	c.Inspect.OnCheckpoint = func(*Checkpoint) error { return nil }
	if _, err := NewMachine(c); err == nil || !strings.Contains(err.Error(), "a device cannot be saved") {
		t.Errorf("got %v", err)
	}
}

// impatient gives its text, and then finds that the user has typed Ctrl-C.
type impatient struct{ io.Reader }

func (r impatient) Read(b []byte) (int, error) {
	if n, err := r.Reader.Read(b); err != io.EOF {
		return n, err
	}
	return 0, context.Canceled
}

func TestAnInterruptedWaitForInputIsResumed(t *testing.T) {
	const (
		// Each reads three characters into r2, while a second core runs ahead.
		take        = "ldr r0, [r7]; add r2, r0, r2, lsl #8"
		polling     = "ldr r0, [r7, #0x18]; tst r0, #0x10; bne .-8;" + take + ";"
		waiting     = "wfi;" + take + ";"
		semihosting = "mov r0, #7; svc 0x123456; add r2, r0, r2, lsl #8;"
	)
	for _, source := range []string{
		strings.Repeat(polling, 3), "poke 0x101f1038, 0x10; poke VIC+0x10, 0x1000;" + strings.Repeat(waiting, 3), strings.Repeat(semihosting, 3),
	} {
		c := Config{Platform: platform.Default(), Stdin: strings.NewReader("abc")}
		c.Platform.Memory.PrivateMB = 1
		c.Images = []*image.Image{assemble(t, "delay 900; set r7, 0x101f1000;"+source+"stop"), assemble(t, "add r2, r2, #1; b .-4")}
		want := outcomeOf(t, c, Interpreter)
		expect(t, "characters", want.Cores[0].Registers[2], 0x616263)

		var saved *Checkpoint
		c.Stdin, c.Inspect.OnCheckpoint = impatient{strings.NewReader("a")}, func(c *Checkpoint) error { saved = c; return nil }
		if _, err := Run(t.Context(), c); !errors.Is(err, context.Canceled) || saved == nil {
			t.Fatalf("%s: no checkpoint, but %v", source, err)
		}
		for _, stdin := range []string{"abc", "bc"} { // the same again, or only the rest
			got := outcomeOf(t, Config{Resume: saved, Stdin: strings.NewReader(stdin)}, Interpreter)
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s with %q: %s", source, stdin, difference(got, want))
			}
		}
	}
}

// smallCheckpoint is that of a program that has touched two pages, and counts on.
func smallCheckpoint(t testing.TB) *Checkpoint {
	c := Config{Platform: platform.Default(), Images: []*image.Image{assemble(t, "poke SHARED, 1; delay 1000; stop")}}
	c.Platform.Memory.PrivateMB = 1
	m := newMachine(t, c)
	defer m.Close()
	if _, err := m.RunUntil(context.Background(), 2_000_000); err != nil {
		t.Fatal(err)
	}
	saved, err := m.Save()
	if err != nil {
		t.Fatal(err)
	}
	return saved
}

func TestOnlyTouchedPagesAreStoredAndDamageIsRefused(t *testing.T) {
	saved := smallCheckpoint(t)
	file, err := saved.Encode()
	if err != nil || len(saved.private[0]) != 1 || len(saved.shared) != 1 || len(file) > 8<<10 {
		t.Fatalf("%d private and %d shared pages in %d bytes: %v", len(saved.private[0]), len(saved.shared), len(file), err)
	}
	for at := 0; at < len(file); at += 7 {
		changed := bytes.Clone(file)
		changed[at] ^= 1 << (at % 8)
		for _, damaged := range [][]byte{changed, file[:at]} {
			if _, err := ParseCheckpoint(damaged); err == nil {
				t.Fatalf("damage at byte %d is not seen", at)
			}
		}
	}
	_, err = Run(t.Context(), Config{Resume: saved, Inspect: Inspection{MaxTimePs: 1000}})
	expect(t, "an early limit", fmt.Sprint(err), "the time limit counts from reset, and the checkpoint is already at 0.002 ms")
}

func TestViewsOfAResumedRunStartAtItsCheckpoint(t *testing.T) {
	saved := smallCheckpoint(t)
	var log strings.Builder
	r, err := Run(t.Context(), Config{Resume: saved, Inspect: Inspection{ExecLog: &log}})
	if err != nil {
		t.Fatal(err)
	}
	const otherLines = 3 // the head, and the last store, which never ends
	expect(t, "lines", uint64(strings.Count(log.String(), "\n")-otherLines), power.Sum(r.Cores[0].Counters).Instructions-saved.instructions)
}

// The checksum is made right, so that changes reach the parser behind it.
func FuzzParseCheckpoint(f *testing.F) {
	file, err := smallCheckpoint(f).Encode()
	if err != nil {
		f.Fatal(err)
	}
	f.Add(file[:len(file)-sha256.Size])
	f.Fuzz(func(t *testing.T, body []byte) {
		sum := sha256.Sum256(body)
		if c, err := ParseCheckpoint(slices.Concat(body, sum[:])); err == nil && !bytes.Equal(throughFile(t, c).chip, c.chip) {
			t.Error("the chip's state does not come back")
		}
	})
}
