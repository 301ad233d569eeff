package image

import (
	"debug/elf"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/internal/testenv"
)

// small is a whole ELF file with one segment of code and bss.
type small struct {
	elf.Header32
	Segment elf.Prog32
	Code    [8]byte
}

func smallFile(change func(*small)) []byte {
	s := small{
		elf.Header32{Ident: [16]byte{0x7f, 'E', 'L', 'F', 1, 1, 1}, Type: 2, Machine: 40, Version: 1, Entry: 0x8005, Phoff: 52, Phentsize: 32, Phnum: 1},
		elf.Prog32{Type: 1, Off: 84, Vaddr: 0xc000_8000, Paddr: 0x8000, Filesz: 8, Memsz: 0x100},
		[8]byte{1, 2, 3, 4, 5, 6, 7, 8},
	}
	change(&s)
	var order binary.ByteOrder = binary.LittleEndian
	if s.Ident[elf.EI_DATA] == 2 {
		order = binary.BigEndian
	}
	file, _ := binary.Append(nil, order, s)
	return file
}

func TestSegments(t *testing.T) {
	code := []byte{1, 2, 3, 4, 5, 6, 7, 8}
	for _, c := range []struct {
		change func(*small)
		want   Image
	}{
		{func(*small) {}, Image{Entry: 0x8005, End: 0x8100, Segments: []Segment{{0x8000, code}}}},
		{func(s *small) { s.Segment.Vaddr = 0x9000 }, Image{Entry: 0x8005, End: 0x9100, Segments: []Segment{{0x8000, code}}}},
		{func(s *small) { s.Segment.Paddr, s.Entry = 0x1fff_ff00, 0x1fff_ff00 }, Image{Entry: 0x1fff_ff00, Segments: []Segment{{0x1fff_ff00, code}}}},
	} {
		if m, err := Parse(smallFile(c.change)); err != nil || !reflect.DeepEqual(*m, c.want) {
			t.Errorf("got %+v, %v; want %+v", m, err, c.want)
		}
	}
}

func wantError(t *testing.T, file []byte, want string) {
	t.Helper()
	if _, err := Parse(file); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*small){
		"not an ELF":                 func(s *small) { s.Ident[1] = 'e' },
		"64-bit, for the machine X8": func(s *small) { s.Ident[elf.EI_CLASS], s.Machine = 2, 62 },
		"for the machine RISCV":      func(s *small) { s.Machine = 243 },
		"big-endian":                 func(s *small) { s.Ident[elf.EI_DATA] = 2 },
		"object file":                func(s *small) { s.Type = 1 },
		"ET_DYN":                     func(s *small) { s.Type = 3 },
		"for Linux":                  func(s *small) { s.Segment.Type = 3 },
		"0x0fffff04, outside RAM":    func(s *small) { s.Segment.Paddr = 0x0fff_ff04 },
		"0xffffff80, outside RAM":    func(s *small) { s.Segment.Paddr = 0xffff_ff80 },
		"more bytes than its size":   func(s *small) { s.Segment.Memsz = 4 },
		"entry point, 0x00008008":    func(s *small) { s.Entry = 0x8008 },
	} {
		wantError(t, smallFile(change), want)
	}
	whole := smallFile(func(*small) {})
	for size := 4; size < len(whole); size++ {
		wantError(t, whole[:size], "cut short")
	}
}

