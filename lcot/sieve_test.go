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
