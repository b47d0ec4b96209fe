package sketch

import (
	"encoding/binary"
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// Descriptors vary in so many directions that 16 axes rule too few of them out. They
// get codes: projections on 64 axes, in 8 bits each. The first level of 32 axes takes
// the room of a Point and rules out nearly all records, and the second most of the rest.
const (
	CodeLevels = 2
	codeAxes   = CodeLevels * kernel.CodeBytes

	// CodeBlocks is the number of blocks that the axes of codes take. The first
	// block holds the axes of a Point.
	CodeBlocks = codeAxes / Axes

	// QuantizerBytes is the size of a Quantizer.
	QuantizerBytes = 2*codeAxes + 2
)

// A Code is the levels of one vector's code.
type Code [CodeLevels]kernel.Code

// A Quantizer reduces projections to 8 bits. Its bytes are an i16 for the centre of each
// axis, and then a u16 that is the length of one step minus 1, all little-endian.
type Quantizer []byte

func (q Quantizer) step() int32 { return int32(binary.LittleEndian.Uint16(q[2*codeAxes:])) + 1 }

// Fit centres the quantizer on a sample of the vectors. Its steps are sized so that
// codes span 2.5 standard deviations of the widest axis either way.
func (q Quantizer) Fit(axes []byte, vectors [][]uint16) {
	var sums, squares [codeAxes]float64
	count, scratch := min(len(vectors), 1024), make([]int16, 2*len(vectors[0]))
	for i := range count {
		for axis, x := range projectAll(vectors[i*(len(vectors)/count)], axes, scratch) {
			sums[axis] += float64(x)
			squares[axis] += float64(x) * float64(x)
		}
	}
	var variance float64
	for axis, sum := range sums {
		mean := sum / float64(count)
		variance = max(variance, squares[axis]/float64(count)-mean*mean)
		binary.LittleEndian.PutUint16(q[2*axis:], uint16(int16(mean)))
	}
	binary.LittleEndian.PutUint16(q[2*codeAxes:], uint16(2.5*math.Sqrt(variance)/math.MaxInt8))
}

func projectAll(vector []uint16, axes []byte, scratch []int16) (all [codeAxes]int16) {
	lift(scratch, vector)
	for block := range CodeBlocks {
		point := project(scratch[:2*len(vector)], axes[block*len(vector)*kernel.RowBytes:])
		copy(all[block*Axes:], point[:])
	}
	return all
}

// Of returns the Point and the Code of vector. It uses scratch, which needs twice its
// length. A projection beyond the range of 8 bits is clamped, which can only bring
// two codes nearer.
func (q Quantizer) Of(vector []uint16, axes []byte, scratch []int16) (point Point, code Code) {
	all, step := projectAll(vector, axes, scratch), q.step()
	for axis, x := range all {
		// The offset of 128 steps makes the whole range positive, so that the division rounds down.
		above := int32(x) - int32(int16(binary.LittleEndian.Uint16(q[2*axis:]))) + 128*step
		code[axis/kernel.CodeBytes][axis%kernel.CodeBytes] = int8(min(max(above, 0)/step, 255) - 128)
	}
	return Point(all[:Axes]), code
}

// Limits returns how far apart two codes can be, when their vectors are within distance
// of each other. There is a limit for the first level, and one for both levels together.
// Rounding down to whole steps adds less than one step on each axis.
func (q Quantizer) Limits(distance, gain float64) (limits [CodeLevels]uint32) {
	steps := (gain*distance + liftSlack) / float64(q.step())
	for level := range limits {
		most := steps + math.Sqrt(float64((level+1)*kernel.CodeBytes))
		limits[level] = uint32(min(most*most, math.MaxUint32))
	}
	return limits
}
