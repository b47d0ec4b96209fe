package lcot_test

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/lcotdb/lcotdb/lcot"
)

type jsonMeasure struct{ lcot.Measure }

func (m *jsonMeasure) UnmarshalJSON(text []byte) (err error) {
	var fields struct {
		Bins, Weights []float64
		Angles        []lcot.Angle
	}
	if err := json.Unmarshal(text, &fields); err != nil {
		return err
	}
	if fields.Bins != nil {
		m.Measure, err = lcot.Histogram(fields.Bins)
	} else {
		m.Measure, err = lcot.Atoms(fields.Angles, fields.Weights)
	}
	return err
}

type knownCase struct {
	Name                        string
	Reference, A, B             jsonMeasure
	P                           float64
	LCOT, COT1, COT2, Tolerance lcot.Angle
}

func knownCases(t *testing.T) (uniform, withReference []knownCase) {
	var file struct {
		Cases          []knownCase
		ReferenceCases []knownCase `json:"reference_cases"`
	}
	if err := json.Unmarshal(sure(os.ReadFile("testdata/reference-distances.json")), &file); err != nil {
		t.Fatal(err)
	}
	if len(file.Cases) != 60 || len(file.ReferenceCases) != 8 {
		t.Fatalf("read %d and %d cases", len(file.Cases), len(file.ReferenceCases))
	}
	return file.Cases, file.ReferenceCases
}

func wantWithinResiduals(t *testing.T, s *lcot.Space, a, b lcot.Measure, exact lcot.Angle) {
	t.Helper()
	first, second := sure(s.Embed(a)), sure(s.Embed(b))
	wantNear(t, "embedded distance", s.Distance(first, second), exact, first.Residual+second.Residual)
}

func TestKnownDistances(t *testing.T) {
	cases, _ := knownCases(t)
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			for _, pair := range [][2]lcot.Measure{{c.A.Measure, c.B.Measure}, {c.B.Measure, c.A.Measure}} {
				a, b := pair[0], pair[1]
				wantNear(t, "LCOT", sure(plain.Exact(a, b)), c.LCOT, c.Tolerance)
				wantNear(t, "COT1", sure(plain.COT(a, b, 1)).Distance, c.COT1, c.Tolerance)
				wantNear(t, "COT2", sure(plain.COT(a, b, 2)).Distance, c.COT2, c.Tolerance)
				wantWithinResiduals(t, plain, a, b, c.LCOT)
			}
		})
	}
}

func TestKnownDistancesWithAReference(t *testing.T) {
	_, cases := knownCases(t)
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			s := sure(lcot.NewSpace(lcot.Config{Reference: c.Reference.Measure}))
			wantNear(t, "LCOT", sure(s.LCOT(c.A.Measure, c.B.Measure, c.P)), c.LCOT, c.Tolerance)
			if c.P == 2 {
				wantWithinResiduals(t, s, c.A.Measure, c.B.Measure, c.LCOT)
			}
		})
	}
}

func TestClosedForms(t *testing.T) {
	a := sure(lcot.Atoms([]lcot.Angle{.14, .78, .78, .08}, []float64{.3, .2, .3, .2}))
	b := sure(lcot.Atoms([]lcot.Angle{.61, .31, .37, .99}, []float64{.2, .1, .6, .1}))
	wantNear(t, "W1", sure(plain.COT(a, b, 1)).Distance, 0.258, 1e-14)
	wantNear(t, "antipodal atoms to uniform", sure(plain.Exact(atTurns(0, 0.5), bins(1))).Turns(), math.Sqrt(1.0/48), 1e-15)

	toAtom := sure(plain.COT(bins(1), atTurns(0.3), 2))
	wantNear(t, "shift", toAtom.Shift, 0.3-0.5, 1e-15)
	wantNear(t, "cut", toAtom.Cut, 0.8, 1e-15)
	for _, p := range []float64{1, 1.5, 2, 7, 1000} {
		wantNear(t, "uniform to an atom", sure(plain.COT(bins(1), atTurns(0.3), p)).Distance.Turns(), 0.5/math.Pow(p+1, 1/p), 1e-14)
		wantNear(t, "two atoms by LCOT", sure(plain.LCOT(atDegrees(359), atDegrees(1), p)).Degrees(), 2, 1e-11)
		combs := sure(plain.COT(atDegrees(0, 120, 240), atDegrees(119, 239, 359), p))
		wantNear(t, "a comb rotated by a degree", combs.Distance.Degrees(), 1, 1e-11)
	}
}

// Concentrated densities have tails of e^-400, and a transport that is a rotation.
func TestVonMisesTails(t *testing.T) {
	for _, kappa := range []float64{50, 200} {
		a, b := vonMises(360, 0.95, kappa), vonMises(360, 0.05, kappa)
		for _, p := range []float64{1, 2} {
			wantNear(t, "COT", sure(plain.COT(a, b, p)).Distance, 0.1, 1e-9)
		}
		first, second := slowMap(a), slowMap(b)
		want := math.Sqrt(average(20_000, func(u float64) float64 { return math.Pow(shortArc(first(u)-second(u)), 2) }))
		exact := sure(plain.Exact(a, b))
		wantNear(t, "LCOT", exact.Turns(), want, 1e-5)
		wantWithinResiduals(t, plain, a, b, exact)
	}
}

func TestCOTAgreesWithALinearProgram(t *testing.T) {
	forSeeds(t, 300, func(d dice) {
		draw := func() lcot.Measure {
			angles, weights := make([]lcot.Angle, 2+d.IntN(5)), []float64{}
			for i := range angles {
				angles[i], weights = d.angle(), append(weights, 0.05+d.Float64())
			}
			return sure(lcot.Atoms(angles, weights))
		}
		s, a, b, p := oneOf(d, plain, axial), draw(), draw(), d.power()
		got := math.Pow(sure(s.COT(a, b, p)).Distance.Turns(), p)
		wantNear(t, "cost", got, leastCost(t, a, b, p, s.Period()), 1e-11)
	})
}

// leastCost solves Kantorovich's problem by the simplex method.
func leastCost(t *testing.T, a, b lcot.Measure, p float64, period lcot.Angle) float64 {
	var costs []float64
	sums := mat.NewDense(a.Len()+b.Len(), a.Len()*b.Len(), nil)
	for i, from := range a.Angles() {
		for j, to := range b.Angles() {
			sums.Set(i, len(costs), 1)
			sums.Set(a.Len()+j, len(costs), 1)
			costs = append(costs, math.Pow(math.Abs(math.Remainder((to-from).Turns(), period.Turns())), p))
		}
	}
	independent := a.Len() + b.Len() - 1
	margins := append(shares(a), shares(b)...)[:independent]
	cost, _, err := lp.Simplex(costs, sums.Slice(0, independent, 0, len(costs)), margins, 1e-13, nil)
	if err != nil {
		t.Fatal(err)
	}
	return cost
}

func shares(m lcot.Measure) []float64 {
	weights := m.Weights()
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}
