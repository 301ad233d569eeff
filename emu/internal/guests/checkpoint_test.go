package guests

import (
	"errors"
	"flag"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/internal/testenv"
)

var resumeLegs = flag.Int("legs", 4, "checkpoints in each resumed run")

// expectResumable runs what config gives, once whole and once from checkpoint to
// checkpoint. Each is followed by a stretch on the interpreter, and a checkpoint of that.
func expectResumable(t *testing.T, stdin string, config func() emu.Config) {
	t.Helper()
	run := func(c emu.Config, console *strings.Builder) (*emu.Result, error) {
		c.Stdin, c.Stdout, c.Stderr = strings.NewReader(stdin), console, console
		result, err := emu.Run(t.Context(), c)
		if err != nil && !errors.Is(err, emu.ErrStopped) {
			t.Fatalf("%v, after printing\n%s", err, console)
		}
		result.Engine, result.HostSeconds = "", 0
		return result, err
	}
	var wantText, text strings.Builder
	want, err := run(config(), &wantText)
	if err != nil {
		t.Fatal(err)
	}
	const longestInterpretedPs = 20e9
	random, stops := rand.New(rand.NewPCG(want.TimePs, 1)), []uint64{}
	for range *resumeLegs {
		stops = append(stops, 1+random.Uint64N(want.TimePs*9/10))
	}
	slices.Sort(stops)
	c := config()
	c.Inspect.OnCheckpoint = func(saved *emu.Checkpoint) error { c.Resume = saved; return nil }
	for i, ps := range stops {
		next := append(stops, want.TimePs*19/20)[i+1]
		c.Engine, c.Inspect.MaxTimePs = "", ps
		run(c, &text)
		c.Engine, c.Inspect.MaxTimePs = emu.Interpreter, ps+min((next-ps)/2, longestInterpretedPs)
		run(c, &text)
	}
	c.Engine, c.Inspect = "", emu.Inspection{MaxTimePs: longestRunPs}
	if got, _ := run(c, &text); c.Resume == nil || !reflect.DeepEqual(got, want) || text.String() != wantText.String() {
		t.Errorf("with checkpoints at %d ps\n%s%+v\nwhole\n%s%+v", stops, &text, got, &wantText, want)
	}
}

func TestProgramsOnTheBoardAreResumed(t *testing.T) {
	for _, name := range []string{"echo", "tasks"} {
		in := invocation{program: compileForBoard(t, name, "-O1")}
		expectResumable(t, "by polling\nand then a line that overfills a FIFO\n", func() emu.Config { return in.config(t) })
	}
}

func TestALinuxProgramIsResumed(t *testing.T) {
	in := invocation{folder: t.TempDir, program: linuxProgram(t, `#include <signal.h>
		#include <stdio.h>
		#include <unistd.h>
		static void ring(int signal) { puts("ring"); }
		int main(void) {
			FILE *f = fopen("file", "w+");
			signal(SIGALRM, ring);
			ualarm(700, 700);
			for (int c; (c = getchar()) != EOF; usleep(300))
				fputc(c, f), fflush(f);
			rewind(f);
			for (int c; (c = fgetc(f)) != EOF;)
				putchar(c);
		}`)}
	expectResumable(t, "through a file\n", func() emu.Config { return in.config(t) })
}

// The shell takes its commands from stdin, and the power-off ends the run.
func TestLinuxIsResumed(t *testing.T) {
	testenv.Long(t)
	expectResumable(t, "echo typed | wc -c; sleep 1; poweroff -f\n", func() emu.Config { return linuxConfig(t, "sh") })
}
