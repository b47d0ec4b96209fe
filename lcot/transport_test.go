package lcot_test

import (
	"errors"
	"math"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

// rounding is how far a root can magnify the rounding in a cost that should be zero.
const rounding = 1e-7

func distancesOf(s *lcot.Space, p float64) map[string]func(a, b lcot.Measure) lcot.Angle {
	return map[string]func(a, b lcot.Measure) lcot.Angle{
		"LCOT":      func(a, b lcot.Measure) lcot.Angle { return sure(s.LCOT(a, b, p)) },
		"COT":       func(a, b lcot.Measure) lcot.Angle { return sure(s.COT(a, b, p)).Distance },
		"embedding": func(a, b lcot.Measure) lcot.Angle { return s.Distance(sure(s.Embed(a)), sure(s.Embed(b))) },
	}
}

func TestMetricAxioms(t *testing.T) {
	forSeeds(t, 500, func(d dice) {
		s, a, b, c := d.space(), d.measure(), d.measure(), d.measure()
		for name, distance := range distancesOf(s, d.power()) {
			ab := distance(a, b)
			wantNear(t, name+" to itself", distance(a, a), 0, rounding)
			wantNear(t, name+" back", distance(b, a), ab, rounding)
			wantAtMost(t, name+" against a detour", ab, distance(a, c)+distance(c, b)+rounding)
			wantAtMost(t, name, ab, s.Period()/2+rounding)
		}
	})
}

func TestCOTIsAtMostLCOT(t *testing.T) {
	forSeeds(t, 1000, func(d dice) {
		s, a, b, p := d.space(), d.measure(), d.measure(), d.power()
		cot := sure(s.COT(a, b, p)).Distance
		wantAtMost(t, "COT", cot, sure(s.LCOT(a, b, p))+rounding)
		wantAtMost(t, "COT against a higher power", cot, sure(s.COT(a, b, p+1)).Distance+rounding)
	})
}

func TestLCOTEqualsCOTAtTheReference(t *testing.T) {
	forSeeds(t, 1000, func(d dice) {
		s, m, p := d.space(), d.measure(), d.power()
		reference := s.Config().Reference
		if reference.IsZero() {
			reference = bins(1, 1, 1)
		}
		wantNear(t, "LCOT", sure(s.LCOT(reference, m, p)), sure(s.COT(m, reference, p)).Distance, rounding)
	})
}

func TestRotatingBothChangesNothing(t *testing.T) {
	forSeeds(t, 1000, func(d dice) {
		s, a, b, p, by := d.space(), d.measure(), d.measure(), d.power(), d.angle()-2
		config := s.Config()
		config.Reference = config.Reference.Rotate(by)
		rotated := distancesOf(sure(lcot.NewSpace(config)), p)
		for _, name := range []string{"LCOT", "COT"} {
			wantNear(t, name, rotated[name](a.Rotate(by), b.Rotate(by)), distancesOf(s, p)[name](a, b), rounding)
		}
	})
}

// doubled is the textbook treatment of axial data.
func doubled(m lcot.Measure) lcot.Measure {
	if m.IsHistogram() {
		return m.Rotate(m.FirstEdge())
	}
	angles := m.Angles()
	for i := range angles {
		angles[i] *= 2
	}
	return sure(lcot.Atoms(angles, m.Weights()))
}

func TestAxialDistancesAreThoseOfDoubledAngles(t *testing.T) {
	wantNear(t, "175° to 185° and 5°", sure(axial.Exact(atDegrees(175), atDegrees(185, 5))).Degrees(), 10, 1e-12)
	forSeeds(t, 500, func(d dice) {
		reference, a, b, p := d.reference(), d.measure(), d.measure(), d.power()
		half := distancesOf(sure(lcot.NewSpace(lcot.Config{Reference: reference, Axial: true})), p)
		full := distancesOf(sure(lcot.NewSpace(lcot.Config{Reference: doubled(reference)})), p)
		for _, name := range []string{"LCOT", "COT"} {
			wantNear(t, name, half[name](a, b), full[name](doubled(a), doubled(b))/2, rounding)
		}
	})
}

func TestShiftAndCutAttainTheCost(t *testing.T) {
	const points = 4000
	forSeeds(t, 200, func(d dice) {
		a, b, p := d.measure(), d.measure(), d.power()
		plan := sure(plain.COT(a, b, p))
		costAt := func(a, b lcot.Measure, shift float64) float64 {
			from, to := slowQuantile(a), slowQuantile(b)
			return average(points, func(u float64) float64 { return math.Pow(math.Abs(from(u)-to(u-shift)), p) })
		}
		want := math.Pow(plan.Distance.Turns(), p)
		wantNear(t, "cost at the shift", costAt(a, b, plan.Shift), want, 2.0/points)

		if a.IsHistogram() && b.IsHistogram() { // a cut may split an atom, which the line cannot
			a, b = sure(plain.Rebin(a, plan.Cut, 400)), sure(plain.Rebin(b, plan.Cut, 400))
			wantNear(t, "cost on the line", costAt(a, b, 0), want, 1.0/400)
		}
	})
}

func TestCutBetweenAtoms(t *testing.T) {
	wantNear(t, "cut", sure(plain.COT(atDegrees(350), atDegrees(30), 2)).Cut.Degrees(), 190, 1e-12)
	wantNear(t, "axial cut", sure(axial.COT(atDegrees(350), atDegrees(30), 1)).Cut.Degrees(), 100, 1e-12)
}

func TestMongeMapCarriesSourceOntoTarget(t *testing.T) {
	const points = 1000
	forSeeds(t, 200, func(d dice) {
		s, a, b, p := oneOf(d, plain, axial), d.histogram(), d.measure(), d.power()
		plan, quantile := sure(s.COT(a, b, p)), slowQuantile(a.Rotate(-a.FirstEdge()))
		var images []lcot.Angle
		cost := average(points, func(u float64) float64 {
			x := a.FirstEdge() + lcot.Angle(quantile(u))*s.Period()
			images = append(images, plan.Apply(x))
			return math.Pow(math.Abs(math.Remainder((plan.Apply(x)-x).Turns(), s.Period().Turns())), p)
		})
		wantNear(t, "cost of the map", cost, math.Pow(plan.Distance.Turns(), p), 2.0/points)
		wantSameMass(t, s, "the image", atTurns(images...), b, 1.0/points)
	})
}

func TestMongeMapBetweenAtoms(t *testing.T) {
	plan := sure(plain.COT(atDegrees(10, 130, 250), atDegrees(110, 230, 350), 2))
	for from, want := range map[float64]float64{10: 350, 130: 110, 250: 230, -110: 230} {
		wantNear(t, "image", plan.Apply(lcot.Degrees.Angle(from)).Degrees(), want, 1e-12)
	}
	if got := (lcot.Transport{}).Apply(0); !math.IsNaN(got.Turns()) {
		t.Errorf("the zero Transport gives %v", got)
	}
}

func TestBadArguments(t *testing.T) {
	m, ctx := bins(1, 2), t.Context()
	two := []lcot.Measure{m, m}
	wantRefusals(t, nil, map[string]error{
		"p is 0.5":              errorOf(plain.COT(m, m, 0.5)),
		"p is +Inf":             errorOf(plain.LCOT(m, m, math.Inf(1))),
		"p is NaN":              errorOf(plain.Matrix(ctx, two, lcot.MetricCOT, math.NaN())),
		"embedding has p = 2":   errorOf(plain.Matrix(ctx, two, lcot.MetricEmbedding, 1)),
		`unknown metric "l2"`:   errorOf(plain.Matrix(ctx, two, "l2", 2)),
		"measure 1 of 1":        errorOf(plain.Matrix(ctx, []lcot.Measure{{}}, lcot.MetricEmbedding, 2)),
		"t is 1.5":              errorOf(plain.Interpolate(m, m, 1.5, lcot.MetricCOT)),
		"t is NaN":              errorOf(plain.Interpolate(m, m, math.NaN(), lcot.MetricCOT)),
		"use lcot or cot":       errorOf(plain.Interpolate(m, m, 0.5, lcot.MetricEmbedding)),
		"at least one measure":  errorOf(plain.Barycenter(ctx, nil, nil)),
		"2 measures but 1":      errorOf(plain.Barycenter(ctx, two, []float64{1})),
		"weight 2 of 2 is -1":   errorOf(plain.Barycenter(ctx, two, []float64{2, -1})),
		"bins is 0":             errorOf(plain.Rebin(m, 0, 0)),
		"bins is 1048577":       errorOf(plain.Rebin(m, 0, lcot.MaxPoints+1)),
		"first edge is +Inf":    errorOf(plain.Rebin(m, lcot.Angle(math.Inf(1)), 4)),
		"has 0 coordinates":     errorOf(plain.Invert(lcot.Embedding{})),
		"map is empty":          errorOf(plain.InvertMap(new(lcot.Map))),
		"k is 3":                errorOf(plain.KMeans(ctx, two, 3, 1)),
		"k is 0":                errorOf(plain.KMeans(ctx, two, 0, 1)),
		"dims is 0":             errorOf(lcot.MDS(ctx, nil, 0)),
		"must be square":        errorOf(lcot.MDS(ctx, [][]lcot.Angle{{0, 1}}, 2)),
		"row 2, column 1 is 2;": errorOf(lcot.MDS(ctx, [][]lcot.Angle{{0, 1}, {2, 0}}, 2)),
	})
}

func TestSeveralCellsOfferOnlyTheEmbedding(t *testing.T) {
	s, ctx := sure(lcot.NewSpace(lcot.Config{Cells: 2})), t.Context()
	a, b := bins(1, 0, 0, 1), bins(0, 1, 1, 0)
	measures := []lcot.Measure{a, b, a}
	wantRefusals(t, errors.ErrUnsupported, map[string]error{
		"continuous LCOT":   errorOf(s.Exact(a, b)),
		"optimal transport": errorOf(s.COT(a, b, 2)),
		"interpolation":     errorOf(s.Interpolate(a, b, 0.5, lcot.MetricLCOT)),
		"barycenter":        errorOf(s.Barycenter(ctx, measures, nil)),
		"re-binning":        errorOf(s.Rebin(a, 0, 8)),
		"inverse":           errorOf(s.Invert(sure(s.Embed(a)))),
		"metric lcot":       errorOf(s.Matrix(ctx, measures, lcot.MetricLCOT, 2)),
	})
	points := sure(lcot.MDS(ctx, sure(s.Matrix(ctx, measures, lcot.MetricEmbedding, 2)), 1))
	wantNear(t, "distance on the map", points[0][0]-points[1][0], s.Distance(sure(s.Embed(a)), sure(s.Embed(b))), 1e-12)
	if labels := sure(s.KMeans(ctx, measures, 2, 1)).Labels; labels[0] != labels[2] || labels[0] == labels[1] {
		t.Errorf("labels = %v", labels)
	}
}
