package lcot

import (
	"context"
	"math"
)

// align sets t.pieces to Q(u - α), where Q is t.quantile, for the shift α that
// minimises the cost ∫|source(u) - Q(u - α)|^p du. It returns α.
func (t *Map) align(source curve, p float64) (shift float64) {
	return t.alignUntil(context.Background(), source, p, 0)
}

// alignUntil is align, but stops when a step moves the shift by under precision. It
// gives up with a poor shift once ctx ends.
func (t *Map) alignUntil(ctx context.Context, source curve, p, precision float64) (shift float64) {
	// This shift makes the mean displacement zero. It is the paper's closed form,
	// and is optimal if the source is uniform and p is 2.
	shift = t.quantile.mean() - source.mean()
	if uniform := len(source) == 2 && source[0].slope == 1; !uniform || p != 2 {
		shift = t.search(ctx, source, p, precision, shift)
	}
	t.pieces = t.quantile.shifted(t.pieces, shift)
	return shift
}

// search looks for the shift at which the cost, which is convex, stops falling.
func (t *Map) search(ctx context.Context, source curve, p, precision, balanced float64) float64 {
	const widest = 0.75 // no optimal plan moves any mass by over half a turn
	previous := math.Inf(1)
	return findRoot(balanced-widest, balanced+widest, func(shift float64) float64 {
		if ctx.Err() != nil || math.Abs(shift-previous) < precision {
			return 0
		}
		previous = shift
		t.pieces = t.quantile.shifted(t.pieces, shift)
		return costSlope(source, t.pieces, p)
	})
}

// findRoot returns where a rising function, which may jump, passes zero between
// low and high, to within a massStep.
//
// It takes secant steps, which need a handful of calls where f is smooth, and
// bisects whenever a step has halved neither the bracket nor f.
func findRoot(low, high float64, f func(float64) float64) float64 {
	onGrid := func(x float64) float64 { return math.RoundToEven(x/massStep) * massStep }
	low, high = onGrid(low), onGrid(high)
	x, slope := onGrid((low+high)/2), 2.0 // as for two uniform measures
	previous, fPrevious := x, math.Inf(1)
	for {
		y, width := f(x), high-low
		switch {
		case math.Abs(y) <= massStep:
			return x
		case y < 0:
			low = x
		default:
			high = x
		}
		middle := onGrid((low + high) / 2)
		if middle <= low || middle >= high {
			return high
		}
		if x != previous {
			slope = (y - fPrevious) / (x - previous)
		}
		next := onGrid(x - y/slope)
		if next == x { // converged from one side: step over the root to close the bracket
			next -= math.Copysign(2*massStep, y)
		}
		if !(low < next && next < high) || high-low > 0.6*width && math.Abs(y) > math.Abs(fPrevious)/2 {
			next = middle
		}
		previous, fPrevious, x = x, y, next
	}
}

// costSlope returns a positive multiple of the derivative, in α, of
// ∫|source(u) - target(u - α)|^p du at α = 0. At a kink it is one of the slopes
// between the left and the right one.
//
// Raising α slides source's graph back along target's, so the derivative is the
// integral of the cost's slope along source's rises and jumps.
func costSlope(source, target curve, p float64) float64 {
	c := cost{p, 1}
	if p != 2 {
		c.unit = widestGap(source, target)
	}
	var slope float64
	a, b := source[0].value, target[0].value // where the previous interval ended
	for s := range intervals(source, target) {
		if s.a > a+4*massStep { // a jump, and not just rounding
			slope -= float64((s.a - a) * c.meanSlope(b-a, b-s.a))
		}
		if s.riseA > 0 {
			first, last := s.gaps()
			slope -= float64(s.riseA * c.meanSlope(first, last))
		}
		a, b = s.a+s.riseA, s.b+s.riseB
	}
	if end := source[len(source)-1].value; end > a {
		slope -= float64((end - a) * c.meanSlope(b-a, b-end))
	}
	return slope
}

// A cost is the function |x/unit|^p.
type cost struct{ p, unit float64 }

// meanSlope returns a fixed multiple of the slope of the cost's chord.
func (c cost) meanSlope(first, last float64) float64 {
	if c.p == 2 {
		return first + last
	}
	return c.powerSlope(first, last)
}

func (c cost) powerSlope(first, last float64) float64 {
	from, to := math.Abs(first)/c.unit, math.Abs(last)/c.unit
	switch {
	case first*last > 0:
		return math.Copysign(c.p*meanPower(from, to, c.p-1), first)
	case first == last:
		return 0
	}
	return (math.Pow(to, c.p) - math.Pow(from, c.p)) / (last - first) * c.unit
}

// widestGap returns the largest gap that costSlope meets. Dividing by it keeps
// high powers from overflowing, or all rounding to zero.
func widestGap(source, target curve) float64 {
	widest, b := massStep, target[0].value
	for s := range intervals(source, target) {
		first, last := s.gaps()
		widest = max(widest, math.Abs(b-s.a), math.Abs(first), math.Abs(last))
		b = s.b + s.riseB
	}
	return max(widest, math.Abs(b-source[len(source)-1].value))
}
