package lcot

import (
	"math"
	"slices"
)

// Observations returns how many observations went into m, or 0 if that is not
// known. Weights cannot tell, since they may be speeds or shares. The count is
// stored with a measure, and plays no part in any distance.
func (m Measure) Observations() int { return m.observations }

// WithObservations returns m with a count of observations; 0 or less is unknown.
func (m Measure) WithObservations(count int) Measure {
	if !m.IsZero() {
		m.observations = max(count, 0)
	}
	return m
}

// Add returns the measure that has the weights of both m and other, as if their
// observations had been gathered together. Atoms add to atoms, and a histogram to
// one with the same bins. Anything else fails with [ErrBadMeasure]. The zero Measure
// adds nothing. The sum has a count of observations only if both have one.
func (m Measure) Add(other Measure) (total Measure, err error) {
	const edgeRounding = 1e-12 // of a turn; an edge may have been through another unit
	switch {
	case m.IsZero():
		return other, nil
	case other.IsZero():
		return m, nil
	case !m.IsHistogram() && !other.IsHistogram():
		total, err = Atoms(slices.Concat(m.angles, other.angles), slices.Concat(m.weights, other.weights))
	case !m.IsHistogram():
		err = badMeasure("%d bins cannot be added to exact angles; give angles, without binning them", other.Len())
	case !other.IsHistogram():
		err = badMeasure("exact angles cannot be added to a histogram; gather them into its %d bins, the first from %v", m.Len(), m.firstEdge)
	case m.Len() != other.Len() || math.Abs(wrap(float64(m.firstEdge-other.firstEdge))) > edgeRounding:
		err = badMeasure("%d bins from %v cannot be added to %d bins from %v; use the same bins", other.Len(), other.firstEdge, m.Len(), m.firstEdge)
	default:
		weights := m.Weights()
		for i, weight := range other.weights {
			weights[i] += weight
		}
		total, err = HistogramFrom(m.firstEdge, weights)
	}
	if m.observations == 0 || other.observations == 0 {
		return total, err
	}
	return total.WithObservations(m.observations + min(other.observations, math.MaxInt-m.observations)), err
}
