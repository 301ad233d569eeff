package emu

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/quintet-sim/quintet/emu/image"
)

// Where a paged program has its tables and its pages.
const (
	genTables = 0x100000
	genFine   = genTables + 0x4000
	genFrames = 0x200000
)

// paged returns a generated program with tables that scatter its first 512 KB in
// pages of every size and policy, and with a start that turns the MMU on. The start
// is in a section of its own, and jumps to a program that never sees its physical addresses.
func paged(seed uint64, code []byte) *image.Image {
	rng := rand.New(rand.NewPCG(seed, 17))
	const tiny, small, large, span = 0x400, 0x1000, 0x10000, 0x80000
	tables := make([]uint32, (genFine+0x1000-genTables)/4)
	for section := range uint32(0x1000) {
		tables[section] = section<<20 | 0xc16 | 8*rng.Uint32N(2)
	}
	tables[0] = genFine | 0x13
	program := &image.Image{Entry: genTables + 0x8000}
	fine := min(rng.Uint32N(3), 1) // without tiny pages and subpages, the page map takes another path
	for va, chunks := uint32(0), rng.Perm(span/large); va < span; {
		size := []uint32{small, small, large, tiny}[rng.Uint32N(3+fine)]
		for va%size != 0 {
			size = map[uint32]uint32{large: small, small: tiny}[size]
		}
		// Each 64 KB has two places, so neighbours are often apart.
		frame := genFrames + uint32(chunks[va/large])*large + va%large + span*rng.Uint32N(2)
		policy := []uint32{0, 4, 8, 12}[min(rng.IntN(24), 3)]
		descriptor := frame | policy | map[uint32]uint32{tiny: 0x33, small: 0xff2 &^ (0x80 * rng.Uint32N(1+fine)), large: 0xff1}[size]
		for i := range size / tiny {
			tables[(genFine-genTables)/4+va/tiny+i] = descriptor
		}
		if int(va) < len(code) {
			program.Segments = append(program.Segments, image.Segment{Address: frame, Data: code[va:min(int(va+size), len(code))]})
		}
		va += size
	}
	var g generator
	g.arm(tables...)
	g.org(0x8000)
	g.constant(0, genTables)
	g.arm(0xee020f10, 0xe3a00001, 0xee030f10) // the table base; domain 0 is a client
	g.constant(0, 0x1005|0x4000*rng.Uint32N(2))
	g.arm(0xee010f10, 0xe3a0fa01) // the control register; mov pc, #genEntry
	program.Segments = append(program.Segments, image.Segment{Address: genTables, Data: g.code})
	return program
}

// pagedConfig is a storm or a random program, behind the MMU.
func pagedConfig(seed uint64) Config {
	if seed%3 == 0 {
		c := stormConfig(seed)
		made := map[*image.Image]*image.Image{}
		for i, program := range c.Images {
			if made[program] == nil {
				made[program] = paged(seed+uint64(i), program.Segments[0].Data)
			}
			c.Images[i] = made[program]
		}
		return c
	}
	cores := int(seed % 3)
	return Config{Platform: variedPlatform(seed / 3), Images: slices.Repeat([]*image.Image{paged(seed, generate(seed, cores))}, cores)}
}

func TestEnginesAgreeBehindTheMMU(t *testing.T) {
	for seed := range *seeds / 3 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := pagedConfig(seed)
			got := onBothEngines(t, c)
			if stats := got.Stats(&c.Platform); seed%3 != 0 && (got.err != "<nil>" || stats.Instructions < 1000) {
				t.Fatalf("the program ran %d instructions: %s", stats.Instructions, got.err)
			}
		})
	}
}
