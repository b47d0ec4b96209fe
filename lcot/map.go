package lcot

import (
	"math"
	"slices"
)

// A Map is the continuous embedding of a measure: the optimal transport map from
// the reference onto it. Fill one with [Space.MapInto], which reuses its memory.
// A filled Map may be read concurrently, and must not be copied and then refilled.
type Map struct {
	pieces   curve // T(u) = Q(u - α), where u is the reference's mass
	quantile curve // Q
	grid     grid  // the measure's bins, for the inverse
}

// A grid is the layout of a histogram. That of atoms has no bins.
type grid struct {
	firstEdge Angle
	bins      int
}

func (m Measure) grid() grid {
	if m.IsHistogram() {
		return grid{m.firstEdge, m.Len()}
	}
	return grid{}
}

// MapInto overwrites dst with the map of m, given the Shift of m's embedding. It
// solves nothing, and does not allocate once dst has grown. The uniform reference
// ignores shift.
//
// It leaves dst empty if m is zero, shift is not finite or the space has several
// cells.
func (s *Space) MapInto(dst *Map, m Measure, shift float64) {
	uniform := s.config.Reference.IsZero()
	switch {
	case m.IsZero() || s.config.Cells > 1 || !uniform && !isFinite(shift):
		dst.pieces = dst.pieces[:0]
	case uniform:
		s.solve(dst, m, 2)
	default:
		dst.quantile, dst.grid = quantile(dst.quantile, m, s.folds), m.grid()
		dst.pieces = dst.quantile.shifted(dst.pieces, shift)
	}
}

// solve overwrites dst with the map of m that is optimal for the cost |x|^p, and
// returns its shift.
func (s *Space) solve(dst *Map, m Measure, p float64) (shift float64) {
	dst.quantile, dst.grid = quantile(dst.quantile, m, s.folds), m.grid()
	return dst.align(s.reference, p)
}

// MapDistance returns the continuous LCOT distance between two maps from this
// space, in time linear in their sizes. It is NaN if either is empty.
func (s *Space) MapDistance(a, b *Map) Angle {
	if len(a.pieces) == 0 || len(b.pieces) == 0 {
		return Angle(math.NaN())
	}
	return s.unfold(math.Sqrt(squaredDistance(a.pieces, b.pieces)))
}

// Exact returns the continuous LCOT distance between a and b, for p = 2. It has
// the same bits as [Space.MapDistance].
func (s *Space) Exact(a, b Measure) (Angle, error) {
	return s.LCOT(a, b, 2)
}

// mapOf returns the map of m for the cost |x|^p, in memory of its own.
func (s *Space) mapOf(m Measure, p float64) curve {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	s.solve(&w.Map, m, p)
	return slices.Clone(w.pieces)
}
