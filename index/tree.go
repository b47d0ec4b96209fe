// Package index finds the nearest of a fixed set of vectors under the circular
// L2 metric, exactly. A vector is a slice of 16-bit fractions of a turn, and
// distances here are square roots of sums of squared 16-bit differences.
//
// The structure is a vantage-point tree (Yianilos, 1993) with three departures,
// each made to touch less memory. A node has 16 children, which one SIMD pass
// tests together. Each vector has a sketch, a few numbers whose distances bound
// the true ones from below, and a node keeps each child's box of sketches beside
// its range of distances from the vantage point. And a split uses an axis of the
// sketches wherever that spreads the vectors more than the vantage point does,
// as it nearly always does just above the leaves: those nodes, the twigs, have
// boxes only.
//
// A tree is flat bytes that are searched where they lie. Most programs want
// package lcotdb, which keeps trees in a file.
package index

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/kernel"
)

// A tree's bytes are little-endian, and each section starts on a multiple of 64:
//
//	header    count u32, width u32, gain f64
//	axes      a block of the sketch's axes: a row for each coordinate
//	boxes     for each node, root first and level by level, a block of its
//	            children's boxes
//	shells    for each node above the twigs, 16 × (nearest, farthest) u16,
//	            then the vantage point, width × u16, padded to 64 bytes
//	sketches  a block for each leaf of 16 slots
//	vectors   count × width × u16, by slot
//	rows      count × u32: the row that was put in each slot
//	slots     count × u32: the slot that each row was put in
//	radii     count × u16, by slot
//	bulges    for each node, 16 × u16: the largest radius under each child
//	twins     a bit for each leaf whose vectors are all equal, and in order of row
//
// Blocks are those of package kernel. There are no pointers: node j of a level
// has the children 16j to 16j+15 on the next, so the count fixes the shape and
// no damage can lead a search in circles. A tree of gain 0 is flat: it has no
// axes, boxes, shells, sketches, bulges or twins, and is scanned.
const (
	headerBytes = 64
	fanout      = kernel.Lanes
	leafSlots   = kernel.Lanes
	sketchAxes  = kernel.Lanes

	leafBytes  = sketchAxes / 2 * kernel.RowBytes
	boxBytes   = 2 * leafBytes
	rangeBytes = 4 * fanout

	maxWidth  = 4096
	maxCount  = 1 << 28
	maxLevels = 6 // fanout^maxLevels leaves hold maxCount vectors
)

// ErrMalformed is wrapped by every error about a tree's bytes.
var ErrMalformed = errors.New("malformed tree")

// A Tree is a view of bytes that Build made. It never changes them, and is safe
// for concurrent use for as long as they are valid.
//
// A row is a vector's position in the input of Build, and a slot is its
// position in the tree.
type Tree struct {
	shape
	gain float64 // the most that a unit of distance can move a sketch

	axes, boxes, shells, sketches, vectors, rows, slots, radii, bulges, twins []byte
}

// shape is all that follows from a tree's count and width.
type shape struct {
	count, width int
	shellBytes   int
	radiusUnit   float64 // one 16-bit step in every coordinate

	// Level 0 is the leaves, 1 the twigs, and the root is the one node of level top.
	top       int
	levelSize [maxLevels + 1]int
	firstNode [maxLevels + 1]int
	nodeCount int
}

func newShape(count, width int, flat bool) shape {
	s := shape{
		count: count, width: width,
		shellBytes: rangeBytes + int(aligned(2*int64(width))),
		radiusUnit: math.Sqrt(float64(width)),
	}
	if flat {
		return s
	}
	s.levelSize[0] = ceilDiv(count, leafSlots)
	for s.top == 0 || s.levelSize[s.top] > 1 {
		s.levelSize[s.top+1] = ceilDiv(s.levelSize[s.top], fanout)
		s.top++
	}
	for level := s.top; level > 0; level-- {
		s.firstNode[level] = s.nodeCount
		s.nodeCount += s.levelSize[level]
	}
	return s
}

func (s *shape) isFlat() bool { return s.top == 0 }

// steps converts a squared distance to steps of the radius unit.
func (s *shape) steps(squared uint64) float64 {
	return math.Sqrt(float64(int64(squared))) / s.radiusUnit
}

// span is the number of slots under a full node of a level.
func span(level int) int { return leafSlots << (4 * level) }

// slotsUnder returns the range of slots under node j of a level.
func (s *shape) slotsUnder(level, j int) (first, end int) {
	return j * span(level), min((j+1)*span(level), s.count)
}

// children returns how many children node j of a level has.
func (s *shape) children(level, j int) int {
	return min(fanout, s.levelSize[level-1]-j*fanout)
}

