package sketch

import "math"

// A Lifted is a vector's points on the circle, twice over. The sketches of all the
// vector's cyclic shifts share it, and lifting is most of a sketch's cost.
type Lifted []int16

// Lift overwrites dst, which needs four times the vector's length.
func Lift(dst Lifted, vector []uint16) {
	lift(dst, vector)
	copy(dst[2*len(vector):], dst)
}

// Shifted returns the sketch of the vector with each coordinate moved on by shift places.
func (l Lifted) Shifted(shift int, axes []byte) Point {
	return project(l[len(l)/2-2*shift:][:len(l)/2], axes)
}

// Sagitta bounds how far the straight line between two vectors, once lifted, bends
// away from the straight line between their lifts. It is a distance between vectors.
func Sagitta(from, to []uint16) float64 {
	// An arc of length d, on a circle of radius r, is within d²/8r of its chord.
	const radius = (1 << 16) / (2 * math.Pi)
	var sum float64
	for i, x := range from {
		d := float64(int16(to[i] - x))
		sum += d * d * d * d
	}
	return math.Sqrt(sum) / (8 * radius)
}
