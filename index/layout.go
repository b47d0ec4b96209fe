package index

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A tree's bytes are little-endian, and come in pieces so that none is huge.
// The first piece has these sections, each starting on a multiple of 64:
//
//	header        count u32, width u32, gain f64, 1 if the tree has codes u8
//	axes          a block of the sketch's axes: a row for each coordinate
//	boxes         for each node, root first and level by level, a block of its
//	                children's boxes
//	shells        for each node above the leaf parents, 16 × (nearest, farthest) u16,
//	                then the vantage point, width × u16, padded to 64 bytes
//	rows          count × u32: the row that was put in each slot
//	slots         count × u32: the slot that each row was put in
//	residuals     count × u16, by slot
//	maxResiduals  for each node, 16 × u16: the largest residual under each child
//	duplicates    a bit for each leaf whose vectors are all equal, and in order of row
//	quantizer     see sketch.Quantizer
//	centres       the mean first-level code under each leaf parent, 16 to a block
//
// and then the first vector block. Each later piece is one more vector block.
// A vector block holds a run of slots, whose number is the largest power of two
// that keeps it within 16 MiB:
//
//	sketches     a block for each leaf of 16 slots
//	secondLevel  32 bytes of each slot's code, padded to a whole leaf
//	vectors      width × u16 for each slot
//
// Only a tree with codes has the sections quantizer, centres and secondLevel. It has
// four blocks of axes, and its leaves hold the codes' first level in place of sketches.
//
// Any other "block" here is one of package kernel: 16 lanes side by side.
//
// There are no pointers: node j of a level has the children 16j to 16j+15 on the
// next, so the count fixes the shape and no damage can lead a search in circles.
// A tree of gain 0 is flat: it has no axes, boxes, shells, sketches, maxResiduals
// or duplicates, and is scanned.
const (
	headerBytes = 64
	fanout      = kernel.Lanes
	leafSlots   = kernel.Lanes
	sketchAxes  = sketch.Axes

	leafBytes  = sketchAxes / 2 * kernel.RowBytes
	boxBytes   = 2 * leafBytes
	rangeBytes = 4 * fanout

	maxBlockBytes = 16 << 20
	maxWidth      = 4096
	maxCount      = 1 << 28
	maxLevels     = 6 // fanout^maxLevels leaves hold maxCount vectors
)

// ErrMalformed is wrapped by every error about a tree's bytes.
var ErrMalformed = errors.New("malformed tree")

// shape is all that follows from a tree's count and width.
type shape struct {
	count, width int
	hasCodes     bool
	shellBytes   int
	blockShift   int     // a vector block has 1<<blockShift slots
	stepLength   float64 // the distance between vectors that differ by 1 in every coordinate

	// Level 0 is the leaves, 1 the leaf parents, and the root is the one node of level top.
	top       int
	levelSize [maxLevels + 1]int
	firstNode [maxLevels + 1]int
	nodeCount int
}

