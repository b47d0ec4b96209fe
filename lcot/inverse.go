package lcot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Invert returns the measure that an embedding stands for: an atom of equal mass
// for each coordinate. It is within e.Residual of the embedded measure by
// [Space.COT] with p = 2.
func (s *Space) Invert(e Embedding) (Measure, error) {
	if err := s.checkSingle("the inverse embedding"); err != nil {
		return Measure{}, err
	}
	if len(e.Vector) != s.width {
		return Measure{}, fmt.Errorf("the vector has %d coordinates, and this space has %d", len(e.Vector), s.width)
	}
	atoms := make([]atom, s.width)
	for j, displacement := range e.Vector {
		centre := (float64(j) + 0.5) / float64(s.width)
		atoms[j] = atom{fraction(centre+float64(displacement)/levels) / s.folds, 1 / float64(s.width)}
	}
	return gather(atoms), nil
}

// InvertMap returns the measure onto which t carries the reference. That is the
// measure t was made from, up to rounding, with weights that sum to 1.
func (s *Space) InvertMap(t *Map) (Measure, error) {
	if err := s.checkSingle("the inverse embedding"); err != nil {
		return Measure{}, err
	}
	if len(t.pieces) == 0 {
		return Measure{}, badMeasure("the map is empty; fill it with MapInto")
	}
	arcs := make([]arc, len(t.pieces)-1)
	for i := range arcs {
		p, mass := t.pieces[i], t.pieces[i+1].start-t.pieces[i].start
		arcs[i] = arc{p.value, p.slope * mass, mass}
	}
	return s.assemble(arcs, t.grid)
}

// Rebin returns m as a histogram with the given first edge and number of bins. It
// keeps the total weight, shares a bin between the new bins that it overlaps, and
// gives an atom on an edge to the bin that starts there.
func (s *Space) Rebin(m Measure, firstEdge Angle, bins int) (Measure, error) {
	if err := s.checkSingle("re-binning", m); err != nil {
		return Measure{}, err
	}
	if bins < 1 || bins > MaxPoints {
		return Measure{}, fmt.Errorf("bins is %d; it must be from 1 to the limit of %d", bins, MaxPoints)
	}
	if !isFinite(float64(firstEdge)) {
		return Measure{}, fmt.Errorf("the first edge is %v; it must be finite", float64(firstEdge))
	}
	scale := m.scale
	if m.total < 0x1p-900 { // shares of such weights would round to zero
		scale = 0x1p900
	}
	arcs := make([]arc, m.Len())
	for i, weight := range m.weights {
		if m.IsHistogram() {
			width := 1 / float64(m.Len())
			arcs[i] = arc{float64(m.firstEdge)*s.folds + float64(i)*width, width, weight * scale}
		} else {
			arcs[i] = arc{float64(m.angles[i]) * s.folds, 0, weight * scale}
		}
	}
	return s.assemble(arcs, grid{Angle(fraction(float64(firstEdge))), bins})
}

// An arc is mass spread evenly from one angle onwards, or an atom if its width
// is zero. Angles are shares of the period.
type arc struct{ start, width, mass float64 }

// assemble makes a measure of arcs: a histogram on g, or atoms if g has no bins.
func (s *Space) assemble(arcs []arc, g grid) (Measure, error) {
	if g.bins == 0 {
		if m := s.atomsOf(arcs); m.Len() <= MaxPoints {
			return m, nil
		}
		g.bins = MaxPoints
	}
	weights := make([]float64, g.bins)
	for _, a := range arcs {
		a.start = fraction(a.start - float64(g.firstEdge)*s.folds)
		a.addTo(weights)
	}
	return HistogramFrom(g.firstEdge, weights)
}

// addTo adds the arc's mass to the bins that it covers.
func (a arc) addTo(bins []float64) {
	position := func(angle float64) float64 {
		x := angle * float64(len(bins))
		if edge := math.Round(x); math.Abs(x-edge) < 1e-9 { // or rounding would put a trace of mass in the next bin
			return edge
		}
		return x
	}
	low, high := position(a.start), position(a.start+a.width)
	if high <= low {
		bins[int(low)%len(bins)] += a.mass
		return
	}
	for edge := math.Floor(low); edge < high; edge++ {
		bins[int(edge)%len(bins)] += a.mass * ((min(high, edge+1) - max(low, edge)) / (high - low))
	}
}

// atomsOf makes atoms of arcs that have no width, with weights that sum to 1. It
// merges those that differ only by rounding, and rounds their angles to 1e-10 degrees,
// so that the mean of 350° and 10° is one atom at 0°.
func (s *Space) atomsOf(arcs []arc) Measure {
	const noise, ticks = 1e-12, 360e10
	atoms := make([]atom, len(arcs))
	for i, a := range arcs {
		atoms[i] = atom{fraction(a.start+noise) - noise, a.mass}
	}
	slices.SortFunc(atoms, func(a, b atom) int { return cmp.Compare(a.angle, b.angle) })
	leader := math.Inf(-1)
	for i, a := range atoms {
		if a.angle-leader > noise {
			leader = a.angle
		}
		atoms[i].angle = math.Round(max(leader, 0)/s.folds*ticks) / ticks
	}
	m := gather(atoms)
	for i := range m.weights {
		m.weights[i] /= m.total
	}
	m.total = sum(m.weights, 1)
	return m
}

// fineBins is the fewest bins that an average of histograms is given.
const fineBins = 1440

// fineGrid returns the grid for an average of measures: the finest of their
// grids, subdivided. It has no bins if they are all atoms.
func fineGrid(measures ...Measure) (finest grid) {
	for _, m := range measures {
		if g := m.grid(); g.bins > finest.bins {
			finest = g
		}
	}
	if finest.bins > 0 {
		finest.bins *= (fineBins + finest.bins - 1) / finest.bins
	}
	return finest
}
