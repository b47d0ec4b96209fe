package lcot

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ErrBadMeasure is wrapped by every refusal of a measure.
var ErrBadMeasure = errors.New("bad measure")

// MaxPoints is the most bins or distinct angles that a measure may have.
const MaxPoints = 1 << 20

// A Measure is a distribution of mass on the circle: either a histogram of equal
// bins, with the mass spread evenly inside each, or atoms, which are weighted
// angles. It keeps its weights as given, and counts only their proportions.
//
// A Measure owns its data and never changes, so it is safe to copy and share.
// The zero Measure holds nothing, and is refused wherever a measure is needed.
type Measure struct {
	weights   []float64
	angles    []Angle // ascending, in [0, 1); nil for a histogram
	firstEdge Angle   // in [0, 1)
	scale     float64 // a power of two that keeps total in range; nearly always 1
	total     float64 // the sum of weight*scale, in order

	observations int // 0 when unknown
}

// Histogram returns the measure whose bin i of n covers i/n to (i+1)/n of a
// turn. Weights must be finite and not negative, and one must be positive.
func Histogram(weights []float64) (Measure, error) {
	return HistogramFrom(0, weights)
}

// HistogramFrom is like [Histogram], with the first bin starting at firstEdge.
func HistogramFrom(firstEdge Angle, weights []float64) (Measure, error) {
	if len(weights) > MaxPoints {
		return Measure{}, badMeasure("%d bins are over the limit of %d", len(weights), MaxPoints)
	}
	if !isFinite(float64(firstEdge)) {
		return Measure{}, badMeasure("the first edge is %v; it must be finite", float64(firstEdge))
	}
	scale, total, err := weigh(weights)
	if err != nil {
		return Measure{}, badMeasure("%v", err)
	}
	own := make([]float64, len(weights))
	copy(own, weights)
	return Measure{weights: own, firstEdge: Angle(fraction(float64(firstEdge))), scale: scale, total: total}, nil
}

// Atoms returns the measure with weights[i] at angles[i], or with 1 at each
// angle if weights is nil. It reduces the angles to [0, 1) turn, sorts them, and
// adds up the weights of equal ones. Without weights, each angle counts as one of
// the measure's [Measure.Observations].
func Atoms(angles []Angle, weights []float64) (Measure, error) {
	if len(angles) == 0 {
		return Measure{}, badMeasure("there are no angles")
	}
	observations := 0
	if weights == nil {
		observations = len(angles)
		weights = slices.Repeat([]float64{1}, len(angles))
	}
	if len(weights) != len(angles) {
		return Measure{}, badMeasure("there are %d angles but %d weights", len(angles), len(weights))
	}
	if _, _, err := weigh(weights); err != nil {
		return Measure{}, badMeasure("%v", err)
	}
	atoms := make([]atom, len(angles))
	for i, angle := range angles {
		if !isFinite(float64(angle)) {
			return Measure{}, badMeasure("angle %d of %d is %v; it must be finite", i+1, len(angles), float64(angle))
		}
		atoms[i] = atom{fraction(float64(angle)), weights[i]}
	}
	m := gather(atoms)
	if m.Len() > MaxPoints {
		return Measure{}, badMeasure("%d distinct angles are over the limit of %d; bin them", m.Len(), MaxPoints)
	}
	return m.WithObservations(observations), nil
}

type atom struct{ angle, weight float64 }

// gather sorts and merges valid atoms into a measure.
func gather(atoms []atom) Measure {
	// Ordering by weight too makes the sums independent of the caller's order.
	slices.SortFunc(atoms, func(a, b atom) int {
		if a.angle != b.angle {
			return cmp.Compare(a.angle, b.angle)
		}
		return cmp.Compare(a.weight, b.weight)
	})
	distinct := 1
	for i := range atoms[1:] {
		distinct += oneIf(atoms[i].angle != atoms[i+1].angle)
	}
	m := Measure{weights: make([]float64, distinct), angles: make([]Angle, distinct)}
	m.merge(atoms, 1)
	if slices.Contains(m.weights, math.Inf(1)) {
		m.merge(atoms, shrink)
	}
	m.scale, m.total = sumInRange(m.weights, sum(m.weights, 1))
	return m
}

