//go:build unix

package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/internal/testenv"
)

// folder runs commands in a test's own folder, and ends those that outlast the test.
type folder struct {
	*testing.T
	dir string
	ctx context.Context
}

func newFolder(t *testing.T) folder {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(cancel)
	return folder{t, t.TempDir(), ctx}
}

func (f folder) command(name string, args ...string) *exec.Cmd {
	c := exec.CommandContext(f.ctx, testenv.Tool(f, name), args...)
	c.Dir, c.Env = f.dir, append(os.Environ(), "QUINTET_CACHE=", "DEBUGINFOD_URLS=")
	return c
}

func (f folder) output(c *exec.Cmd) string {
	f.Helper()
	out, err := c.CombinedOutput()
	if err != nil {
		f.Fatalf("%v: %v\n%s", c, err, out)
	}
	return string(out)
}

func (f folder) run(name string, args ...string) string {
	f.Helper()
	return f.output(f.command(name, args...))
}

func (f folder) read(name string) []byte {
	f.Helper()
	data, err := os.ReadFile(filepath.Join(f.dir, name))
	if err != nil {
		f.Fatal(err)
	}
	return data
}

func (f folder) write(name, text string) {
	f.Helper()
	if err := os.WriteFile(filepath.Join(f.dir, name), []byte(text), 0o666); err != nil {
		f.Fatal(err)
	}
}

func (f folder) stats(name string) (s emu.Stats) {
	f.Helper()
	if err := json.Unmarshal(f.read(name), &s); err != nil {
		f.Fatal(err)
	}
	s.Host = emu.HostStats{}
	return s
}

// expect looks for the patterns, one after another.
func (f folder) expect(text string, patterns ...string) {
	f.Helper()
	rest := text
	for _, p := range patterns {
		at := regexp.MustCompile(p).FindStringIndex(rest)
		if at == nil {
			f.Fatalf("no %#q in its place in:\n%s", p, text)
		}
		rest = rest[at[1]:]
	}
}

// compile builds testdata/meet.c with the kit.
func (f folder) compile() {
	testenv.Tool(f, "arm-none-eabi-gcc")
	source, err := os.ReadFile("testdata/meet.c")
	if err != nil {
		f.Fatal(err)
	}
	f.run("quintet", "kit", ".")
	f.write("meet.c", string(source))
	f.run("make", "meet.elf")
}

// serve starts quintet run, and returns the loopback address that it announces,
// and a function that waits for its exit status and the rest of its stderr.
func (f folder) serve(args ...string) (c *exec.Cmd, address string, wait func() (int, string)) {
	c = f.command("quintet", append([]string{"run"}, args...)...)
	pipe, _ := c.StderrPipe()
	if err := c.Start(); err != nil {
		f.Fatal(err)
	}
	stderr := bufio.NewReader(pipe)
	line, _ := stderr.ReadString('\n')
	address = regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(line)
	if address == "" {
		f.Fatalf("no address in %q", line)
	}
	return c, address, func() (int, string) {
		rest, _ := io.ReadAll(stderr)
		c.Wait()
		return c.ProcessState.ExitCode(), string(rest)
	}
}

