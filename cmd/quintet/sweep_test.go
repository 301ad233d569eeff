//go:build linux

package main

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quintet-sim/quintet/internal/testenv"
	"github.com/quintet-sim/quintet/workloads"
)

const (
	awkwardName = `=it's a "clip", $(x).264`
	// 2 inputs x 2 modes x 2 sizes x (2 λ + race); the absent input's half fail.
	testGrid = `inputs = ['''` + awkwardName + `''', "absent.264"]
mode = ["chip", "replay"]
policies = ["mdp", "race"]
lambda = [0, 200]
slaves = 2
frames = 5
[platform]
l2.size_kb = [128, 512]
`
)

func writeFiles(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func sweepIn(dir, output string, args ...string) *exec.Cmd {
	cmd := exec.Command("quintet", append([]string{"sweep", "grid.toml", "-o", output}, args...)...)
	cmd.Dir = dir
	return cmd
}

// finish runs a sweep in which some points fail, and returns its table.
func finish(t *testing.T, cmd *exec.Cmd, summary string) string {
	t.Helper()
	out, _ := cmd.CombinedOutput()
	table, err := os.ReadFile(filepath.Join(cmd.Dir, cmd.Args[4], "sweep.csv"))
	if err != nil || cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), summary) {
		t.Fatalf("%v: want %q, got %v and\n%s", cmd.Args, summary, err, out)
	}
	return string(table)
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

func TestSweep(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFiles(t, dir, map[string]string{awkwardName: string(workloads.BuiltInClip()), "grid.toml": testGrid})
	want := finish(t, sweepIn(dir, "whole"), "24 points: 12 ran, 0 had results, 12 failed")

	rows, err := csv.NewReader(strings.NewReader(want)).ReadAll()
	if err != nil || len(rows) != 25 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		cell := func(name string) string { return row[slices.Index(rows[0], name)] }
		displayed := map[string]string{"0": "0", "200": "5", "": "5"}[cell("lambda")]
		if cell("input") == "absent.264" {
			displayed = ""
		} else if cell("input") != "./"+awkwardName {
			t.Errorf("the input became %q", cell("input"))
		}
		if cell("displayed") != displayed || (cell("error") == "") == (displayed == "") {
			t.Errorf("wrong row: %q", row)
		}
	}

	t.Run("killed", func(t *testing.T) {
		cmd := sweepIn(dir, "killed", "-j", "1")
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		eventually(t, "three results", func() bool {
			done, _ := filepath.Glob(filepath.Join(dir, "killed", "points", "*.json"))
			return len(done) >= 3
		})
		cmd.Process.Kill()
		cmd.Wait()
		if got := finish(t, sweepIn(dir, "killed"), "12 failed"); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	})
	t.Run("slurm", func(t *testing.T) {
		testenv.Long(t)
		cmd := sweepIn(dir, `on a "cluster's" 100%j`, "--slurm", "--sbatch", "-t 10")
		c := startSlurm(t)
		// None of these may filter the wait.
		cmd.Env = append(slices.Clip(c.env), "SQUEUE_PARTITION=other", "SQUEUE_STATES=all", "SQUEUE_NAMES=other", "SBATCH_ARRAY_INX=0")
		if got := finish(t, cmd, "with 2 tasks"); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
		testSlurmQueue(t, c)
	})
	t.Run("edited", func(t *testing.T) {
		writeFiles(t, dir, map[string]string{"grid.toml": strings.Replace(testGrid, "[0, 200]", "[200, 1]", 1)})
		finish(t, sweepIn(dir, "whole"), "4 ran, 8 had results")
	})
}
