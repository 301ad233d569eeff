package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/internal/testenv"
)

// pythonWithNumpy also tries the system's, which alone has a distribution's packages.
func pythonWithNumpy(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(name, "-c", "import numpy").Run() == nil {
			return name
		}
	}
	return testenv.Tool(t, "python3 with numpy")
}

// The walk-through trains for fewer steps here. The module's own tests then use its files.
func TestTrainingAPolicy(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	dir, cache, python := t.TempDir(), t.TempDir(), pythonWithNumpy(t)
	_, section, _ := strings.Cut(readPage(t, "docs/learning.md"), "## Train a policy")
	said := shell(t, dir, cache, "export STEPS=10000\n"+strings.ReplaceAll(blocks(section, "sh")[0], "python3", python))
	// The first summary is the profile's.
	var mw []float64
	for _, m := range regexp.MustCompile(`(?m)^frames +(\d+) of (\d+) displayed.*\n(?:md5.*\n)?power .*slaves ([\d.]+)`).FindAllStringSubmatch(said, -1) {
		slaves, _ := strconv.ParseFloat(m[3], 64)
		mw = append(mw, slaves)
		if m[1] != m[2] {
			t.Errorf("frames were missed: %s", m[0])
		}
	}
	if len(mw) < 3 || mw[len(mw)-2] > 0.95*mw[len(mw)-3] {
		t.Errorf("the learner must save 5%% against race:\n%s", said)
	}
	tests := filepath.Join(testenv.Root(t), "cmd", "quintet", "testdata", "gym_test.py")
	shell(t, dir, cache, fmt.Sprintf("test $(wc -l <qlearn.py) -lt 80; PYTHONPATH=. %s -B '%s'", python, tests))
}
