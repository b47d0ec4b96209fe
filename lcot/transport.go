package lcot

import (
	"fmt"
	"math"
)

// LCOT returns the continuous LCOT distance between a and b for the cost |x|^p,
// where p ≥ 1. Both maps are the ones that are optimal for that cost.
func (s *Space) LCOT(a, b Measure, p float64) (Angle, error) {
	if err := s.checkPair("the continuous LCOT", a, b, p); err != nil {
		return 0, err
	}
	first, second := workspaces.Get().(*workspace), workspaces.Get().(*workspace)
	defer workspaces.Put(first)
	defer workspaces.Put(second)
	s.solve(&first.Map, a, p)
	s.solve(&second.Map, b, p)
	return s.unfold(powerDistance(first.pieces, second.pieces, p)), nil
}

// A Transport is an optimal way to move one measure onto another, as found by
// [Space.COT]. It owns its data and is safe for concurrent use.
type Transport struct {
	// Distance is the p-th root of the cost: the Wasserstein distance.
	Distance Angle
	// Shift is the paper's α: the mass at rank u in the source goes to rank u - α
	// in the target. Ranks count from 0 for atoms, and from a histogram's first edge.
	Shift float64
	// Cut is a point that no mass crosses. With the circle cut open there, the
	// transport is the monotone one of the line. Between two sets of atoms it may
	// have to fall on one, whose mass then lies at both ends of the line.
	Cut Angle

	source, target curve
	folds          float64
}

// COT solves circular optimal transport from a to b for the cost |x|^p, where
// p ≥ 1. The space's reference plays no part. Where several plans are optimal, as
// they can be between atoms or for p = 1, it returns one of them.
func (s *Space) COT(a, b Measure, p float64) (Transport, error) {
	if err := s.checkPair("optimal transport", a, b, p); err != nil {
		return Transport{}, err
	}
	source, target, shift := s.couple(a, b, p)
	return Transport{
		Distance: s.unfold(powerDistance(source, target, p)),
		Shift:    shift,
		Cut:      s.unfold(fraction(cutPoint(source, target))),
		source:   source,
		target:   target,
		folds:    s.folds,
	}, nil
}

// couple returns two curves such that an optimal plan moves source(u) to target(u).
func (s *Space) couple(a, b Measure, p float64) (source, target curve, shift float64) {
	source = quantile(nil, a, s.folds)
	t := Map{quantile: quantile(nil, b, s.folds)}
	shift = t.align(source, p)
	return source, t.pieces, shift
}

// Apply is the Monge map: it returns where the mass at x goes, in [0, Period). A
// plan may split an atom, and Apply then follows the middle of its mass. It is NaN
// for the zero Transport, or if x is not finite.
func (t Transport) Apply(x Angle) Angle {
	if t.source == nil || !isFinite(float64(x)) {
		return Angle(math.NaN())
	}
	const noise = 1e-14 // so that an atom's own angle finds it
	first := t.source[0].value
	below := first + fraction(float64(x)*t.folds-first+noise) - 2*noise
	u := fraction((t.source.rank(below) + t.source.rank(below+2*noise)) / 2)
	return Angle(fraction(t.target[t.target.find(u)].at(u)) / t.folds)
}

// cutPoint returns an angle at which the graphs of two coupled curves meet, their
// jumps included. It prefers the middle of the widest arc that both jump over.
func cutPoint(source, target curve) (cut float64) {
	var a, b float64 // where the previous interval ended
	for s := range intervals(source, target) {
		if s.length > negligible {
			a, b = s.a+s.riseA-1, s.b+s.riseB-1
		}
	}
	widest := math.Inf(-1)
	for s := range intervals(source, target) {
		if s.length <= negligible {
			continue
		}
		if low, high := max(a, b), min(s.a, s.b); high-low > widest {
			cut, widest = (low+high)/2, high-low
		}
		width := 0.0
		if s.riseA == 0 || s.riseB == 0 {
			width = -1e-9 // cut through an atom only if there is no other place
		}
		if first, last := s.gaps(); first*last < 0 && width > widest {
			cut, widest = s.a+s.riseA*first/(first-last), width
		}
		a, b = s.a+s.riseA, s.b+s.riseB
	}
	return cut
}

func (s *Space) checkPair(operation string, a, b Measure, p float64) error {
	if err := checkPower(p); err != nil {
		return err
	}
	return s.checkSingle(operation, a, b)
}

func checkPower(p float64) error {
	if !isFinite(p) || p < 1 {
		return fmt.Errorf("p is %v; it must be finite and at least 1", p)
	}
	return nil
}
