package main

import (
	"bytes"
	"flag"
	"testing"

	"github.com/quintet-sim/quintet/emu"
	"github.com/quintet-sim/quintet/internal/testenv"
)

// TestMain lets the test binary stand in for the command, which starts itself to run an engine.
func TestMain(m *testing.M) {
	flag.Parse()
	if *engine != "" {
		main()
		return
	}
	m.Run()
}

func TestCompiledProgramsPrintWhatTheyDoOnQEMU(t *testing.T) {
	testenv.Long(t)
	testenv.Tool(t, "arm-none-eabi-gcc")
	testenv.Tool(t, "qemu-system-arm")
	programs, err := buildPrograms(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for _, program := range programs {
		want, err := qemuPlain.run(program, 1)
		if err != nil || len(want.output) == 0 {
			t.Fatalf("%s prints nothing on QEMU: %v", program.file, err)
		}
		for _, e := range []emulator{interpreter, translator} {
			if e == translator && emu.DefaultEngine() != emu.Translator {
				continue
			}
			if got, err := e.run(program, 1); err != nil || !bytes.Equal(got.output, want.output) {
				t.Errorf("%s, %v: %q, want %q: %v", program.file, e, got.output, want.output, err)
			}
		}
	}
}
