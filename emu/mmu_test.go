package emu

import (
	"bytes"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/emu/image"
	"github.com/quintet-sim/quintet/emu/platform"
	"github.com/quintet-sim/quintet/emu/power"
)

const (
	// The first-level table is at 0x4000. It maps the first megabyte and the support
	// device to themselves, and the third megabyte by a coarse table at 0x3000.
	someTables = "poke 0x4000, 0xc1e; poke 0x5fc0, 0x7f000c12; poke 0x4008, 0x3011;"
	useTables  = `mcr p15, 0, r0, c2, c0, 0; mov r0, #1; mcr p15, 0, r0, c3, c0, 0
		set r0, 0x5005; mcr p15, 0, r0, c1, c0, 0;`
	turnOnMMU     = someTables + "mov r0, #0x4000;" + useTables
	invalidateTLB = "mcr p15, 0, r0, c8, c7, 0"
	invalidateR7  = "mcr p15, 0, r7, c8, c7, 1"
	// Three pages in one set of the TLB.
	threePages = "poke 0x300c, 0x9ffe; poke 0x308c, 0xaffe; poke 0x310c, 0xbffe; set r7, 0x203000;"
)

// aliasOfData makes the second megabyte a view of the first, with some C and B bits, and r7 the address of DATA in it.
func aliasOfData(policy string) string {
	return turnOnMMU + "poke 0x4004, 0xc12+" + policy + "; set r7, DATA+0x100000;"
}

// A descriptor takes 4 bus cycles from the L2, and 15 more from DRAM.
func TestTableWalks(t *testing.T) {
	pageWalk := power.Counters{StallCycles: 16, TLBMisses: 1, TableReads: 2, DCacheReads: 1, L2Reads: 2, BusTransfers: 2, BusCycles: 8}
	const lock = "mov r0, #1; mcr p15, 0, r0, c10, c0, 0; ldr r0, [r7]; mov r0, #0; mcr p15, 0, r0, c10, c0, 0;"
	checkMemory(t, platform.Default(), []memoryCase{
		{"a hit is free", aliasOfData("12") + "ldr r0, [r7]", "ldr r0, [r7]", power.Counters{DCacheReads: 1}},
		{"a section", aliasOfData("12") + "ldr r0, [r7];" + invalidateR7, "ldr r0, [r7]",
			power.Counters{StallCycles: 8, TLBMisses: 1, TableReads: 1, DCacheReads: 1, L2Reads: 1, BusTransfers: 1, BusCycles: 4}},
		{"a page", turnOnMMU + threePages + "ldr r0, [r7];" + invalidateTLB, "ldr r0, [r7]", pageWalk},
		{"all quarters of a page", turnOnMMU + threePages + "touch 0x203400;" + invalidateTLB + "; ldr r0, [r7];" + invalidateTLB, "ldr r0, [r7, #0x400]", pageWalk},
		{"a walk and then a fill", aliasOfData("12"), "ldr r0, [r7]", power.Counters{StallCycles: 8 + 38, TLBMisses: 1, TableReads: 1,
			DCacheReads: 1, DCacheReadMisses: 1, L2Reads: 2, L2Misses: 1, BusTransfers: 2, BusCycles: 4 + 26}},
		{"an abort, after a descriptor from DRAM", turnOnMMU + "set r7, 0x40000000", "ldr r0, [r7]; nop",
			power.Counters{StallCycles: 38, TLBMisses: 1, TableReads: 1, L2Reads: 1, L2Misses: 1, BusTransfers: 1, BusCycles: 19}},
		{"two ways hold two pages", turnOnMMU + threePages + "ldr r0, [r7]; touch 0x223000", "ldr r0, [r7]", power.Counters{DCacheReads: 1}},
		{"a third replaces the first", turnOnMMU + threePages + "ldr r0, [r7]; touch 0x223000; touch 0x243000", "ldr r0, [r7]", pageWalk},
		{"a locked entry stays", turnOnMMU + threePages + lock + "touch 0x223000; touch 0x243000;" + invalidateTLB, "ldr r0, [r7]",
			power.Counters{DCacheReads: 1}},
		{"unless its address is invalidated", turnOnMMU + threePages + lock + invalidateR7, "ldr r0, [r7]", pageWalk},
		// The first jump ends between bus edges. Its target's line is in the I-cache, but under another address.
		{"a fetch", aliasOfData("12"), "add pc, pc, #0x100000; nop; sub pc, pc, #0x100000; nop",
			power.Counters{StallCycles: 1 + 8 + 8, TLBMisses: 1, TableReads: 1, ICacheMisses: 1, L2Reads: 2, BusTransfers: 2, BusCycles: 4 + 11}},
	})
}

