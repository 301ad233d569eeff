package hosts

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/internal/quote"
	"github.com/quintet-sim/quintet/internal/testenv"
)

// Each Linux archive is unpacked in an empty folder and run with no Go on the
// PATH. The arm64 one runs under QEMU, where Go may fuse multiplications and additions.
func TestArchivesGiveTheSameResults(t *testing.T) {
	needFullRun(t)
	needLinuxOnAMD64(t)
	qemu, tar, dist := testenv.Tool(t, "qemu-aarch64"), testenv.Tool(t, "tar"), t.TempDir()
	native.run(t, "go", "run", "./cmd/internal/dist", "-o", dist, "linux/amd64", "linux/arm64")
	const commands = `quintet profile clip.264 -o trace.csv --stats profile.json
quintet run clip.264 --fps 900 --slaves 2 --policy mdp --stats run.json
quintet overhead clip.264 --policy mdp,race --stats overhead.json
quintet replay trace.csv --frame-cycles 8e6 --stats replay.json
quintet replay trace.csv --frame-cycles 8e6 --policy bound-dpm --stats bound.json
quintet solve trace.csv --lambda 70 -o policy.json
`
	aboutHost := regexp.MustCompile(`(?s)"host": \{.*?\}`)
	results := map[string]string{}
	for arch, runner := range map[string]string{"amd64": "", "arm64": qemu} {
		dir, name := t.TempDir(), "quintet-linux-"+arch
		native.run(t, tar, "-C", dir, "-xf", filepath.Join(dist, name+".tar.gz"))
		// A stream this small is quick even for an interpreter in an emulator.
		clip := quote.ForShell(filepath.Join(testenv.Root(t), "workloads", "testdata", "v1.qpk"))
		native.run(t, "sh", "-ec", "cd "+quote.ForShell(dir)+"\nPATH=/nowhere\nquintet() { "+runner+" ./"+name+`/quintet "$@"; }`+"\n"+strings.ReplaceAll(commands, "clip.264", clip))
		for _, m := range regexp.MustCompile(`(?:-o|--stats) (\S+)`).FindAllStringSubmatch(commands, -1) {
			data, err := os.ReadFile(filepath.Join(dir, m[1]))
			got := aboutHost.ReplaceAllString(string(data), "")
			if other, ok := results[m[1]]; err != nil || got == "" || ok && got != other {
				t.Errorf("%s differs on %s: %v\n%s\n%s", m[1], arch, err, got, other)
			}
			results[m[1]] = got
		}
	}
}