func newShape(count, width int, flat, hasCodes bool) shape {
	slotBytes := 2*width + 2*sketchAxes
	if hasCodes {
		slotBytes += kernel.CodeBytes
	}
	s := shape{
		count: count, width: width, hasCodes: hasCodes,
		shellBytes: rangeBytes + int(aligned(2*int64(width))),
		blockShift: bits.Len(uint(maxBlockBytes/slotBytes)) - 1,
		stepLength: math.Sqrt(float64(width)),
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

// steps converts a squared distance to steps, the unit of shells and residuals.
func (s *shape) steps(squared uint64) float64 {
	return math.Sqrt(float64(int64(squared))) / s.stepLength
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

// sectionSizes lists the sizes of the sections between the header and the first vector block.
func (s *shape) sectionSizes() [10]int64 {
	count, nodes := int64(s.count), int64(s.nodeCount)
	axisBlocks, coded := min(nodes, 1), int64(0)
	if s.hasCodes {
		axisBlocks, coded = sketch.CodeBlocks, 1
	}
	return [...]int64{
		axisBlocks * int64(s.width) * kernel.RowBytes,
		nodes * boxBytes,
		int64(s.firstNode[1]) * int64(s.shellBytes),
		count * 4, count * 4, count * 2,
		nodes * fanout * 2,
		int64(ceilDiv(s.levelSize[0], 8)),
		coded * sketch.QuantizerBytes,
		coded * int64(ceilDiv(s.levelSize[1], fanout)) * kernel.BlockBytes,
	}
}

func (s *shape) pieceCount() int { return max(1, ceilDiv(s.count, 1<<s.blockShift)) }

func (s *shape) blockSizes(i int) (sketches, secondLevel, vectors int) {
	slots := min(1<<s.blockShift, s.count-i<<s.blockShift)
	if !s.isFlat() {
		sketches = ceilDiv(slots, leafSlots) * leafBytes
	}
	if s.hasCodes {
		secondLevel = sketches
	}
	return sketches, secondLevel, slots * 2 * s.width
}

func (s *shape) pieceSize(i int) int64 {
	sketches, secondLevel, vectors := s.blockSizes(i)
	size := int64(sketches + secondLevel + vectors)
	if i == 0 {
		size += headerBytes
		for _, section := range s.sectionSizes() {
			size += aligned(section)
		}
	}
	return size
}

// attach points a tree at pieces of the right sizes.
func (t *Tree) attach(pieces [][]byte) {
	data, sizes := pieces[0][headerBytes:], t.sectionSizes()
	for i, section := range [...]*[]byte{&t.axes, &t.boxes, &t.shells, &t.rows, &t.slots, &t.residuals, &t.maxResiduals, &t.duplicates, (*[]byte)(&t.quantizer), &t.centres} {
		*section, data = data[:sizes[i]], data[aligned(sizes[i]):]
	}
	t.blocks = make([]vectorBlock, len(pieces))
	for i := range t.blocks {
		if i > 0 {
			data = pieces[i]
		}
		sketches, secondLevel, _ := t.blockSizes(i)
		t.blocks[i] = vectorBlock{sketches: data[:sketches], secondLevel: data[sketches:][:secondLevel], vectors: data[sketches+secondLevel:]}
	}
}

// Open returns a view of a tree's pieces. It reads only their header.
func Open(pieces [][]byte) (*Tree, error) {
	if len(pieces) == 0 || len(pieces[0]) < headerBytes {
		return nil, fmt.Errorf("%w: it has no header", ErrMalformed)
	}
	header := pieces[0]
	count, width := le.Uint32(header), le.Uint32(header[4:])
	gain, codes := math.Float64frombits(le.Uint64(header[8:])), header[16]
	if count > maxCount || width == 0 || width > maxWidth || math.IsNaN(gain) || gain < 0 || gain > 2 || gain > 0 && count == 0 {
		return nil, fmt.Errorf("%w: its header gives %d vectors of width %d and gain %g", ErrMalformed, count, width, gain)
	}
	if codes > 1 || codes == 1 && gain == 0 {
		return nil, fmt.Errorf("%w: its header gives %d as the flag for codes, with gain %g", ErrMalformed, codes, gain)
	}
	t := &Tree{shape: newShape(int(count), int(width), gain == 0, codes == 1), gain: gain}
	if len(pieces) != t.pieceCount() {
		return nil, fmt.Errorf("%w: it has %d pieces where its header needs %d", ErrMalformed, len(pieces), t.pieceCount())
	}
	for i, piece := range pieces {
		if int64(len(piece)) != t.pieceSize(i) {
			return nil, fmt.Errorf("%w: piece %d has %d bytes where the header needs %d", ErrMalformed, i, len(piece), t.pieceSize(i))
		}
	}
	t.attach(pieces)
	return t, nil
}

func aligned(size int64) int64 { return (size + 63) &^ 63 }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