func TestCacheableAndBufferableBits(t *testing.T) {
	const warm = "ldr r0, [r7]"
	word := power.Counters{L2Writes: 1, BusTransfers: 1, BusCycles: 4}
	checkMemory(t, platform.Default(), []memoryCase{
		{"write-back", aliasOfData("12") + warm, "str r0, [r7]; ldr r0, [r7]", power.Counters{DCacheReads: 1, DCacheWrites: 1}},
		{"write-through", aliasOfData("8") + warm, "str r0, [r7]; ldr r0, [r7]; delay 10", word.Add(power.Counters{DCacheReads: 1, DCacheWrites: 1})},
		{"buffered", aliasOfData("4") + warm, "str r0, [r7]; delay 10", word},
		{"unbuffered", aliasOfData("0") + warm, "str r0, [r7]; delay 10", word.Add(power.Counters{StallCycles: 8 - 1})},
		{"an uncached read", aliasOfData("4") + warm, warm, power.Counters{StallCycles: 8, L2Reads: 1, BusTransfers: 1, BusCycles: 4}},
		{"tags are virtual", aliasOfData("12") + "touch DATA; touch 0x109000", "ldr r0, [r7]; ldr r0, [r8]",
			power.Counters{StallCycles: 8, DCacheReads: 2, DCacheReadMisses: 1, L2Reads: 1, BusTransfers: 1, BusCycles: 11}},
		{"in each quarter of a page", aliasOfData("12") + "touch DATA+0x400; ldr r0, [r7]; delay 20", "ldr r0, [r7, #0x400]",
			power.Counters{StallCycles: 8, DCacheReads: 1, DCacheReadMisses: 1, L2Reads: 1, BusTransfers: 1, BusCycles: 11}},
	})
}

func TestValuesBehindTheMMU(t *testing.T) {
	for _, c := range []struct {
		name, code string
		want       [8]uint32
	}{
		{"a TLB entry outlasts its descriptor until it is invalidated",
			turnOnMMU + threePages + "poke 0x9000, 5; poke 0xa000, 6; ldr r0, [r7]; poke 0x300c, 0xaffe; ldr r1, [r7];" + invalidateR7 + "; ldr r2, [r7]",
			[8]uint32{5, 5, 6, 7: 0x203000}},
		{"a subpage's entry hides its part of a newer page",
			turnOnMMU + threePages + "poke 0x9400, 5; poke 0xb400, 6; ldr r0, [r7, #0x400];" + invalidateR7 +
				"; poke 0x300c, 0xbf7e; ldr r1, [r7, #0x400]; poke 0x300c, 0x9ffe; touch 0x203000; ldr r2, [r7, #0x400]",
			[8]uint32{5, 6, 6, 7: 0x203000}},
		{"the lockdown register counts its victims",
			turnOnMMU + threePages + "set r0, 0x1c000001; mcr p15, 0, r0, c10, c0, 0; touch 0x203000; touch 0x223000; mrc p15, 0, r0, c10, c0, 0",
			[8]uint32{0x0400_0001, 7: 0x203000}},
		{"tables in shared RAM",
			"poke SHARED, 0xc1e; poke SHARED+0x1fc0, 0x7f000c12; poke SHARED+8, SHARED+0x4011; poke SHARED+0x400c, 0x9ffe; poke 0x9000, 5; set r0, SHARED;" +
				useTables + "set r7, 0x203000; ldr r0, [r7]; mov r1, #6; str r1, [r7, #4]; ldr r2, [r7, #4]",
			[8]uint32{5, 6, 6, 7: 0x203000}},
	} {
		expect(t, c.name, finalRegisters(t, c.code), c.want)
	}
}

