package lcot_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lcotdb/lcotdb/lcot"
)

// fineBin is the most that spreading an average over its bins can move mass.
const fineBin = 1.0 / 1440

func TestInverseRecoversTheMeasure(t *testing.T) {
	forSeeds(t, 1000, func(d dice) {
		s, m := d.space(), d.measure()
		e := sure(s.Embed(m))
		wantAtMost(t, "error of the vector's inverse", sure(s.COT(sure(s.Invert(e)), m, 2)).Distance, e.Residual)

		var transport lcot.Map
		s.MapInto(&transport, m, e.Shift)
		back := sure(s.InvertMap(&transport))
		wantSameMass(t, s, "the map's inverse", back, m, 1e-12)
		if m.IsHistogram() {
			for i, want := range shares(m) {
				wantNear(t, "a bin", back.Weight(i), want, min(1e-14, 1e300*want))
			}
		}
	})
}

func TestRebin(t *testing.T) {
	for name, c := range map[string]struct {
		space     *lcot.Space
		measure   lcot.Measure
		firstEdge lcot.Angle
		want      []float64
	}{
		"coarser":        {plain, bins(3, 0, 1, 8), 0, []float64{3, 9}},
		"finer":          {plain, bins(3, 0, 1), 0, []float64{1.5, 1.5, 0, 0, 0.5, 0.5}},
		"centred":        {plain, bins(4, 0, 2, 8), -0.125, []float64{6, 2, 1, 5}},
		"one bin":        {plain, bins(4, 0, 2, 8).Rotate(0.125), 0, []float64{14}},
		"atoms on edges": {plain, atDegrees(0, 72, 144, 216, 288, 359.9), 0, []float64{1, 1, 1, 1, 2}},
		"axial atoms":    {axial, atDegrees(10, 190, 100, 350), 0, []float64{2, 1, 1}},
		"axial centred":  {axial, bins(4, 0, 2, 8), -22.5 * lcot.Degree, []float64{6, 2, 1, 5}},
	} {
		got := sure(c.space.Rebin(c.measure, c.firstEdge, len(c.want)))
		if !got.Equal(sure(lcot.HistogramFrom(c.firstEdge, c.want))) {
			t.Errorf("%s: got %v from %v, want %v", name, got.Weights(), got.FirstEdge(), c.want)
		}
	}
	forSeeds(t, 500, func(d dice) {
		s, m, n := d.space(), d.measure(), 1+d.IntN(400)
		wantSameMass(t, s, "the new bins", sure(s.Rebin(m, d.angle(), n)), m, s.Period()/lcot.Angle(n))
	})
}

func TestBarycenterOfDirections(t *testing.T) {
	for _, c := range []struct {
		space            *lcot.Space
		degrees, weights []float64
		want             float64
	}{
		{plain, []float64{144, 216}, nil, 180},
		{plain, []float64{350, 10}, nil, 0},
		{plain, []float64{40, 40, 40}, nil, 40},
		{plain, []float64{340, 20, 180}, []float64{1, 3, 0}, 10},
		{plain, []float64{0, 110, 250, 0}, nil, 0},
		{plain, slices.Repeat([]float64{350, 30}, 1100), nil, 10}, // sampled
		{axial, []float64{170, 190}, nil, 0},
		{axial, []float64{320, 160}, nil, 150},
		{sure(lcot.NewSpace(lcot.Config{Reference: bins(1, 5, 2)})), []float64{350, 10}, nil, 0},
	} {
		var measures []lcot.Measure
		for _, x := range c.degrees {
			measures = append(measures, atDegrees(x))
		}
		if got := sure(c.space.Barycenter(t.Context(), measures, c.weights)); !got.Equal(atDegrees(c.want)) {
			t.Errorf("the barycenter of %v is %v at %v, want all at %v°", c.degrees[:2], got.Weights(), got.Angles(), c.want)
		}
	}
}

func TestBarycenterOfCopiesIsTheMeasure(t *testing.T) {
	forSeeds(t, 200, func(d dice) {
		s, m := d.space(), d.measure()
		wantSameMass(t, s, "the barycenter", sure(s.Barycenter(t.Context(), []lcot.Measure{m, m, m}, d.weights(3))), m, 1e-11)
	})
}

