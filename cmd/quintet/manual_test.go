package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/internal/testenv"
)

func readPage(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// blocks returns a page's fenced blocks of one language.
func blocks(page, language string) (found []string) {
	for _, m := range regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$").FindAllStringSubmatch(page, -1) {
		if m[1] == language {
			found = append(found, m[2])
		}
	}
	return found
}

func shell(t *testing.T, dir, cache, script string) string {
	t.Helper()
	cmd := exec.Command(testenv.Tool(t, "sh"), "-ec", script)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "QUINTET_CACHE="+cache)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	return string(out)
}

// The README's second command is the one that runs this test.
func TestREADMEShowsRealOutput(t *testing.T) {
	t.Parallel()
	page := readPage(t, "README.md")
	commands := strings.Split(strings.TrimSpace(blocks(page, "sh")[0]), "\n")
	if len(commands) != 2 || !strings.HasPrefix(commands[1], "make test") {
		t.Fatalf("the README's commands are %q", commands)
	}
	hostTime := regexp.MustCompile(`(?m) in [\d.]+ s, .*$|^go: .*\n`)
	got, want := shell(t, testenv.Root(t), "", commands[0]), blocks(page, "text")[0]
	if hostTime.ReplaceAllString(got, "") != hostTime.ReplaceAllString(want, "") {
		t.Errorf("the README's output should now be:\n%s", got)
	}
}

func TestTutorial(t *testing.T) {
	t.Parallel()
	dir, cache, said := t.TempDir(), t.TempDir(), ""
	for _, script := range blocks(readPage(t, "docs/tutorial.md"), "sh") {
		said += shell(t, dir, cache, script)
	}
	for _, want := range []string{`60 of 60 displayed`, `frames +[1-5]\d of 60 displayed`, `12 points: 12 ran`, `(?m)^pace +4 `} {
		if !regexp.MustCompile(want).MatchString(said) {
			t.Errorf("the tutorial never prints %s:\n%s", want, said)
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	root := testenv.Root(t)
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	readme := readPage(t, "README.md")
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		name, _ := filepath.Rel(root, page)
		if name != "README.md" && !strings.Contains(readme, filepath.ToSlash(name)) {
			t.Errorf("the README does not list %s", name)
		}
		for _, m := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllStringSubmatch(readPage(t, name), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), m[1])); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