func TestAbortsWithoutAHandlerAreFaults(t *testing.T) {
	for code, want := range map[string]string{
		"set r7, 0x203004; ldr r0, [r7]":                    "data abort (translation fault at 0x00203004), with no handler installed; the instruction is e5970000",
		"poke 0x4004, 0x1e; set r7, 0x100000; str r0, [r7]": "data abort (permission fault at 0x00100000), with no handler installed",
		"poke 0x4004, 0xc3e; mov pc, #0x100000":             "at 0x00100000: prefetch abort (domain fault), with no handler installed",
		"set r0, 0x7005; mcr p15, 0, r0, c1, c0, 0; svc 1":  "(SVC), with no handler installed at the high vectors",
		"poke 0x4004, 0x30000011; touch 0x100000":           "the MMU reads a translation table at 0x30000000, which is not RAM",
	} {
		if got := onEveryEngine(t, onCores(t, 1, ".org 0x100; start:"+turnOnMMU+code+"; stop")); !strings.Contains(got.err, want) {
			t.Errorf("%s gives %s, want %q", code, got.err, want)
		}
	}
}

// crossing has "abcd" at the end of one page and "efg" at the start of the next, which is apart from it in RAM.
const crossing = turnOnMMU + "poke 0x3000, 0xbffe; poke 0x3004, 0x9ffe; poke 0xbffc, 0x64636261; poke 0x9000, 0x676665; set r1, 0x200ffc;"

func TestSemihostingTakesVirtualAddresses(t *testing.T) {
	var out bytes.Buffer
	const write0, commandLine = "mov r0, #4; svc 0x123456;", "poke DATA, 0x200ffe; poke DATA+4, 8; set r1, DATA; mov r0, #0x15; svc 0x123456;"
	c := onCores(t, 1, crossing+write0+commandLine+"set r1, 0x200ffc;"+write0+"stop")
	c.Stdout, c.Args = &out, []string{"WXYZ"}
	if _, err := Run(t.Context(), c); err != nil || out.String() != "abcdefg"+"abWXYZ" {
		t.Errorf("printed %q: %v", &out, err)
	}
}

func TestDebuggerTakesVirtualAddresses(t *testing.T) {
	d := debug(t, onCores(t, 1, crossing+"poke 0x4004, 0xc1e; set r0, 0x100300; bx r0; .org 0x300; ldr r0, [r1, #4]; set r11, EXIT; str r0, [r11]"))
	d.ask("Z0,100300,4")
	d.ask("c")
	d.ask("z0,100300,4")
	expect(t, "across two pages", d.ask("m200ffe,4"), "63646566")
	expect(t, "up to a page that is not mapped", d.ask("m201ffe,4"), "0000")
	expect(t, "a write", d.ask("M200fff,4:01020000"), "OK")
	expect(t, "the same RAM by its other address", d.ask("mbfff,1")+d.ask("m9000,1"), "0102")
	expect(t, "the exit status", d.ask("c")[:3], "W02")
}

// A file names only its own code, and a call stack outlasts an abort.
func TestViewsNameVirtualCode(t *testing.T) {
	c := onCores(t, 1, `.org 0x10; b @mend; .org 0x40; mend: poke 0x300c, 0x9ffe; subs pc, lr, #8
		start:`+aliasOfData("12")+`set r0, 0x100300; bx r0
		.org 0x300; set r7, 0x203000; bl @inner; stop
		.org 0x380; inner: ldr r0, [r7]; nop; bx lr`)
	code := c.Images[0].Segments[0].Data
	file := func(data []byte, outer, inner string) *image.Image {
		return &image.Image{
			Segments:  []image.Segment{{Address: 0x100000, Data: data}},
			Functions: []image.Function{{Name: outer, Address: 0x100300, Size: 0x80}, {Name: inner, Address: 0x100380, Size: 12}},
		}
	}
	c.Inspect.Symbols = []*image.Image{file(bytes.Repeat([]byte{1}, len(code)), "other", "another"), file(code, "outer", "inner")}
	got, files := viewed(t, c, DefaultEngine(), "pprof", "exec-log")
	instructions := map[string]int64{}
	for _, sample := range parseProfile(t, files["pprof"]).Sample {
		var stack string
		for _, l := range sample.Location {
			stack += l.Line[0].Function.Name + "<"
		}
		instructions[stack] += sample.Value[2]
	}
	expect(t, "instructions in inner", instructions["inner<outer<"], 3)
	expect(t, "instructions in outer", instructions["outer<"], 4+1+8) // the store that stops the chip never ends
	log := strings.Join(strings.Fields(files["exec-log"]), " ")
	for _, want := range []string{"00100380 e5970000", "ldr r0, [r7] (unfinished) inner+0x0", "bx lr inner+0x8"} {
		if !strings.Contains(log, want) {
			t.Errorf("the log lacks %q", want)
		}
	}
	if len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "symbol file 1 of 2 never ran") {
		t.Errorf("the warnings are %q", got.Warnings)
	}
}
