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

// Step returns the length of one step of a code, in the units of a Point.
func (q Quantizer) Step() int32 { return int32(binary.LittleEndian.Uint16(q[2*codeAxes:])) + 1 }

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
// length.
func (q Quantizer) Of(vector []uint16, axes []byte, scratch []int16) (point Point, code Code) {
	all, step := projectAll(vector, axes, scratch), q.Step()
	for axis, x := range all {
		code[axis/kernel.CodeBytes][axis%kernel.CodeBytes] = int8(q.position(axis, x)/step - 128)
	}
	return Point(all[:Axes]), code
}

// position returns how far a projection lies above the least that a code can stand for.
// One beyond the range of 8 bits is clamped, which can only bring two codes nearer.
func (q Quantizer) position(axis int, projection int16) int32 {
	centre, step := int32(int16(binary.LittleEndian.Uint16(q[2*axis:]))), q.Step()
	return min(max(int32(projection)-centre+128*step, 0), 256*step-1)
}

// A Query is a vector's code, with the limits by which it rules stored codes out.
type Query struct {
	Sieve  kernel.Sieve // for the first level
	Limits [CodeLevels]uint32
	Code   Code

	// A slack is the most, in steps, that rounding adds to a distance between codes.
	slacks     [CodeLevels]float64
	sieveSlack float64
	step       float64
}

// Query is Of for a vector that is searched for. A stored code may lie half a step from
// its vector on every axis, but the rounding of this one is known, and is usually less.
func (q Quantizer) Query(vector []uint16, axes []byte, scratch []int16) (point Point, query Query) {
	all, step := projectAll(vector, axes, scratch), q.Step()
	query.step = float64(step)
	// squaredError bounds the distance from a projection to the middle of the n-th step. The
	// projection was itself rounded down, so it stands for a range of length 1.
	squaredError := func(position, n int32) float64 {
		most := (math.Abs(float64(2*position+1-(2*n+1)*step)) + 1) / (2 * query.step)
		return most * most
	}
	var even kernel.Code // the first level in even numbers, as a sieve needs
	var squares, evenSquares float64
	for axis, x := range all {
		position, level := q.position(axis, x), axis/kernel.CodeBytes
		query.Code[level][axis%kernel.CodeBytes] = int8(position/step - 128)
		squares += squaredError(position, position/step)
		if level == 0 {
			nearestEven := min((2*position+step)/(4*step)*2, 254)
			even[axis], evenSquares = int8(nearestEven-128), evenSquares+squaredError(position, nearestEven)
		}
		if (axis+1)%kernel.CodeBytes == 0 {
			query.slacks[level] = math.Sqrt(squares) + math.Sqrt(float64(axis+1))/2 // this code's rounding, and a stored one's
		}
	}
	query.Sieve, query.sieveSlack = kernel.NewSieve(&even), math.Sqrt(evenSquares)+math.Sqrt(kernel.CodeBytes)/2
	return Point(all[:Axes]), query
}

// SetRadius sets the limits to how far a code can be, when its vector is within radius.
// There is a limit for the first level, and one for both levels together.
//
// An approximate search allows for the usual rounding and not for the worst, and so reads a
// third as many vectors. Rounding adds a sixth to the square of each axis on average, and
// this allows three times that.
func (q *Query) SetRadius(radius, gain float64, isApproximate bool) {
	steps := (gain*radius + liftSlack) / q.step
	square := func(slack float64) float64 { return min((steps+slack)*(steps+slack), math.MaxUint32) }
	for level, slack := range q.slacks {
		limit := square(slack)
		if isApproximate {
			limit = min(limit, steps*steps+float64((level+1)*kernel.CodeBytes/2))
		}
		q.Limits[level] = uint32(limit)
	}
	q.Sieve.SetLimit(uint32(square(q.sieveSlack)))
}
