package guests

import (
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/quintet-sim/quintet/internal/testenv"
)

var csmithPrograms = flag.Int("csmith", 8, "Csmith programs to compare with QEMU")

// TestCsmith builds any eight programs in a row for ARM and Thumb at -O0 to -O3.
func TestCsmith(t *testing.T) { compareCsmith(t, "arm-none-eabi-gcc", "--specs=rdimon.specs") }

func TestCsmithForLinux(t *testing.T) { compareCsmith(t, "arm-linux-gnueabi-gcc", "-static") }

func compareCsmith(t *testing.T, compiler, linking string) {
	testenv.Long(t)
	csmith := testenv.Tool(t, "csmith")
	testenv.Tool(t, compiler)
	testenv.Tool(t, "qemu-arm")
	headers := filepath.Join(filepath.Dir(csmith), "..", "include", "csmith")
	compared, seed := 0, 1
	for ; compared < *csmithPrograms; seed++ {
		if seed > 2**csmithPrograms+10 {
			t.Fatalf("only %d of %d programs end on QEMU", compared, seed-1)
		}
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			// Csmith takes pointers to packed members, and so makes unaligned accesses.
			// C leaves those undefined, and QEMU does not do what an ARM926 does.
			generate := exec.Command(csmith, "--seed", fmt.Sprint(seed), "--no-packed-struct", "--output", "random.c")
			generate.Dir = t.TempDir()
			if out, err := generate.CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
			set, level := [...]string{"-marm", "-mthumb"}[compared%2], fmt.Sprint("-O", compared/2%4)
			// The argument makes it print a checksum after each variable.
			in := invocation{arguments: []string{"1"}}
			in.program = compileWith(t, compiler, set, level, "-w", linking, "-I", headers, filepath.Join(generate.Dir, "random.c"))
			want, ended := in.onQEMU(t, 2*time.Second, "qemu-arm", "-cpu", "arm926")
			if !ended {
				t.Skip("skipped: it does not end quickly on QEMU")
			}
			compared++
			t.Log(set, level)
			if !strings.Contains(want.stdout, "checksum = ") {
				t.Fatalf("QEMU gives %+v", want)
			}
			expectSame(t, in.onChip(t), want)
		})
	}
	t.Logf("compared %d programs, from %d seeds", compared, seed-1)
}
