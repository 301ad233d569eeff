// Package fdt reads and writes flattened device trees, as in chapter 5 of the
// Devicetree Specification.
package fdt

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
)

// Magic starts a device tree.
const Magic = "\xd0\x0d\xfe\xed"

// The tokens of the structure block.
const (
	beginNode = 1
	endNode   = 2
	property  = 3
	nop       = 4
	end       = 9
)

const (
	version, oldestCompatible = 17, 16
	deepest                   = 64
	reservationBytes          = 16
)

type header struct {
	Magic                                 [4]byte
	Size, StructAt, StringsAt, ReservedAt uint32
	Version, Compatible, BootCPU          uint32
	StringsSize, StructSize               uint32
}

// Tree is a whole device tree.
type Tree struct {
	Root Node
	// reserved is the memory reservation block, with its last, empty entry.
	reserved []byte
	bootCPU  uint32
}

// Node is a device, or a group of them.
type Node struct {
	Name       string
	Properties []Property
	Children   []*Node
}

// Property is a named value.
type Property struct {
	Name  string
	Value []byte
}

// Get returns a property's value, or nil.
func (n *Node) Get(name string) []byte {
	if i := n.index(name); i >= 0 {
		return n.Properties[i].Value
	}
	return nil
}

// Set adds or replaces a property.
func (n *Node) Set(name string, value []byte) {
	if i := n.index(name); i >= 0 {
		n.Properties[i].Value = value
	} else {
		n.Properties = append(n.Properties, Property{name, value})
	}
}

func (n *Node) index(name string) int {
	return slices.IndexFunc(n.Properties, func(p Property) bool { return p.Name == name })
}

// Child returns the child of that name, which it adds if there is none.
func (n *Node) Child(name string) *Node {
	if i := slices.IndexFunc(n.Children, func(c *Node) bool { return c.Name == name }); i >= 0 {
		return n.Children[i]
	}
	n.Children = append(n.Children, &Node{Name: name})
	return n.Children[len(n.Children)-1]
}

var errDamaged = errors.New("the device tree is damaged")

// Parse reads a device tree. Its values share file's memory.
func Parse(file []byte) (*Tree, error) {
	var h header
	_, err := binary.Decode(file, binary.BigEndian, &h)
	switch {
	case !bytes.HasPrefix(file, []byte(Magic)):
		return nil, errors.New("its device tree is not in compiled form: dtc makes a .dtb file of a .dts file")
	case err != nil || uint64(h.Size) > uint64(len(file)):
		return nil, errors.New("the device tree is cut short")
	case h.Version < oldestCompatible || h.Compatible > version:
		return nil, fmt.Errorf("the device tree is of version %d, not %d or %d", h.Version, oldestCompatible, version)
	case max(h.StructAt, h.StringsAt, h.ReservedAt) > h.Size:
		return nil, errDamaged
	}
	file = file[:h.Size]
	t := &Tree{bootCPU: h.BootCPU}
	for entry := range slices.Chunk(file[h.ReservedAt:], reservationBytes) {
		t.reserved = append(t.reserved, entry...)
		if bytes.Equal(entry, make([]byte, reservationBytes)) {
			r := reader{rest: file[h.StructAt:], strings: file[h.StringsAt:]}
			if r.token() == beginNode && r.node(&t.Root, deepest) && r.token() == end {
				return t, nil
			}
			break
		}
	}
	return nil, errDamaged
}

// reader walks the structure block. Past its end it finds only the token 0.
type reader struct{ rest, strings []byte }

// take returns size bytes, and skips their padding.
func (r *reader) take(size uint32) (data []byte, ok bool) {
	if padded := (uint64(size) + 3) &^ 3; padded <= uint64(len(r.rest)) {
		data, r.rest = r.rest[:size:size], r.rest[padded:]
		return data, true
	}
	r.rest = nil
	return nil, false
}

func (r *reader) word() uint32 {
	if data, ok := r.take(4); ok {
		return binary.BigEndian.Uint32(data)
	}
	return 0
}

func (r *reader) token() uint32 {
	for {
		if token := r.word(); token != nop {
			return token
		}
	}
}

// node reads what follows a beginNode.
func (r *reader) node(n *Node, depthLeft int) bool {
	name, _, _ := bytes.Cut(r.rest, []byte{0})
	n.Name = string(name)
	r.take(uint32(len(name)) + 1)
	for {
		switch r.token() {
		case endNode:
			return true
		case beginNode:
			n.Children = append(n.Children, new(Node))
			if depthLeft == 0 || !r.node(n.Children[len(n.Children)-1], depthLeft-1) {
				return false
			}
		case property:
			const longestName = 256
			size, nameAt := r.word(), r.word()
			value, ok := r.take(size)
			name, _, ended := bytes.Cut(r.strings[min(uint64(nameAt), uint64(len(r.strings))):], []byte{0})
			if !ok || !ended || len(name) > longestName {
				return false
			}
			n.Properties = append(n.Properties, Property{string(name), value})
		default:
			return false
		}
	}
}
