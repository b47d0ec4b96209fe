// Package index finds the nearest of a fixed set of vectors under the circular
// L2 metric, exactly. A vector is a slice of 16-bit fractions of a turn, and
// distances here are square roots of sums of squared 16-bit differences.
//
// The structure is a vantage-point tree (Yianilos, 1993) with three departures,
// each made to touch less memory. A node has 16 children, which one SIMD pass
// tests together. Each vector has a sketch, a few numbers whose distances bound
// the true ones from below, and a node keeps each child's box of sketches beside
// its range of distances from the vantage point. And a split uses an axis of the
// sketches wherever that separates the vectors better than the vantage point does,
// as it nearly always does just above the leaves: those nodes, the leaf parents,
// have boxes only.
//
// Where a sketch rules out too little, as with image descriptors, the leaves hold codes in
// place of sketches: 64 numbers of 8 bits, tested in two levels.
//
// A tree is flat bytes that are searched where they lie. Every name here is
// the engine's: an application needs none of them, and uses package lcotdb, which
// keeps trees in a file. They serve a program that has vectors of its own to index.
package index

import (
	"encoding/binary"
	"slices"
	"sync/atomic"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A Tree is a view of bytes that Build made. It never changes them, and is safe
// for concurrent use for as long as they are valid.
//
// A row is a vector's position in the input of Build, and a slot is its
// position in the tree.
type Tree struct {
	shape
	gain float64 // the most that a unit of distance can move a sketch

	axes, boxes, shells, rows, slots, residuals, maxResiduals, duplicates []byte
	blocks                                                                []vectorBlock

	// These are empty unless the tree has codes.
	quantizer sketch.Quantizer
	centres   []byte

	// These are nil unless the tree is from OpenGuarded.
	guard   func(piece, from, to int)
	pieces  [][]byte
	guarded []atomic.Uint32
}

type vectorBlock struct{ sketches, secondLevel, vectors []byte }

// Len returns the number of vectors.
func (t *Tree) Len() int { return t.count }

// Width returns the number of coordinates of each vector.
func (t *Tree) Width() int { return t.width }

// Row returns the row in a slot, or -1 if damage has put it out of range.
func (t *Tree) Row(slot int) int {
	if !t.isGuarded(slot) {
		t.guardBytes(0, t.rows[4*slot:][:4])
	}
	return t.position(t.rows, slot)
}

// Slot returns the slot of a row, or -1 if damage has put it out of range.
func (t *Tree) Slot(row int) int {
	t.guardBytes(0, t.slots[4*row:][:4])
	return t.position(t.slots, row)
}

func (t *Tree) position(table []byte, i int) int {
	if position := le.Uint32(table[4*i:]); position < uint32(t.count) {
		return int(position)
	}
	return -1
}

// AppendVector appends the vector in a slot to dst.
func (t *Tree) AppendVector(dst []uint16, slot int) []uint16 {
	if !t.isGuarded(slot) {
		t.guardSlots(slot, slot+1)
	}
	return appendDecoded(dst, t.vector(slot))
}

// Radius returns the residual of the vector in a slot, as Build rounded it up.
func (t *Tree) Radius(slot int) float64 {
	if !t.isGuarded(slot) {
		t.guardBytes(0, t.residuals[2*slot:][:2])
	}
	return t.residual(slot)
}

func (t *Tree) residual(slot int) float64 { return float64(t.residualSteps(slot)) * t.stepLength }

func (t *Tree) residualSteps(slot int) uint16 { return le.Uint16(t.residuals[2*slot:]) }

func (t *Tree) vector(slot int) []byte { return t.vectorRun(slot, 1) }

// vectorRun returns the vectors of some slots of one leaf parent.
func (t *Tree) vectorRun(first, count int) []byte { return t.vectorsFrom(first)[:2*t.width*count] }

// vectorsFrom returns the vector of a slot, and those after it in its vector block.
func (t *Tree) vectorsFrom(slot int) []byte {
	shift := t.blockShift & 31
	return t.blocks[slot>>shift].vectors[2*t.width*(slot&(1<<shift-1)):]
}

func (t *Tree) leaf(j int) []byte { return t.leavesFrom(j)[:leafBytes] }

// leavesFrom returns leaf j and those after it in its vector block.
func (t *Tree) leavesFrom(j int) []byte {
	shift := (t.blockShift - 4) & 31
	return t.blocks[j>>shift].sketches[j&(1<<shift-1)*leafBytes:]
}

// secondCodesFrom is vectorsFrom for the second level of the codes.
func (t *Tree) secondCodesFrom(slot int) []byte {
	shift := t.blockShift & 31
	return t.blocks[slot>>shift].secondLevel[slot&(1<<shift-1)*kernel.CodeBytes:]
}

// sketchOf returns a vector's sketch and, if the tree has codes, its code.
func (t *Tree) sketchOf(vector []uint16, scratch []int16) (sketch.Point, sketch.Code) {
	if t.hasCodes {
		return t.quantizer.Of(vector, t.axes, scratch)
	}
	return sketch.Of(vector, t.axes, scratch), sketch.Code{}
}

// storedSketch reads the sketch of a slot from its leaf.
func (t *Tree) storedSketch(slot int) (s sketch.Point) {
	leaf := t.leaf(slot / leafSlots)
	for axis := range s {
		s[axis] = kernel.Get(leaf, kernel.RowBytes, slot%leafSlots, axis)
	}
	return s
}

func (t *Tree) storedSecondCode(slot int) (code kernel.Code) {
	for axis, x := range t.secondCodesFrom(slot)[:len(code)] {
		code[axis] = int8(x)
	}
	return code
}

func (t *Tree) holdsDuplicates(leaf int) bool { return t.duplicates[leaf>>3]>>(leaf&7)&1 != 0 }

// duplicateLeaves returns holdsDuplicates for each leaf of a leaf parent, as bits.
func (t *Tree) duplicateLeaves(j int) uint16 {
	if both := t.duplicates[2*j:]; len(both) > 1 {
		return le.Uint16(both)
	}
	return uint16(t.duplicates[2*j])
}

// box returns the block of the boxes of a node's children.
func (t *Tree) box(level, j int) []byte {
	return t.boxes[(t.firstNode[level]+j)*boxBytes:][:boxBytes]
}

// A shell is a vantage point and its distances to a node's children.
type shell []byte

func (t *Tree) shell(level, j int) shell {
	return t.shells[(t.firstNode[level]+j)*t.shellBytes:][:t.shellBytes]
}

func (s shell) vantage() []byte { return s[rangeBytes:] }

// extent returns the range of a child's distances, in steps.
func (s shell) extent(child int) (nearest, farthest uint16) {
	return le.Uint16(s[4*child:]), le.Uint16(s[4*child+2:])
}

// maxResidual returns the two bytes of the largest residual under a child of a node.
func (t *Tree) maxResidual(level, j, child int) []byte {
	return t.maxResiduals[2*((t.firstNode[level]+j)*fanout+child):][:2]
}

var le = binary.LittleEndian

func appendDecoded(dst []uint16, data []byte) []uint16 {
	dst = slices.Grow(dst, len(data)/2)
	kernel.Decode(dst[len(dst):][:len(data)/2], data)
	return dst[:len(dst)+len(data)/2]
}