func (m *Measure) merge(sorted []atom, scale float64) {
	clear(m.weights)
	last := 0
	for i, a := range sorted {
		if i > 0 && a.angle != sorted[i-1].angle {
			last++
		}
		m.angles[last] = Angle(a.angle)
		m.weights[last] += float64(a.weight * scale)
	}
}

// weigh validates weights and returns a measure's scale and total.
func weigh(weights []float64) (scale, total float64, err error) {
	for i, w := range weights {
		if !(w >= 0 && w <= math.MaxFloat64) {
			return 0, 0, fmt.Errorf("weight %d of %d is %v; it must be finite and not negative", i+1, len(weights), w)
		}
		total += w
	}
	switch {
	case len(weights) == 0:
		return 0, 0, errors.New("there are no bins")
	case total == 0:
		return 0, 0, errors.New("the total mass is zero; at least one weight must be positive")
	}
	scale, total = sumInRange(weights, total)
	return scale, total, nil
}

// shrink brings any sum of finite weights back into range.
const shrink = 0x1p-64

// sumInRange adds up weights again, scaled down, if their plain sum overflowed.
func sumInRange(weights []float64, plainSum float64) (scale, total float64) {
	if plainSum > math.MaxFloat64 {
		return shrink, sum(weights, shrink)
	}
	return 1, plainSum
}

func sum(weights []float64, scale float64) (total float64) {
	for _, w := range weights {
		total += float64(w * scale)
	}
	return total
}

func badMeasure(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrBadMeasure, fmt.Sprintf(format, args...))
}

// IsZero reports whether m is the zero Measure.
func (m Measure) IsZero() bool { return len(m.weights) == 0 }

// IsHistogram reports whether m is a histogram, and not atoms or zero.
func (m Measure) IsHistogram() bool { return m.angles == nil && !m.IsZero() }

// Len returns the number of bins or atoms.
func (m Measure) Len() int { return len(m.weights) }

// Weight returns the weight of bin or atom i, as it was given.
func (m Measure) Weight(i int) float64 { return m.weights[i] }

// mass returns the share of the whole that bin or atom i holds.
func (m Measure) mass(i int) float64 { return m.weights[i] * m.scale / m.total }

// Angle returns the place of atom i or the centre of bin i, in [0, 1) turn. It
// takes the bins to span a full turn, which they do not in an axial [Space].
func (m Measure) Angle(i int) Angle {
	if m.angles != nil {
		return m.angles[i]
	}
	return Angle(fraction(float64(m.firstEdge) + (float64(i)+0.5)/float64(m.Len())))
}

// Weights returns a copy of every [Measure.Weight].
func (m Measure) Weights() []float64 { return slices.Clone(m.weights) }

// Angles returns a copy of every [Measure.Angle].
func (m Measure) Angles() []Angle {
	angles := make([]Angle, m.Len())
	for i := range angles {
		angles[i] = m.Angle(i)
	}
	return angles
}

// FirstEdge returns where a histogram's first bin starts, in [0, 1) turn. It is
// zero for atoms.
func (m Measure) FirstEdge() Angle { return m.firstEdge }

// Rotate returns m with by added to all its angles, or the zero Measure if by
// is not finite.
func (m Measure) Rotate(by Angle) Measure {
	if m.IsZero() || !isFinite(float64(by)) {
		return Measure{}
	}
	turn := math.Mod(float64(by), 1)
	if m.IsHistogram() {
		m.firstEdge = Angle(fraction(float64(m.firstEdge) + turn))
		return m
	}
	atoms := make([]atom, m.Len())
	for i, angle := range m.angles {
		atoms[i] = atom{fraction(float64(angle) + turn), m.weights[i]}
	}
	return gather(atoms).WithObservations(m.observations)
}

// Equal reports whether m and other hold the same weights at the same places.
// Measures whose weights differ by a factor are at distance zero, yet not Equal.
// Their counts of observations are not compared.
func (m Measure) Equal(other Measure) bool {
	return m.firstEdge == other.firstEdge && slices.Equal(m.weights, other.weights) && slices.Equal(m.angles, other.angles)
}