func TestMetricsAndCtrlC(t *testing.T) {
	f := newFolder(t)
	f.compile()
	promtool := f.command("promtool", "check", "metrics")
	c, address, wait := f.serve("--metrics", "0", "--stats", "s.json", "--timeline", "t.json", "--cores", "2", "meet.elf", "--", "spin")
	var page []byte
	for client := (http.Client{Transport: new(http.Transport)}); !regexp.MustCompile(`instructions_total{core="1"} [1-9]`).Match(page); time.Sleep(10 * time.Millisecond) {
		response, err := client.Get("http://" + address + "/metrics")
		if err != nil {
			t.Fatal(err)
		}
		page, _ = io.ReadAll(response.Body)
		response.Body.Close()
	}
	promtool.Stdin = bytes.NewReader(page)
	if complaints := f.output(promtool); complaints != "" {
		t.Error(complaints)
	}
	c.Process.Signal(os.Interrupt)
	status, stderr := wait()
	f.expect(fmt.Sprint(status, stderr), `^1`, `interrupted: the results are partial`)
	var scraped float64
	_, line, _ := strings.Cut(string(page), `instructions_total{core="1"} `)
	fmt.Sscan(line, &scraped)
	if s := f.stats("s.json"); s.Partial != "interrupt" || float64(s.Cores[1].Instructions) < scraped {
		t.Errorf("partial is %q, with %d instructions after %g", s.Partial, s.Cores[1].Instructions, scraped)
	}
	if trace := f.read("t.json"); !json.Valid(trace) || !bytes.Contains(trace, []byte(`"partial"`)) {
		t.Error("the timeline is not whole, or not marked")
	}
}

func TestPeersReadTheViews(t *testing.T) {
	testenv.Long(t)
	f := newFolder(t)
	f.compile()
	f.command("quintet", "run", "meet.elf", "--cores", "2", "--stats", "s.json", "--pprof", "p.pb.gz", "--vcd", "bus.vcd", "--timeline", "t.json").Run()
	s := f.stats("s.json")
	f.expect(f.run("go", "tool", "pprof", "-top", "-cum", "-nodefraction=0", "p.pb.gz"),
		fmt.Sprintf(`Total samples = %d\s`, s.Cores[0].BusyCycles+s.Cores[1].BusyCycles), ` main\n`, ` meet\n`)
	f.expect(f.run("go", "tool", "pprof", "-top", "-nodefraction=0", "-tagfocus=core=core1", "p.pb.gz"), fmt.Sprintf(`accounting for %d,`, s.Cores[1].BusyCycles))

	// GTKWave's converters give every grant back.
	f.run("vcd2fst", "bus.vcd", "bus.fst")
	grants := func(dump string) int {
		code := regexp.MustCompile(`(\S+) HGRANT1 `).FindStringSubmatch(dump)[1]
		return strings.Count(dump, "\n1"+code+"\n")
	}
	if got, want := grants(f.run("fst2vcd", "bus.fst")), grants(string(f.read("bus.vcd"))); got != want || want == 0 {
		t.Errorf("GTKWave sees %d grants of %d", got, want)
	}
	if n := bytes.Count(f.read("t.json"), []byte(`"name":"round"`)); n != 20 {
		t.Errorf("the timeline has %d regions, want 10 on each core", n)
	}
}

func TestAFaultKeepsOnlyTheViews(t *testing.T) {
	f := newFolder(t)
	f.compile()
	out, _ := f.command("quintet", "run", "meet.elf", "--stats", "s.json", "--exec-log", "log", "--", "a", "fault").CombinedOutput()
	f.expect(string(out), `guest fault`)
	f.expect(string(f.read("log")), `ldr .*\(unfinished\) +main\+0x\w+\n# partial`)
	if _, err := os.Stat(filepath.Join(f.dir, "s.json")); err == nil {
		t.Error("a failed run has stats")
	}
}

func TestListenAddress(t *testing.T) {
	for text, want := range map[string]string{"9100": "127.0.0.1:9100", ":0": "127.0.0.1:0", "localhost:1": "127.0.0.1:1", "": "", "65536": "", "-1": "", "http": "", "localhost": ""} {
		for _, anyHost := range []bool{false, true} {
			if got, ok := listenAddress(text, anyHost); ok != (want != "") || ok && got != want {
				t.Errorf("%q gives %q, %v", text, got, ok)
			}
		}
	}
	for _, text := range []string{"0.0.0.0:1", "[::1]:1", "host.invalid:1"} {
		got, ok := listenAddress(text, true)
		if _, forGDB := listenAddress(text, false); !ok || got != text || forGDB {
			t.Errorf("%q gives %q, %v; for gdb %v", text, got, ok, forGDB)
		}
	}
}
