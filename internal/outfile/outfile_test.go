package outfile

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func start(t *testing.T, name, text string) *File {
	t.Helper()
	f, err := Create(name)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := f.Write([]byte(text)); err != nil {
		t.Fatal(err)
	}
	return f
}

func holds(t *testing.T, name, want string, files int) {
	t.Helper()
	if got, err := os.ReadFile(name); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", name, got, err, want)
	}
	if entries, _ := os.ReadDir(filepath.Dir(name)); len(entries) != files {
		t.Errorf("the folder holds %v, want %d files", entries, files)
	}
}

func TestEarlierFileStaysUntilCommit(t *testing.T) {
	name := filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(name, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	start(t, name, "dropped").Discard()
	holds(t, name, "old", 1)

	f := start(t, name, "new")
	holds(t, name, "old", 2)
	if err := f.Commit(); err != nil {
		t.Fatal(err)
	}
	f.Discard()
	holds(t, name, "new", 1)
}

func TestLinkIsFollowed(t *testing.T) {
	dir := t.TempDir()
	link, target := filepath.Join(dir, "link"), filepath.Join(dir, "target")
	if err := os.Symlink("target", link); err != nil {
		t.Skip(err)
	}
	f := start(t, link, "new")
	if !f.Replaces(target) || f.Replaces(filepath.Join(dir, "other")) {
		t.Error("Replaces does not name the link's target alone")
	}
	if err := f.Commit(); err != nil {
		t.Fatal(err)
	}
	holds(t, target, "new", 2)
}

func TestErrorNamesTheFile(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{dir, filepath.Join(dir, "absent", "out")} {
		if _, err := Create(name); err == nil || !strings.HasPrefix(err.Error(), "cannot write "+name+": ") {
			t.Errorf("Create(%s) = %v", name, err)
		}
	}
}

func TestSpareTakesAFreeName(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	name := filepath.Join(dir, "out.csv")
	for i, c := range []struct {
		text, spare string
		files       int
	}{
		{"", "", 1},      // no earlier file
		{"whole", "", 1}, // an empty one
		{"first", filepath.Join(dir, "out.partial.csv"), 2},
		{"second", filepath.Join(dir, "out.partial2.csv"), 3},
	} {
		f := start(t, name, c.text)
		if got := f.Spare(); got != c.spare {
			t.Errorf("output %d is named %q, want %q", i, got, c.spare)
		}
		if err := f.Commit(); err != nil {
			t.Fatal(err)
		}
		holds(t, cmp.Or(c.spare, name), c.text, c.files)
	}
	holds(t, name, "whole", 3)
}

func TestALoopOfLinksIsAnotherFile(t *testing.T) {
	dir := t.TempDir()
	loop := filepath.Join(dir, "loop")
	if err := os.Symlink("loop", loop); err != nil {
		t.Skip(err)
	}
	f := start(t, filepath.Join(dir, "out"), "")
	defer f.Discard()
	if f.Replaces(loop) {
		t.Error("the output replaces a link that leads nowhere")
	}
}
