package lcot

import "fmt"

// Interpolate returns the measure a share t of the way from a to b, for t from 0
// to 1. With [MetricCOT] the mass follows the optimal plan from a to b, for p = 2.
// With [MetricLCOT] it goes from a's map to b's, by the short way round.
//
// At t = 0 and 1 the result is a and b. Between, it is as for [Space.Barycenter].
func (s *Space) Interpolate(a, b Measure, t float64, metric Metric) (Measure, error) {
	if err := s.checkSingle("interpolation", a, b); err != nil {
		return Measure{}, err
	}
	switch {
	case metric != MetricLCOT && metric != MetricCOT:
		return Measure{}, fmt.Errorf("cannot interpolate by the metric %q: use lcot or cot", metric)
	case !(t >= 0 && t <= 1):
		return Measure{}, fmt.Errorf("t is %v; it must be from 0 to 1", t)
	case t == 0:
		return a, nil
	case t == 1:
		return b, nil
	}
	var from, to curve
	if metric == MetricCOT {
		from, to, _ = s.couple(a, b, 2)
	} else {
		from, to = s.mapOf(a, 2), s.mapOf(b, 2)
	}
	arcs := make([]arc, 0, len(from)+len(to))
	for way := range shortWays(from, to) {
		arcs = append(arcs, arc{way.a + t*(way.b-way.a), way.riseA + t*(way.riseB-way.riseA), way.length})
	}
	return s.assemble(arcs, fineGrid(a, b))
}
