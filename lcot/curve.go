package lcot

import (
	"math"
	"slices"
)

// Products that feed a sum are written float64(a*b) wherever they reach a vector
// or a search's distance. The conversion forbids a fused multiply-add, which
// would give other bits on other CPUs.

// A curve is a piecewise linear function from mass, in [0, 1), to angles, in
// turns and not wrapped. Quantile functions and transport maps are curves: they
// never fall, and continue by f(u+1) = f(u)+1.
//
// Every piece has a positive length, and either all are flat or none is. After
// them comes a sentinel that starts at 1.
type curve []piece

// A piece is a straight part of a curve, which lasts until the next one starts.
type piece struct{ start, value, slope float64 }

func (p piece) at(u float64) float64 { return p.value + float64(p.slope*(u-p.start)) }

// massStep is the resolution of mass: pieces start only at its multiples. On this
// grid shifts are exact, and no piece is so short that its slope overflows.
const massStep = 0x1p-52

// snap rounds u, in [0, 1], to a multiple of massStep.
func snap(u float64) float64 { return u + 1 - 1 }

// earlier and later are min and max for masses. Floats that are not negative sort
// as their bits do, which spares the built-in functions' care for NaN.
func earlier(u, v float64) float64 {
	return math.Float64frombits(min(math.Float64bits(u), math.Float64bits(v)))
}

func later(u, v float64) float64 {
	return math.Float64frombits(max(math.Float64bits(u), math.Float64bits(v)))
}

// oneIf compiles to a flag, where a branch would often be mispredicted.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// resize returns n elements of any value, in buffer's memory if that suffices.
func resize[S ~[]E, E any](buffer S, n int) S { return slices.Grow(buffer[:0], n)[:n] }

// quantile writes m's quantile function over dst, with every angle multiplied by
// folds: 2 for axial data, otherwise 1. A histogram's starts at its first edge.
func quantile(dst curve, m Measure, folds float64) curve {
	dst = resize(dst, m.Len()+1)
	var n int
	if m.IsHistogram() {
		n = binPieces(dst, &m, fraction(float64(m.firstEdge)*folds))
	} else {
		n = atomPieces(dst, &m, folds)
	}
	dst[n] = piece{start: 1, value: dst[0].value + 1}
	return dst[:n+1]
}

// binPieces writes a piece for each bin that has mass, and counts them.
func binPieces(dst curve, m *Measure, firstEdge float64) (n int) {
	scale, total, width := m.scale, m.total, 1/float64(len(m.weights))
	var bin, below, start float64
	for _, weight := range m.weights {
		below += float64(weight * scale)
		end := snap(below / total)
		dst[n] = piece{start, firstEdge + float64(bin*width), width / (end - start)}
		n += oneIf(end > start)
		start = end
		bin++
	}
	return n
}

// atomPieces writes a piece for each atom that has mass, and counts them.
// Folding lays the second half turn over the first, so it merges the two.
func atomPieces(dst curve, m *Measure, folds float64) (n int) {
	angles := m.angles
	half, _ := slices.BinarySearch(angles, Angle(1/folds))
	first, second := 0, half
	var below, start float64
	for range angles {
		var i int
		var angle Angle
		if second == len(angles) || first < half && angles[first] <= angles[second]-0.5 {
			i, angle, first = first, angles[first], first+1
		} else {
			i, angle, second = second, angles[second]-0.5, second+1
		}
		below += float64(m.weights[i] * m.scale)
		end := earlier(snap(below/m.total), 1) // in folded order the sum may round past the total
		dst[n] = piece{start: start, value: float64(angle) * folds}
		n += oneIf(end > start)
		start = end
	}
	return n
}

// find returns the index of the piece that holds u, in [0, 1).
func (c curve) find(u float64) int {
	low := 0
	for n := len(c) - 1; n > 1; n -= n >> 1 {
		low += n >> 1 & -oneIf(c[low+n>>1].start <= u)
	}
	return low
}

// rank inverts the curve: it returns the greatest mass up to which c is at most x.
func (c curve) rank(x float64) float64 {
	low := 0
	for n := len(c) - 1; n > 1; n -= n >> 1 {
		low += n >> 1 & -oneIf(c[low+n>>1].value <= x)
	}
	p, end := c[low], c[low+1].start
	switch {
	case x < p.value:
		return 0
	case x < p.at(end):
		return p.start + (x-p.value)/p.slope
	}
	return end
}

// mean returns the integral of c over [0, 1).
func (c curve) mean() (total float64) {
	for i, next := range c[1:] {
		length := next.start - c[i].start
		total += float64(length * (c[i].value + float64(c[i].slope*length)/2))
	}
	return total
}

// shifted writes u ↦ c(u - shift) over dst, which must not overlap c.
func (c curve) shifted(dst curve, shift float64) curve {
	turns := math.Floor(shift)
	shift = snap(shift - turns)
	if shift == 1 {
		turns, shift = turns+1, 0
	}
	// The shift carries the mass beyond seam past 1, so those pieces go first.
	seam := 1 - shift
	dst = resize(dst, len(c)+1)[:0]
	split := len(c) - 1
	if shift > 0 {
		split = c.find(seam)
		dst = append(dst, piece{0, c[split].at(seam) - (turns + 1), c[split].slope})
		dst = appendMoved(dst, c[split+1:len(c)-1], -seam, -(turns + 1))
		split += oneIf(c[split].start < seam)
	}
	dst = appendMoved(dst, c[:split], shift, -turns)
	return append(dst, piece{start: 1, value: dst[0].value + 1})
}

// appendMoved appends moved copies of pieces to dst, which must have the room.
func appendMoved(dst, pieces curve, right, up float64) curve {
	tail := dst[len(dst) : len(dst)+len(pieces)]
	for i, p := range pieces {
		tail[i] = piece{p.start + right, p.value + up, p.slope}
	}
	return dst[:len(dst)+len(pieces)]
}
