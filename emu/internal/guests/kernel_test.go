package guests

import (
	"bytes"
	"cmp"
	"flag"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/emu/image"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/internal/testenv"
)

var kernelCommand = flag.String("command", "", "compare the engines on this command of the initramfs too, not only up to /init")

const quietConsole = "console=ttyAMA0 loglevel=0 -- "

// linuxConfig runs a command of the initramfs from `make linux`.
func linuxConfig(t *testing.T, command string) emu.Config {
	t.Helper()
	read := func(name string) []byte {
		file, err := os.ReadFile(testenv.Linux(t, name))
		if err != nil {
			t.Fatal(err)
		}
		return file
	}
	kernel, err := image.Boot(read("zImage"), image.BootOptions{
		DeviceTree: read("versatile-pb.dtb"), Initrd: read("root.cpio"), CommandLine: quietConsole + command,
	})
	if err != nil {
		t.Fatal(err)
	}
	return emu.Config{Platform: platform.Default(), Images: []*image.Image{kernel}, Inspect: emu.Inspection{MaxTimePs: longestRunPs}}
}

// bootLinux also returns the console's text.
func bootLinux(t *testing.T, engine emu.Engine, command string) (*emu.Result, string) {
	t.Helper()
	var console bytes.Buffer
	c := linuxConfig(t, command)
	c.Engine, c.Stdout = engine, &console
	result, err := emu.Run(t.Context(), c)
	if err != nil || result.Status != 0 {
		t.Fatalf("%s: %v, after printing\n%s", engine, err, &console)
	}
	result.Engine, result.HostSeconds = "", 0
	return result, console.String()
}

func TestBusyBoxScriptAsOnQEMU(t *testing.T) {
	testenv.Long(t)
	want, ended := invocation{program: testenv.Linux(t, "zImage")}.onQEMU(t, 5*time.Minute, "qemu-system-arm", append(
		strings.Fields("-M versatilepb -no-reboot -display none -monitor none -nic none -audiodev none,id=none -serial stdio"),
		"-dtb", testenv.Linux(t, "versatile-pb.dtb"), "-initrd", testenv.Linux(t, "root.cpio"), "-append", quietConsole+"exercise", "-kernel")...)
	if !ended || !strings.Contains(want.stdout, "slept 1\r\nend") {
		t.Fatalf("QEMU gives %+v", want)
	}
	// QEMU prints its own complaint about a register there too.
	want.stdout = regexp.MustCompile(`vpb_sic_write: .*\n`).ReplaceAllString(want.stdout, "")
	if _, got := bootLinux(t, emu.DefaultEngine(), "exercise"); got != want.stdout {
		t.Errorf("got\n%s\nwant\n%s", got, want.stdout)
	}
}

func TestEnginesAgreeOnLinux(t *testing.T) {
	testenv.Long(t)
	if emu.DefaultEngine() != emu.Translator {
		t.Skip("skipped: this host has no translator")
	}
	command := cmp.Or(*kernelCommand, "echo reached init")
	want, wantText := bootLinux(t, emu.Interpreter, command)
	if got, text := bootLinux(t, emu.Translator, command); !reflect.DeepEqual(got, want) || text != wantText || text == "" {
		t.Errorf("the engines differ\n%q %+v\n%q %+v", wantText, want, text, got)
	}
}
