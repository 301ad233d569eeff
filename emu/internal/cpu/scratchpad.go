package cpu

import (
	"encoding/binary"

	"github.com/quintet-sim/quintet/bus/memmap"
)

// scratchpad is a core's RAM without wait states.
type scratchpad struct {
	pad     []byte
	padBase uint32
}

// SetScratchpad gives the core its scratchpad, which is at base and at memmap.OwnScratchpad.
func (c *Core) SetScratchpad(ram []byte, base uint32) {
	c.Near.On, c.Near.scratchpad = true, scratchpad{ram, base}
}

// OwnScratchpad returns size bytes at addr, or nil if they are not all in the core's scratchpad.
func (c *Core) OwnScratchpad(addr, size uint32) []byte {
	ram, offset := c.Near.pad, min(addr-c.Near.padBase, addr-memmap.OwnScratchpad)
	if offset >= uint32(len(ram)) || size > uint32(len(ram))-offset {
		return nil
	}
	return ram[offset:][:size]
}

// useScratchpad moves a transfer's data. If it returns false, the instruction must be tried again.
func (c *Core) useScratchpad(a Access, ram []byte) bool {
	if !c.afterOwnWrites() {
		return false
	}
	words := c.Port.Latch[:a.Words]
	switch a.Kind {
	case Read:
		LoadWords(words, ram)
	case Write:
		StoreWords(ram, a.Width, words)
	case Swap:
		old := binary.LittleEndian.Uint32(c.OwnScratchpad(a.Addr&^3, 4))
		StoreWords(ram, a.Width, words)
		words[0] = old
	}
	if a.Kind != Write {
		c.Count.ScratchpadReads += uint64(a.Words)
	}
	if a.Kind != Read {
		c.Count.ScratchpadWrites += uint64(a.Words)
	}
	return true
}

// fetchFromScratchpad is Fetch for the word that ram holds.
func (c *Core) fetchFromScratchpad(ram []byte) bool {
	if !c.inOrder() {
		return false
	}
	c.Count.ScratchpadFetches++
	c.fetched, c.fetchedWord = c.Count.Instructions+1, binary.LittleEndian.Uint32(ram)
	return true
}

// LoadWords fills words from the start of ram.
func LoadWords(words []uint32, ram []byte) {
	for le := binary.LittleEndian; len(words) >= 4; words, ram = words[4:], ram[16:] {
		b := (*[16]byte)(ram)
		words[0], words[1], words[2], words[3] = le.Uint32(b[:]), le.Uint32(b[4:]), le.Uint32(b[8:]), le.Uint32(b[12:])
	}
	for i := range words {
		words[i] = binary.LittleEndian.Uint32(ram[4*i:])
	}
}

// StoreWords stores the low width bytes of each word. Only a single one is narrower than 4.
func StoreWords(ram []byte, width uint8, words []uint32) {
	for le := binary.LittleEndian; len(words) >= 4; words, ram = words[4:], ram[16:] {
		b := (*[16]byte)(ram)
		le.PutUint64(b[:], uint64(words[0])|uint64(words[1])<<32)
		le.PutUint64(b[8:], uint64(words[2])|uint64(words[3])<<32)
	}
	for i, word := range words {
		Put(ram[4*i:], uint32(width), word)
	}
}
