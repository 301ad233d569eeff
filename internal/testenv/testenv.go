// Package testenv finds what tests need from outside the project. A test whose
// need is unmet skips with a notice, except in CI, where it fails.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Root returns the folder that holds the project's go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}

// Shared returns the path of name in the folder of outside data, ../shared.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		missing(t, "../shared/"+name)
	}
	return path
}

// Tool returns the path of a peer program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(t, name)
	}
	return path
}

// Long marks a test that takes many seconds. `make test` leaves it out, and CI does not.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped: takes long; `make test LONG=1` runs it")
	}
}

func missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is missing", what)
	}
	t.Skipf("skipped: needs %s", what)
}

// Video returns the contents of a file in the shared folder of videos.
func Video(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(Shared(t, "video/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}
