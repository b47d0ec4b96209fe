package lcot

import "math"

// Align returns the rotation, in [0, Period), that brings the orbit's measure
// nearest to m, and their distance there. Of rotations that fit equally well it
// returns the smallest. If the distance is sure to exceed bound, it gives up early
// and ok is false; the bound has no other effect on the result.
//
// That least distance is the same by COT₂ and by the LCOT of the uniform reference.
// It is the root of the least g: LCOT² is at most g, as wrapping only shortens, and
// at least COT₂², which at any rotation is a value of g plus a square.
func (o *Orbit) Align(m Measure, bound Angle) (rotation, distance Angle, ok bool) {
	if m.IsZero() {
		return 0, 0, false
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.quantile = quantile(w.quantile, m, o.space.folds)
	a := aligner{orbit: o, other: w.quantile, mean: w.quantile.mean()}
	a.concavity = (1 - o.quantile.leastSlope()) * (1 - w.quantile.leastSlope())
	if scaled := float64(bound) * o.space.folds; scaled < 0.5 {
		if a.run(scaled*scaled*(1+1e-8) + costRounding); a.best.cost > a.ceiling {
			return 0, 0, false
		}
	}
	a.run(math.Inf(1))
	return o.space.unfold(a.best.rotation), o.space.unfold(math.Sqrt(max(a.best.cost, 0))), true
}

// An aligner finds the least g by branch and bound.
//
// The second derivative of g is 2∫T₁′T₂′ - 2. If the maps' slopes are at least a
// and b, then ∫(T₁′ - a)(T₂′ - b) ≥ 0 makes that at least -2(1 - a)(1 - b). So g
// lies above a parabola through each sample, which bounds it between two samples.
type aligner struct {
	orbit     *Orbit
	other     curve
	mean      float64
	concavity float64 // (1 - a)(1 - b)

	ceiling float64 // if finite, the search only asks whether g gets this low
	best    sample
}

func (a *aligner) run(ceiling float64) {
	a.ceiling, a.best = ceiling, sample{cost: math.Inf(1)}
	const arcs = 8
	var ends [arcs + 1]sample
	for i := range arcs {
		ends[i] = a.try(float64(i) / arcs)
	}
	ends[arcs] = sample{1, ends[0].cost, ends[0].slope}
	first := int(a.best.rotation*arcs) + arcs - 1 // next to the best, where the least is likeliest
	for i := range arcs {
		a.search(ends[(first+i)%arcs], ends[(first+i)%arcs+1])
	}
}

// toBeat returns the cost below which a rotation replaces the best so far. A
// clearly smaller rotation needs only to tie with it.
func (a *aligner) toBeat(rotation float64) float64 {
	tie := 1e-15 + float64(1e-9*min(a.best.cost, 1))
	if rotation < a.best.rotation-1e-3 {
		return a.best.cost + tie
	}
	return a.best.cost - tie
}

func (a *aligner) try(rotation float64) sample {
	s := a.orbit.sample(a.other, a.mean, rotation)
	if s.cost < a.toBeat(rotation) {
		a.best = s
	}
	return s
}

// search looks for a better rotation between two samples.
func (a *aligner) search(left, right sample) {
	width := right.rotation - left.rotation
	if width < negligible || a.best.cost <= a.ceiling && isFinite(a.ceiling) {
		return
	}
	// Each parabola is concave, so the bound is least at an end or where they cross.
	parabola := func(s sample, x float64) float64 { return s.cost + float64(x*(s.slope-float64(a.concavity*x))) }
	cross := (left.cost - parabola(right, -width)) / (right.slope - left.slope + float64(2*a.concavity*width))
	if !(cross >= 0 && cross <= width) {
		cross = width / 2
	}
	least := max(min(left.cost, right.cost, parabola(left, cross), parabola(right, cross-width)), 0)
	if least > a.ceiling || least >= a.toBeat(left.rotation) {
		return
	}
	middle := a.try(left.rotation + min(max(cross, width/64), width-width/64))
	if middle.slope < 0 {
		a.search(middle, right)
		a.search(left, middle)
	} else {
		a.search(left, middle)
		a.search(middle, right)
	}
}
