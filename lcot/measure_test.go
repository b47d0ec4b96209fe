package lcot_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

func errorOf[T any](_ T, err error) error { return err }

func wantRefusals(t *testing.T, kind error, refusals map[string]error) {
	t.Helper()
	for words, err := range refusals {
		if err == nil || !strings.Contains(err.Error(), words) || kind != nil && !errors.Is(err, kind) {
			t.Errorf("got %v, want an error of kind %v that says %q", err, kind, words)
		}
	}
}

func TestBadMeasures(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	many := make([]lcot.Angle, lcot.MaxPoints+1)
	for i := range many {
		many[i] = lcot.Angle(i) / lcot.Angle(len(many))
	}
	wantRefusals(t, lcot.ErrBadMeasure, map[string]error{
		"no bins":                    errorOf(lcot.Histogram(nil)),
		"weight 2 of 2 is NaN":       errorOf(lcot.Histogram([]float64{1, nan})),
		"weight 1 of 1 is +Inf":      errorOf(lcot.Histogram([]float64{inf})),
		"weight 2 of 3 is -1e-300":   errorOf(lcot.Histogram([]float64{5, -1e-300, 1})),
		"total mass is zero":         errorOf(lcot.Histogram([]float64{0, 0})),
		"1048577 bins are over":      errorOf(lcot.Histogram(make([]float64, lcot.MaxPoints+1))),
		"first edge is NaN":          errorOf(lcot.HistogramFrom(lcot.Angle(nan), []float64{1})),
		"no angles":                  errorOf(lcot.Atoms(nil, nil)),
		"1 angles but 2 weights":     errorOf(lcot.Atoms([]lcot.Angle{0}, []float64{1, 1})),
		"angle 2 of 2 is +Inf":       errorOf(lcot.Atoms([]lcot.Angle{0, lcot.Angle(inf)}, nil)),
		"weight 2 of 2 is -1":        errorOf(lcot.Atoms([]lcot.Angle{0, 0}, []float64{2, -1})),
		"1048577 distinct angles":    errorOf(lcot.Atoms(many, nil)),
		"it is empty":                errorOf(plain.Embed(lcot.Measure{})),
		"measure 2 of 2":             errorOf(plain.Exact(bins(1), bins(1).Rotate(lcot.Angle(nan)))),
		"must be a histogram":        errorOf(lcot.NewSpace(lcot.Config{Reference: atTurns(0)})),
		"bin 2 of 3 in the referenc": errorOf(lcot.NewSpace(lcot.Config{Reference: bins(1, 0, 1)})),
	})
}

func TestAtomsAreWrappedSortedAndMerged(t *testing.T) {
	m := sure(lcot.Atoms([]lcot.Angle{0.75, -1e-20, 1, 0.5, -0.25, 0, 2.125}, []float64{1, 2, 3, 0, 5, 6, 7}))
	if !slices.Equal(m.Angles(), []lcot.Angle{0, 0.125, 0.5, 0.75}) || !slices.Equal(m.Weights(), []float64{11, 7, 0, 6}) || m.IsHistogram() {
		t.Errorf("got %v at %v", m.Weights(), m.Angles())
	}
}

func TestMeasuresRebuildBitForBit(t *testing.T) {
	forSeeds(t, 500, func(d dice) {
		m := d.measure().Rotate(d.angle())
		again := sure(lcot.Atoms(m.Angles(), m.Weights()))
		if m.IsHistogram() {
			again = sure(lcot.HistogramFrom(m.FirstEdge(), m.Weights()))
		}
		if !again.Equal(m) || sure(plain.Embed(again)).Shift != sure(plain.Embed(m)).Shift {
			t.Errorf("%v came back as %v", m, again)
		}
	})
}

func TestMeasureOwnsItsData(t *testing.T) {
	weights, angles := []float64{1, 2}, []lcot.Angle{0.25, 0.75}
	for _, m := range []lcot.Measure{sure(lcot.Histogram(weights)), sure(lcot.Atoms(angles, weights))} {
		weights[0], angles[0], m.Weights()[0], m.Angles()[0] = 9, 0, 9, 0
		if m.Weight(0) != 1 || m.Angle(0) != 0.25 {
			t.Errorf("the measure changed to %v at %v", m.Weights(), m.Angles())
		}
	}
}

func TestEqual(t *testing.T) {
	distinct := []lcot.Measure{{}, bins(1, 1), bins(2, 2), bins(1, 1).Rotate(0.25), atTurns(0.25, 0.75), atTurns(0, 0.5)}
	for i, a := range distinct {
		for j, b := range distinct {
			if a.Equal(b) != (i == j) {
				t.Errorf("measures %d and %d: Equal = %v", i, j, a.Equal(b))
			}
		}
	}
}

func TestOnlyProportionsCount(t *testing.T) {
	angles := []lcot.Angle{0.1, 0.1, 0.7, 0.4}
	for _, unit := range []float64{math.SmallestNonzeroFloat64, 0x1p-1000, 7, 0x1p1022} {
		weights, scaled := []float64{3, 2, 0, 1}, []float64{3 * unit, 2 * unit, 0, unit}
		for _, pair := range [][2]lcot.Measure{
			{bins(weights...), bins(scaled...)},
			{sure(lcot.Atoms(angles, weights)), sure(lcot.Atoms(angles, scaled))},
		} {
			wantNear(t, "distance", sure(plain.Exact(pair[0], pair[1])), 0, 0)
			wantSameMass(t, plain, "Rebin", sure(plain.Rebin(pair[1], 0, 64)), sure(plain.Rebin(pair[0], 0, 64)), 1e-15)
			want, _ := plain.Mean(pair[0])
			got, _ := plain.Mean(pair[1])
			wantNear(t, "mean", got, want, 1e-15)
		}
	}
}

func TestMean(t *testing.T) {
	for name, c := range map[string]struct {
		space              *lcot.Space
		measure            lcot.Measure
		degrees, resultant float64
	}{
		"across north": {plain, atDegrees(350, 10), 0, math.Cos(math.Pi / 18)},
		"one bin":      {plain, bins(0, 0, 0, 1), 315, 1},
		"first edge":   {plain, bins(1, 1, 0, 0).Rotate(-0.125), 45, math.Sqrt(0.5)},
		"balanced":     {plain, bins(1, 1, 1), 0, 0},
		"zero":         {plain, lcot.Measure{}, 0, 0},
		"axial atoms":  {axial, atDegrees(160, 0, 350), 170, (1 + 2*math.Cos(math.Pi/9)) / 3},
		"axial bins":   {axial, bins(0, 0, 1).Rotate(10 * lcot.Degree), 160, 1},
	} {
		direction, resultant := c.space.Mean(c.measure)
		wantNear(t, name+": direction", direction.Degrees(), c.degrees, 1e-12)
		wantNear(t, name+": resultant", resultant, c.resultant, 1e-14)
	}
}