// build runs a compiler, whose last argument is the source, and returns its output.
func build(t *testing.T, sourceName, source string, command ...string) []byte {
	t.Helper()
	cmd := exec.Command(testenv.Tool(t, command[0]), append(command[1:], "-o", "out", sourceName)...)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "GOOS=linux", "GOARCH=arm", "GOARM=5")
	if err := os.WriteFile(filepath.Join(cmd.Dir, sourceName), []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	file, err := os.ReadFile(filepath.Join(cmd.Dir, "out"))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestOtherTargets(t *testing.T) {
	for flags, want := range map[string]string{
		"-mcpu=arm1136j-s":              "later ARM, ARMv6;",
		"-mcpu=cortex-a8":               "later ARM, ARMv7;",
		"-mcpu=cortex-m4 -mthumb":       "later ARM, ARMv7E-M;",
		"-march=armv8-a":                "later ARM, ARMv8",
		"-mcpu=arm926ej-s -mbig-endian": "big-endian",
	} {
		wantError(t, build(t, "a.c", "void _start(void) {}", strings.Fields("arm-none-eabi-gcc -nostdlib "+flags)...), want)
	}
}

func TestGoProgramForLinux(t *testing.T) {
	testenv.Long(t)
	wantError(t, build(t, "a.go", "package main\nfunc main() {}", "go", "build"), "for Linux")
}

func TestStaticCProgramForLinux(t *testing.T) {
	m, err := Parse(build(t, "a.c", "void __libc_start_main(void) {} void _start(void) {}", "arm-none-eabi-gcc", "-nostdlib"))
	if err != nil || m.LinuxFile == nil || m.Segments != nil {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestClash(t *testing.T) {
	const at = 0x1900_0000
	a := &Image{shared: []variable{{"x", at, 8}}, Segments: []Segment{{0, []byte{1}}, {at, []byte{1, 2, 3}}}}
	for want, b := range map[string]*Image{
		"":                                    {shared: []variable{{"x", at, 8}, {"y", at + 8, 4}}, Segments: []Segment{{0, []byte{2}}, {at + 2, []byte{3, 4}}}},
		"the other x (8 bytes at 0x19000010)": {shared: []variable{{"x", at + 16, 8}}},
		"the other y (4 bytes at 0x19000004)": {shared: []variable{{"y", at + 4, 4}}},
		"load different values at 0x19000002": {Segments: []Segment{{at + 1, []byte{2, 9}}}},
	} {
		if got := Clash(a, b); !strings.HasSuffix(got, want) || (got == "") != (want == "") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestFunctionAt(t *testing.T) {
	const source = `
	.global _start
_start:	nop
	nop
	.thumb
	.type f, %function
f:	nop
inner:	nop
	.size f, . - f
	.word 0
last:	nop
	nop
`
	m, err := Parse(build(t, "a.s", source, "arm-none-eabi-gcc", "-nostdlib", "-mcpu=arm926ej-s", "-Wl,-Ttext=0x100"))
	if err != nil {
		t.Fatal(err)
	}
	for addr, want := range map[uint32]string{0xfe: "", 0x100: "_start", 0x107: "_start", 0x108: "f", 0x10a: "f", 0x10c: "", 0x112: "last", 0x114: ""} {
		if f, ok := m.FunctionAt(addr); f.Name != want || ok != (want != "") {
			t.Errorf("%#x is in %q, want %q", addr, f.Name, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(smallFile(func(*small) {}))
	// The same with sections: none, names, attributes, symbols.
	const at = 92 + 4*40
	body := "\x00f\x00\x00" + "A\x15\x00\x00\x00aeabi\x00\x01\x0b\x00\x00\x00\x055\x00\x06\x04\x00" + strings.Repeat("\x00", 16) + "\x01\x00\x00\x00\x00\x80\x00\x00\x04\x00\x00\x00\x02\x00\x02\x00"
	file, _ := binary.Append(smallFile(func(s *small) { s.Shoff, s.Shentsize, s.Shnum, s.Shstrndx = 92, 40, 4, 1 }), binary.LittleEndian, []elf.Section32{
		{}, {Type: 3, Off: at, Size: 4}, {Type: uint32(sectionAttributes), Flags: 4, Addr: 0x8000, Off: at + 4, Size: 22}, {Type: 2, Off: at + 26, Size: 32, Link: 1},
	})
	f.Add(append(file, body...))
	f.Fuzz(func(t *testing.T, file []byte) {
		m, err := Parse(file)
		if err != nil {
			return
		}
		for _, s := range m.Segments {
			if end := uint64(s.Address) + uint64(len(s.Data)); end > uint64(m.End) && (s.Address < 0x1900_0000 || end > 0x2000_0000) {
				t.Errorf("%d bytes at %#x are outside RAM", len(s.Data), s.Address)
			}
		}
	})
}
