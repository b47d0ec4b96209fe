package lcot_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

// sure returns the value of a call that a test expects to succeed.
func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	plain = sure(lcot.NewSpace(lcot.Config{}))
	axial = sure(lcot.NewSpace(lcot.Config{Axial: true}))
)

func bins(weights ...float64) lcot.Measure { return sure(lcot.Histogram(weights)) }

func atTurns(angles ...lcot.Angle) lcot.Measure { return sure(lcot.Atoms(angles, nil)) }

func atDegrees(degrees ...float64) lcot.Measure {
	angles := make([]lcot.Angle, len(degrees))
	for i, x := range degrees {
		angles[i] = lcot.Degrees.Direction(x)
	}
	return atTurns(angles...)
}

func vonMises(n int, centre, kappa float64) lcot.Measure {
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = math.Exp(kappa * (math.Cos(2*math.Pi*((float64(i)+0.5)/float64(n)-centre)) - 1))
	}
	return bins(weights...)
}

func wantNear[T ~float64](t *testing.T, what string, got, want, tolerance T) {
	t.Helper()
	if !(math.Abs(float64(got-want)) <= float64(tolerance)) {
		t.Errorf("%s = %.15g, want %.15g within %g", what, float64(got), float64(want), float64(tolerance))
	}
}

func wantAtMost[T ~float64](t *testing.T, what string, got, limit T) {
	t.Helper()
	if got > limit || math.IsNaN(float64(got)) {
		t.Errorf("%s = %.15g, want at most %.15g", what, float64(got), float64(limit))
	}
}

// wantSameMass checks that two measures differ by little transport.
func wantSameMass(t *testing.T, s *lcot.Space, what string, got, want lcot.Measure, tolerance lcot.Angle) {
	t.Helper()
	wantAtMost(t, "W1 error of "+what, sure(s.COT(got, want, 1)).Distance, tolerance)
}

func shortArc[T ~float64](x T) T { return x - T(math.Round(float64(x))) }

// dice draws spaces and measures, the awkward kinds as often as the usual ones.
// It uses exact arithmetic only, so a seed gives the same bits everywhere.
type dice struct{ *rand.Rand }

func seeded(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 1))} }

// forSeeds runs a property on n seeds, and stops at the first that fails.
func forSeeds(t *testing.T, n int, property func(d dice)) {
	t.Helper()
	for seed := range uint64(n) {
		property(seeded(seed))
		if t.Failed() {
			t.Fatalf("failed with seed %d", seed)
		}
	}
}

func oneOf[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d dice) power() float64 { return oneOf(d, 1, 1.5, 2, 2, 3) }

func (d dice) angle() lcot.Angle {
	return oneOf(d, lcot.Angle(d.Float64()), lcot.Angle(d.Float64()), lcot.Angle(d.IntN(8))/8, lcot.Angle(d.IntN(36))/36)
}

func (d dice) weights(n int) []float64 {
	draw := oneOf(d,
		d.Float64,
		func() float64 { return float64(d.IntN(3)) },
		func() float64 { return float64(d.IntN(10) / 9) },
		func() float64 { return math.Ldexp(d.Float64(), -d.IntN(80)) },
	)
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = draw()
	}
	weights[d.IntN(n)] = 1
	return weights
}

func (d dice) histogram() lcot.Measure {
	return sure(lcot.HistogramFrom(oneOf(d, 0, d.angle()), d.weights(oneOf(d, 1, 2, 3, 8, 16, 36, 100))))
}

func (d dice) atoms(most int) lcot.Measure {
	angles := make([]lcot.Angle, 1+d.IntN(most))
	for i := range angles {
		angles[i] = d.angle()
	}
	return sure(lcot.Atoms(angles, d.weights(len(angles))))
}

func (d dice) measure() lcot.Measure {
	if d.IntN(2) == 0 {
		return d.histogram()
	}
	return d.atoms(oneOf(d, 3, 30))
}

func (d dice) measures(n int) []lcot.Measure {
	measures := make([]lcot.Measure, n)
	for i := range measures {
		measures[i] = d.measure()
	}
	return measures
}

func (d dice) reference() lcot.Measure {
	weights := make([]float64, 1+d.IntN(12))
	for i := range weights {
		weights[i] = float64(1 + d.IntN(20))
	}
	return sure(lcot.HistogramFrom(oneOf(d, 0, d.angle()), weights))
}

func (d dice) space() *lcot.Space {
	return sure(lcot.NewSpace(lcot.Config{
		Dims:      oneOf(d, 0, 0, 1, 2, 7, 100, 1000),
		Axial:     d.IntN(3) == 0,
		Reference: oneOf(d, lcot.Measure{}, d.reference()),
	}))
}

// slowQuantile is Q(u) straight from its definition, for a space that is not axial.
func slowQuantile(m lcot.Measure) func(u float64) float64 {
	weights, total := m.Weights(), 0.0
	for _, w := range weights {
		total += w
	}
	return func(u float64) float64 {
		turns := math.Floor(u)
		rest, i := (u-turns)*total, 0
		for ; i < len(weights)-1 && rest >= weights[i]; i++ {
			rest -= weights[i]
		}
		if m.IsHistogram() {
			return turns + m.FirstEdge().Turns() + (float64(i)+min(rest/weights[i], 1))/float64(len(weights))
		}
		return turns + m.Angle(i).Turns()
	}
}

// slowMap is T(u) = Q(u - E + ½) for the uniform reference.
func slowMap(m lcot.Measure) func(u float64) float64 {
	var moment, total float64
	for i, w := range m.Weights() {
		angle := m.Angle(i).Turns()
		if m.IsHistogram() {
			angle = m.FirstEdge().Turns() + (float64(i)+0.5)/float64(m.Len())
		}
		moment, total = moment+w*angle, total+w
	}
	quantile := slowQuantile(m)
	return func(u float64) float64 { return quantile(u - moment/total + 0.5) }
}

// average is the midpoint rule on [0, 1).
func average(points int, f func(u float64) float64) (mean float64) {
	for i := range points {
		mean += f((float64(i)+0.5)/float64(points)) / float64(points)
	}
	return mean
}