// sectionSizes lists the sizes of the sections after the header.
func (s *shape) sectionSizes() (sizes [10]int64, total int64) {
	count, width, nodes := int64(s.count), int64(s.width), int64(s.nodeCount)
	sizes = [...]int64{
		min(nodes, 1) * width * kernel.RowBytes,
		nodes * boxBytes,
		int64(s.firstNode[1]) * int64(s.shellBytes),
		int64(s.levelSize[0]) * leafBytes,
		count * width * 2, count * 4, count * 4, count * 2,
		nodes * fanout * 2,
		int64(ceilDiv(s.levelSize[0], 8)),
	}
	total = headerBytes
	for _, size := range sizes {
		total += aligned(size)
	}
	return sizes, total
}

func (t *Tree) attach(data []byte) {
	sizes, _ := t.sectionSizes()
	data = data[headerBytes:]
	for i, section := range [...]*[]byte{&t.axes, &t.boxes, &t.shells, &t.sketches, &t.vectors, &t.rows, &t.slots, &t.radii, &t.bulges, &t.twins} {
		*section, data = data[:sizes[i]:sizes[i]], data[aligned(sizes[i]):]
	}
}

// Open returns a view of a tree's bytes. It reads only their header.
func Open(data []byte) (*Tree, error) {
	if len(data) < headerBytes {
		return nil, fmt.Errorf("%w: it has only %d bytes", ErrMalformed, len(data))
	}
	count, width := le.Uint32(data), le.Uint32(data[4:])
	gain := math.Float64frombits(le.Uint64(data[8:]))
	if count > maxCount || width == 0 || width > maxWidth || math.IsNaN(gain) || gain < 0 || gain > 2 || gain > 0 && count == 0 {
		return nil, fmt.Errorf("%w: its header gives %d vectors of width %d and gain %g", ErrMalformed, count, width, gain)
	}
	t := &Tree{shape: newShape(int(count), int(width), gain == 0), gain: gain}
	if _, total := t.sectionSizes(); total != int64(len(data)) {
		return nil, fmt.Errorf("%w: it has %d bytes where its header needs %d", ErrMalformed, len(data), total)
	}
	t.attach(data)
	return t, nil
}

// Len returns the number of vectors.
func (t *Tree) Len() int { return t.count }

// Width returns the number of coordinates of each vector.
func (t *Tree) Width() int { return t.width }

// Row returns the row in a slot, or -1 if damage has put it out of range.
func (t *Tree) Row(slot int) int { return t.position(t.rows, slot) }

// Slot returns the slot of a row, or -1 if damage has put it out of range.
func (t *Tree) Slot(row int) int { return t.position(t.slots, row) }

func (t *Tree) position(table []byte, i int) int {
	if position := le.Uint32(table[4*i:]); position < uint32(t.count) {
		return int(position)
	}
	return -1
}

// AppendVector appends the vector in a slot to dst.
func (t *Tree) AppendVector(dst []uint16, slot int) []uint16 {
	return appendDecoded(dst, t.vector(slot))
}

// Radius returns the radius of the vector in a slot, as Build rounded it up.
func (t *Tree) Radius(slot int) float64 { return float64(t.radiusSteps(slot)) * t.radiusUnit }

func (t *Tree) radiusSteps(slot int) uint16 { return le.Uint16(t.radii[2*slot:]) }

func (t *Tree) vector(slot int) []byte { return t.vectors[2*t.width*slot:][:2*t.width] }

func (t *Tree) leaf(j int) []byte { return t.sketches[j*leafBytes:][:leafBytes] }

func (t *Tree) holdsTwins(leaf int) bool { return t.twins[leaf>>3]>>(leaf&7)&1 != 0 }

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

// extent returns the range of a child's distances, in steps of the radius unit.
func (s shell) extent(child int) (nearest, farthest uint16) {
	return le.Uint16(s[4*child:]), le.Uint16(s[4*child+2:])
}

// bulge returns the two bytes of the largest radius under a child of a node.
func (t *Tree) bulge(level, j, child int) []byte {
	return t.bulges[2*((t.firstNode[level]+j)*fanout+child):][:2]
}

var le = binary.LittleEndian

func appendDecoded(dst []uint16, data []byte) []uint16 {
	dst = slices.Grow(dst, len(data)/2)
	vector := dst[len(dst):][:len(data)/2]
	for i := range vector {
		vector[i] = le.Uint16(data[2*i:])
	}
	return dst[:len(dst)+len(vector)]
}

func aligned(size int64) int64 { return (size + 63) &^ 63 }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
