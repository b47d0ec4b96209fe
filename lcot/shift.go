package lcot

import "math"

// align sets t.pieces to Q(u - α), where Q is t.quantile, for the shift α that
// minimises the cost ∫|source(u) - Q(u - α)|^p du. It returns α.
func (t *Map) align(source curve, p float64) (shift float64) {
	// This shift makes the mean displacement zero. It is the paper's closed form,
	// and is optimal if the source is uniform and p is 2.
	shift = t.quantile.mean() - source.mean()
	if uniform := len(source) == 2 && source[0].slope == 1; !uniform || p != 2 {
		shift = t.search(source, p, shift)
	}
	t.pieces = t.quantile.shifted(t.pieces, shift)
	return shift
}

func (t *Map) search(source curve, p, balanced float64) float64 {
	const reach = 0.75 // no optimal plan moves any mass by over half a turn
	return findRoot(balanced-reach, balanced+reach, func(shift float64) float64 {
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
