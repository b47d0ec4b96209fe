// Package sketch reduces a vector to 16 numbers, whose distances bound the true
// ones from below. Each coordinate is lifted to its point on the unit circle,
// and the lifted vector is projected on the data's principal axes. A chord is
// never longer than its arc and a projection only shortens, so
//
//	|Of(a) - Of(b)| ≤ gain · distance(a, b) + slack.
//
// The arithmetic is in integers, so every machine makes the same sketch. The
// axes are a block of package kernel, with a row for each coordinate. They belong
// to the caller, and only Fit writes to them.
package sketch

import (
	"math"
	"slices"
	"sync"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// Axes is the number of axes.
const Axes = kernel.Lanes

// A Point is the sketch of a vector.
type Point [Axes]int16

const (
	liftRadius = 1 << 14

	// liftSlack covers the rounding in two lifted vectors: under 1.1 in each number,
	// which the axes shrink to 2·1.1·√2·maxStretch in all. slack adds the rounding
	// of the sketches themselves, under 1 on each of the 16 axes.
	liftSlack = 3.5
	slack     = liftSlack + 4

	// maxStretch bounds how far the axes may lengthen a vector, in units of
	// 2^16/√width. Below 1, sketches stay within ±2^14 and no sum overflows.
	maxStretch = 0.99
)

// circle holds 1,024 points of the circle and the steps between them. Linear
// interpolation in it is within 0.1 of the true point before rounding.
var circle = sync.OnceValue(func() *[1024]arc {
	point := func(i int) (x, y int16) {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 1024)
		return int16(math.Round(liftRadius * cos)), int16(math.Round(liftRadius * sin))
	}
	table := new([1024]arc)
	for i := range table {
		x, y := point(i)
		nextX, nextY := point(i + 1)
		table[i] = arc{x, y, nextX - x, nextY - y}
	}
	return table
})

type arc struct{ x, y, dx, dy int16 }

// lift writes the cosine and sine of each coordinate of vector to lifted.
func lift(lifted []int16, vector []uint16) {
	table := circle()
	lifted = lifted[:2*len(vector)]
	for i, angle := range vector {
		a, along := &table[angle>>6], int16(angle&63)
		lifted[2*i] = a.x + (a.dx*along+32)>>6
		lifted[2*i+1] = a.y + (a.dy*along+32)>>6
	}
}

// Of returns the sketch of vector. It uses scratch, which needs twice its length.
func Of(vector []uint16, axes []byte, scratch []int16) Point {
	lift(scratch, vector)
	return project(scratch[:2*len(vector)], axes)
}

func project(lifted []int16, axes []byte) (s Point) {
	var dots [Axes]int32
	kernel.Project(lifted, axes, &dots)
	for axis, dot := range dots {
		s[axis] = int16(dot >> 16)
	}
	return s
}

// Reach returns how far apart the sketches of two vectors can be, when the
// vectors are within distance of each other.
func Reach(distance, gain float64) float64 { return gain*distance + slack }

// LeastDistance is the inverse of Reach: no vectors are nearer than this when
// their sketches are so far apart.
func LeastDistance(apart, gain float64) float64 { return max(apart-slack, 0) / gain }

// Sound reports whether the package's inequality holds for these axes and gain, on
// vectors of this width.
func Sound(axes []byte, width int, gain float64) bool {
	stretch := stretchOf(axes, width)
	return stretch <= stretchLimit(width) && gainOf(stretch) <= gain
}

func stretchLimit(width int) float64 { return maxStretch * (1 << 16) / math.Sqrt(float64(width)) }

// stretchOf returns a bound on the factor by which the axes lengthen any
// vector, from Gershgorin's circles of their Gram matrix. It holds however
// poorly the axes were fitted or rounded.
func stretchOf(axes []byte, width int) float64 {
	var all [][]int16
	for block := range slices.Chunk(axes, width*kernel.RowBytes) {
		for lane := range Axes {
			axis := make([]int16, 2*width)
			for i := range axis {
				axis[i] = kernel.Get(block, kernel.RowBytes, lane, i)
			}
			all = append(all, axis)
		}
	}
	var largest int64
	for _, a := range all {
		var sum int64
		for _, b := range all {
			var dot int64
			for i, x := range a {
				dot += int64(x) * int64(b[i])
			}
			sum += max(dot, -dot)
		}
		largest = max(largest, sum)
	}
	return math.Sqrt(float64(largest))
}

// gainOf returns the gain of axes that have this stretch. A step of a coordinate moves
// its lifted point by at most liftRadius·2π/2^16, and a sketch drops 16 bits.
func gainOf(stretch float64) float64 { return stretch * (liftRadius * 2 * math.Pi / (1 << 32)) }
