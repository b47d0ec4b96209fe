package lcot

import (
	"iter"
	"math"
)

// align returns the shift α that minimises the cost of transport from source,
// ∫|source(u) - Q(u - α)|^p du, where Q is t.quantile. It uses t.pieces as scratch.
func (t *Map) align(source curve, p float64) float64 {
	if p == 2 && len(source) == 2 && source[0].slope == 1 { // uniform, so the closed form holds
		return t.quantile.mean() - 0.5 - source[0].value
	}
	// No optimal plan moves all the mass the same way by over half a turn.
	balanced := t.quantile.mean() - source.mean()
	return findRoot(balanced-0.75, balanced+0.75, func(shift float64) float64 {
		t.pieces = t.quantile.shifted(t.pieces, shift)
		return costSlope(source, t.pieces, p)
	})
}

// findRoot returns where a rising function, which may jump, passes zero between
// low and high, to within a grain.
//
// It takes secant steps, which need a handful of calls where f is smooth, and
// bisects whenever two steps have not halved the bracket.
func findRoot(low, high float64, f func(float64) float64) float64 {
	onGrid := func(x float64) float64 { return math.RoundToEven(x/grain) * grain }
	low, high = onGrid(low), onGrid(high)
	fLow, fHigh := f(low), f(high)
	previous, fPrevious, latest, fLatest := low, fLow, high, fHigh
	older, old := math.Inf(1), math.Inf(1) // the bracket's width two steps ago, and one
	for {
		middle := onGrid((low + high) / 2)
		if middle <= low || middle >= high {
			return high
		}
		x := onGrid(latest - fLatest*(latest-previous)/(fLatest-fPrevious))
		if x == latest { // converged from one side: step over the root to close the bracket
			x -= math.Copysign(2*grain, fLatest)
		}
		if !(low < x && x < high) || high-low > older/2 && math.Abs(fLatest) > math.Abs(fPrevious)/4 {
			x = middle
		}
		older, old = old, high-low
		previous, fPrevious, latest, fLatest = latest, fLatest, x, f(x)
		switch {
		case fLatest == 0:
			return x
		case fLatest < 0:
			low = x
		default:
			high = x
		}
	}
}

// A stretch is a run of mass over which two curves are both straight.
type stretch struct {
	start, length float64
	a, riseA      float64 // the first curve's value at the start, and its gain by the end
	b, riseB      float64
}

// gaps returns b - a at the two ends of the stretch.
func (s stretch) gaps() (first, last float64) {
	return s.b - s.a, s.b - s.a + (s.riseB - s.riseA)
}

// stretches walks two curves together.
func stretches(a, b curve) iter.Seq[stretch] {
	return func(yield func(stretch) bool) {
		start := 0.0
		for i, j := 1, 1; i < len(a) && j < len(b); {
			p, q := &a[i-1], &b[j-1]
			end := min(a[i].start, b[j].start)
			i, j = i+oneIf(a[i].start == end), j+oneIf(b[j].start == end)
			length := end - start
			if !yield(stretch{start, length, p.at(start), float64(p.slope * length), q.at(start), float64(q.slope * length)}) {
				return
			}
			start = end
		}
	}
}

// costSlope returns a positive multiple of the derivative, in α, of
// ∫|source(u) - target(u - α)|^p du at α = 0. At a kink it is one of the slopes
// between the left and the right one.
//
// Raising α slides source's graph back along target's, so the derivative is the
// integral of the cost's slope along source's rises and jumps.
func costSlope(source, target curve, p float64) float64 {
	meanSlope := func(first, last float64) float64 { return first + last }
	if p != 2 {
		unit := widestGap(source, target)
		meanSlope = func(first, last float64) float64 { return powerSlope(first/unit, last/unit, p) }
	}
	var slope, a, b float64
	for s := range stretches(source, target) {
		if s.start > 0 && s.a > a {
			slope -= float64((s.a - a) * meanSlope(b-a, b-s.a))
		}
		if s.riseA > 0 {
			slope -= float64(s.riseA * meanSlope(s.gaps()))
		}
		a, b = s.a+s.riseA, s.b+s.riseB
	}
	if end := source[len(source)-1].value; end > a {
		slope -= float64((end - a) * meanSlope(b-a, b-end))
	}
	return slope
}

// widestGap returns the largest gap that costSlope meets. Dividing by it keeps
// high powers from overflowing, or all rounding to zero.
func widestGap(source, target curve) float64 {
	widest, b := grain, target[0].value
	for s := range stretches(source, target) {
		first, last := s.gaps()
		widest = max(widest, math.Abs(b-s.a), math.Abs(first), math.Abs(last))
		b = s.b + s.riseB
	}
	return max(widest, math.Abs(b-source[len(source)-1].value))
}

// powerSlope returns the slope of |x|^p's chord from x = first to last.
func powerSlope(first, last, p float64) float64 {
	if first*last <= 0 {
		if first == last {
			return 0
		}
		return (math.Pow(math.Abs(last), p) - math.Pow(math.Abs(first), p)) / (last - first)
	}
	return math.Copysign(p*meanPower(math.Abs(first), math.Abs(last), p-1), first)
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
