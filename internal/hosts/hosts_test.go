// Package hosts tests Quintet on other kinds of host than this one: Linux on
// arm64 under QEMU, and Windows under Wine.
package hosts

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/internal/testenv"
)

var seeds = flag.Int("host-seeds", 0, "test arm64 and Windows in full, with this many random programs")

// differentialTests selects those of package emu that compare the engines on generated programs.
const differentialTests = "-run=Agree|StayInTheGuest|FullCodeCache|StandsIn|Resum|Rewound|IntoRunningCode"

// host is a system that this one can imitate.
type host struct {
	goos, goarch string
	// runner is the command that runs one of its programs, with env.
	runner []string
	env    []string
}

var native = host{goos: "linux", goarch: "amd64"}

func needLinuxOnAMD64(t *testing.T) {
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("skipped: other hosts are imitated on Linux on amd64")
	}
}

func needFullRun(t *testing.T) {
	if *seeds == 0 {
		t.Skip("skipped: `make hosts` runs it")
	}
}

func arm64(t *testing.T) host {
	needLinuxOnAMD64(t)
	// QEMU keeps a record of every page that was ever mapped, so it must use addresses again.
	// As a variable, that would also reach the qemu-arm that tests start, which has no such space.
	return host{goos: "linux", goarch: "arm64", runner: []string{testenv.Tool(t, "qemu-aarch64"), "-R", "32G"}}
}

// run runs a command in the project's folder, with the host's environment.
func (h host) run(t *testing.T, command ...string) []byte {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir, cmd.Env = testenv.Root(t), append(append(os.Environ(), "GOOS="+h.goos, "GOARCH="+h.goarch), h.env...)
	// A pipe would stay open in Wine's server, long after the command.
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	cmd.Stdout, cmd.Stderr = log, log
	err = cmd.Run()
	out, _ := os.ReadFile(log.Name()) // it was just written
	if err != nil {
		t.Fatalf("%q: %v\n%s", command, err, out)
	}
	return out
}

// test runs go test for the host.
func (h host) test(t *testing.T, args ...string) {
	t.Helper()
	t.Logf("%s", h.run(t, append([]string{"go", "test", "-vet=off", "-timeout=1h", "-exec", strings.Join(h.runner, " ")}, args...)...))
}

// differential runs package emu's tests with a number of random programs.
func (h host) differential(t *testing.T, programs int, args ...string) {
	t.Helper()
	h.test(t, append([]string{"./emu", fmt.Sprint("-seeds=", programs), fmt.Sprint("-word-seeds=", 4*programs)}, args...)...)
}

// build returns the command that starts quintet on the host.
func (h host) build(t *testing.T) []string {
	program := filepath.Join(t.TempDir(), "quintet.exe")
	h.run(t, "go", "build", "-o", program, "./cmd/quintet")
	return slices.Concat(h.runner, []string{program})
}

// stats returns those of a quintet run, less their part about the host, which must name engine.
func (h host) stats(t *testing.T, quintet []string, engine string, args ...string) (stats map[string]any) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "stats.json")
	h.run(t, slices.Concat(quintet, []string{"run", "--stats", name}, args)...)
	text, err := os.ReadFile(name)
	if err == nil {
		err = json.Unmarshal(text, &stats)
	}
	if about, _ := stats["host"].(map[string]any); err != nil || about["engine"] != engine {
		t.Fatalf("%s/%s ran on %v, want %s: %v", h.goos, h.goarch, about, engine, err)
	}
	delete(stats, "host")
	return stats
}

func TestOtherHosts(t *testing.T) {
	needFullRun(t)
	needLinuxOnAMD64(t)
	quintet := native.build(t)
	runs := map[string][]string{"clip": nil}
	t.Run("find Linux", func(t *testing.T) {
		runs["Linux"] = []string{
			testenv.Linux(t, "zImage"), "--dtb", testenv.Linux(t, "versatile-pb.dtb"), "--initrd", testenv.Linux(t, "root.cpio"),
			"--append", "console=ttyAMA0 loglevel=0 -- true",
		}
	})
	want := map[string]map[string]any{}
	for name, args := range runs {
		want[name] = native.stats(t, quintet, "interp", append([]string{"--engine", "interp"}, args...)...)
	}
	compare := func(t *testing.T, h host, quintet []string) {
		for name, args := range runs {
			if got := h.stats(t, quintet, "jit", args...); !reflect.DeepEqual(got, want[name]) {
				t.Errorf("%s: the stats are not the interpreter's\ngot  %v\nwant %v", name, got, want[name])
			} else {
				t.Logf("%s: the interpreter's stats, with %.0f instructions", name, got["instructions"])
			}
		}
	}
	t.Run("amd64", func(t *testing.T) { compare(t, native, quintet) })
	t.Run("ulimit", func(t *testing.T) {
		compare(t, native, append([]string{"sh", "-c", `ulimit -v 6000000; exec "$@"`, "sh"}, quintet...))
	})
	t.Run("arm64", func(t *testing.T) {
		t.Parallel()
		h := arm64(t)
		compare(t, h, h.build(t))
		h.differential(t, *seeds, differentialTests)
		h.test(t, "./emu/internal/execmem", "./emu/internal/hostmem")
	})
	t.Run("guests", func(t *testing.T) {
		t.Parallel()
		arm64(t).test(t, "./emu/internal/guests", "-skip=OnLinux|BusyBox") // compare boots Linux
	})
	t.Run("windows", func(t *testing.T) {
		t.Parallel()
		h := windows(t)
		compare(t, h, h.build(t))
		// The profiler, like the collector, suspends threads wherever they are.
		profile := filepath.Join(t.TempDir(), "profile")
		h.differential(t, *seeds, differentialTests, "-cpuprofile", profile, "-o", profile+".exe")
		h.test(t, "./emu/internal/hostmem")
	})
}
