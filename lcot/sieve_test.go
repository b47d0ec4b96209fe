package lcot_test

import (
	"math"
	"testing"

	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
)

func TestSieveRulesOutOnlyWhatIsFartherAndMoreOfIt(t *testing.T) {
	random := dbtest.Random(1)
	reference := dbtest.Must(lcot.Histogram([]float64{1, 4, 2}))
	for _, config := range []lcot.Config{{}, {Dims: 1}, {Dims: 7, Axial: true}, {Dims: 24, Reference: reference}, {Dims: lcot.MaxDims}} {
		space := dbtest.Must(lcot.NewSpace(config))
		var sieve lcot.Sieve
		var continuous lcot.Map
		var bySieve, byResiduals int
		for range min(20_000, 500_000/space.Width()) {
			a, b := dbtest.Measure(random), dbtest.Measure(random)
			if random.IntN(2) == 0 { // near pairs, whose jumps fall in different spans, test the bound hardest
				b = a.Rotate(lcot.Angle(random.NormFloat64() * math.Pow(10, -4*random.Float64())))
			}
			ofA, ofB := dbtest.Must(space.Embed(a)), dbtest.Must(space.Embed(b))
			space.MapInto(&continuous, a, ofA.Shift)
			space.SieveInto(&sieve, &continuous)
			exact := dbtest.Must(space.Exact(a, b))
			if sieve.RulesOut(ofB, exact+1e-12) || sieve.RulesOut(ofA, 0) {
				t.Fatalf("%+v: %v is ruled out at its distance %v from %v, or that at 0 from itself", config, b, exact, a)
			}
			if sieve.RulesOut(ofB, exact*0.9) {
				bySieve++
			}
			if space.Distance(ofA, ofB)-ofA.Residual-ofB.Residual > exact*0.9 {
				byResiduals++
			}
		}
		if bySieve <= byResiduals {
			t.Errorf("%+v: the sieve ruled out %d, and the residuals alone %d", config, bySieve, byResiduals)
		}
	}
}

func sieveOf(m lcot.Measure) *lcot.Sieve {
	var continuous lcot.Map
	var sieve lcot.Sieve
	plain.MapInto(&continuous, m, 0)
	plain.SieveInto(&sieve, &continuous)
	return &sieve
}

// A map that jumps by over half a turn has a wrapped mean in that span, which
// lies far from the plain mean of a map that jumps by a little less.
func TestSieveAllowsForWrappedMeans(t *testing.T) {
	const span = 1.0 / 64
	for i := range 400 {
		first := 0.3 + span*float64(i)/50                      // moves the jumps through their spans
		sameMean := lcot.Angle(0.75 + 0.18*span/8/(0.7-first)) // keeps the two maps' jumps aligned
		for name, pair := range map[string][2]lcot.Measure{
			"one measure jumps in two short steps": {
				sure(lcot.Atoms([]lcot.Angle{0, 0.33, 0.51, sameMean}, []float64{first, span / 8, 0.3 - span/8, 0.7 - first})),
				sure(lcot.Atoms([]lcot.Angle{0, 0.51, 0.75}, []float64{first, 0.3, 0.7 - first})),
			},
			"each measure has the longer jump once": {
				sure(lcot.Atoms([]lcot.Angle{0, 0.499}, []float64{first, 1 - first})),
				sure(lcot.Atoms([]lcot.Angle{0, 0.501}, []float64{first, 1 - first})),
			},
		} {
			exact := sure(plain.Exact(pair[0], pair[1]))
			for j, m := range pair {
				if sieveOf(m).RulesOut(sure(plain.Embed(pair[1-j])), exact+1e-12) {
					t.Fatalf("%s, with a first weight of %v: ruled out at its distance, %v", name, first, exact)
				}
			}
		}
	}
}

// The bound without residuals is proved only for spans where neither map is steep.
// It must not rely on the sieve's own steep spans, nor on any two others.
func TestSieveIgnoresEverySpanThatMayBeSteep(t *testing.T) {
	m := atTurns(0.1, 0.55)
	sieve, e, continuous := sieveOf(m), sure(plain.Embed(m)), slowMap(m)
	e.Residual = lcot.Turn // disables the other bound
	var smooth []int
	for j := range e.Vector {
		if continuous(float64(j+1)/64)-continuous(float64(j)/64) > 1.0/3 {
			e.Vector[j] += 5000
		} else {
			smooth = append(smooth, j)
		}
	}
	if len(smooth) != 62 {
		t.Fatalf("%d spans are smooth, so the test misses its point", len(smooth))
	}
	for count, j := range smooth[:3] {
		e.Vector[j] += 5000
		if got := sieve.RulesOut(e, 0); got != (count == 2) {
			t.Errorf("with %d smooth spans changed, RulesOut is %v", count+1, got)
		}
	}
}
