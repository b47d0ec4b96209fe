package lcot

import (
	"iter"
	"math"
)

// An interval is a range of mass over which two curves are both straight.
type interval struct {
	start, length float64
	a, riseA      float64 // the first curve's value at the start, and its gain by the end
	b, riseB      float64
}

// gaps returns b - a at the two ends of the interval.
func (s interval) gaps() (first, last float64) {
	return s.b - s.a, s.b - s.a + (s.riseB - s.riseA)
}

// intervals walks two curves together.
func intervals(a, b curve) iter.Seq[interval] {
	return func(yield func(interval) bool) {
		start := 0.0
		for i, j := 1, 1; i < len(a) && j < len(b); {
			p, q := &a[i-1], &b[j-1]
			endA, endB := a[i].start, b[j].start
			i, j = i+oneIf(endA <= endB), j+oneIf(endB <= endA)
			end := earlier(endA, endB)
			length := end - start
			if !yield(interval{start, length, p.at(start), float64(p.slope * length), q.at(start), float64(q.slope * length)}) {
				return
			}
			start = end
		}
	}
}

// negligible is the mass below which an interval is taken for a rounding error: two
// jumps that should coincide, and miss each other by a few massSteps.
const negligible = 16 * massStep

// shortWays is like intervals without the negligible ones, but moves b by whole turns to
// within half a turn of a. It splits an interval where the shorter way round changes.
func shortWays(a, b curve) iter.Seq[interval] {
	return func(yield func(interval) bool) {
		for s := range intervals(a, b) {
			if s.length <= negligible {
				continue
			}
			if first, _ := s.gaps(); math.Abs(first) > farSide {
				s.b -= nearest(first)
			}
			if first, last := s.gaps(); math.Abs(last) > farSide {
				side := math.Copysign(0.5, last)
				var near interval
				near, s = s.split(max((side-first)/(last-first), 0))
				s.b -= 2 * side
				if near.length > negligible && !yield(near) {
					return
				}
			}
			if !yield(s) {
				return
			}
		}
	}
}

// split cuts s after the given share of its length.
func (s interval) split(share float64) (before, after interval) {
	before = interval{s.start, s.length * share, s.a, s.riseA * share, s.b, s.riseB * share}
	after = interval{
		s.start + before.length, s.length - before.length,
		s.a + before.riseA, s.riseA - before.riseA,
		s.b + before.riseB, s.riseB - before.riseB,
	}
	return before, after
}

// powerDistance returns the p-th root of the integral of |wrap(a - b)|^p.
func powerDistance(a, b curve, p float64) float64 {
	if p == 2 {
		return math.Sqrt(squaredDistance(a, b))
	}
	var unit float64 // the widest gap; dividing by it keeps high powers from all rounding to zero
	for s := range shortWays(a, b) {
		first, last := s.gaps()
		unit = max(unit, math.Abs(first), math.Abs(last))
	}
	if unit == 0 {
		return 0
	}
	var total float64
	for s := range shortWays(a, b) {
		first, last := s.gaps()
		from, to := math.Abs(first)/unit, math.Abs(last)/unit
		if first*last < 0 {
			total += s.length * (from*meanPower(0, from, p) + to*meanPower(0, to, p)) / (from + to)
		} else {
			total += s.length * meanPower(from, to, p)
		}
	}
	return unit * math.Pow(total, 1/p)
}

// meanPower returns the mean of x^p as x runs evenly between two values that are
// not negative. It stays accurate when they are close.
func meanPower(first, last, p float64) float64 {
	low, high := min(first, last), max(first, last)
	switch {
	case p == 0:
		return 1
	case p == 1:
		return (low + high) / 2
	case low == high:
		return math.Pow(high, p)
	}
	drop := (high - low) / high
	return math.Pow(high, p) * -math.Expm1((p+1)*math.Log1p(-drop)) / ((p + 1) * drop)
}