// The oracle tries every lift of the maps' values at each of many masses.
func TestBarycenterIsThePointwiseFrechetMean(t *testing.T) {
	const points = 2000
	forSeeds(t, 60, func(d dice) {
		measures, weights := d.measures(3), []float64{0.5, 0.3, 0.2}
		var maps []func(float64) float64
		for k := range measures {
			measures[k] = measures[k].Rotate(lcot.Angle(d.Float64()))
			maps = append(maps, slowMap(measures[k]))
		}
		means := make([]lcot.Angle, points)
		for i := range means {
			u, least := (float64(i)+0.5)/points, math.Inf(1)
			for lifts := range 9 {
				values := []float64{maps[0](u), maps[1](u) + float64(lifts%3-1), maps[2](u) + float64(lifts/3-1)}
				if mean, cost := stat.PopMeanVariance(values, weights); cost < least {
					means[i], least = lcot.Angle(mean), cost
				}
			}
		}
		wantSameMass(t, plain, "the barycenter", sure(plain.Barycenter(t.Context(), measures, weights)), atTurns(means...), fineBin+1.0/points)
	})
}

func TestSampledBarycenterIsCloseToTheExactOne(t *testing.T) {
	forSeeds(t, 5, func(d dice) {
		s, few := d.space(), []lcot.Measure{d.histogram(), vonMises(36, d.Float64(), 3), d.measure()}
		weights := []float64{0.5, 0.3, 0.2}
		exact := sure(s.Barycenter(t.Context(), few, weights))
		sampled := sure(s.Barycenter(t.Context(), slices.Repeat(few, 200), slices.Repeat(weights, 200)))
		wantSameMass(t, s, "the sampled barycenter", sampled, exact, fineBin)
	})
}

func TestLCOTInterpolationIsABarycenter(t *testing.T) {
	forSeeds(t, 300, func(d dice) {
		s, a, b, share := d.space(), d.measure(), d.measure().Rotate(lcot.Angle(d.Float64())), d.Float64()
		want := sure(s.Barycenter(t.Context(), []lcot.Measure{a, b}, []float64{1 - share, share}))
		wantSameMass(t, s, "the interpolation", sure(s.Interpolate(a, b, share, lcot.MetricLCOT)), want, 1e-8)
	})
}

func TestCOTInterpolationIsAGeodesic(t *testing.T) {
	forSeeds(t, 300, func(d dice) {
		s, a, b, share := d.space(), d.measure(), d.measure(), lcot.Angle(d.Float64())
		between, whole := sure(s.Interpolate(a, b, float64(share), lcot.MetricCOT)), sure(s.COT(a, b, 2)).Distance
		tolerance := lcot.Angle(rounding)
		if between.IsHistogram() {
			tolerance = fineBin
		}
		wantNear(t, "distance from a", sure(s.COT(a, between, 2)).Distance, share*whole, tolerance)
		wantNear(t, "distance to b", sure(s.COT(between, b, 2)).Distance, (1-share)*whole, tolerance)
	})
}

func TestInterpolationTakesTheShortWay(t *testing.T) {
	for _, metric := range []lcot.Metric{lcot.MetricLCOT, lcot.MetricCOT} {
		for share, want := range map[float64]float64{0: 340, 0.25: 350, 0.5: 0, 1: 20} {
			if got := sure(plain.Interpolate(atDegrees(340), atDegrees(20), share, metric)); !got.Equal(atDegrees(want)) {
				t.Errorf("%s at t = %v: %v at %v, want all at %v°", metric, share, got.Weights(), got.Angles(), want)
			}
		}
	}
	// With no short way, the paper's formula sends half the mass each way.
	opposite := []lcot.Measure{atDegrees(10), atDegrees(190)}
	wantSameMass(t, plain, "the interpolation", sure(plain.Interpolate(opposite[0], opposite[1], 0.5, lcot.MetricLCOT)), atDegrees(100, 280), 1e-12)
	wantSameMass(t, plain, "the barycenter", sure(plain.Barycenter(t.Context(), opposite, nil)), atDegrees(100, 280), 1e-12)
}
