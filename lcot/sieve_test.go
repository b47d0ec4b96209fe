package lcot_test

import (
	"testing"

	"github.com/lcotdb/lcotdb/internal/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
)

func TestSieveBoundsTheExactDistanceMoreTightly(t *testing.T) {
	random := dbtest.Random(1)
	reference := dbtest.Must(lcot.Histogram([]float64{1, 4, 2}))
	for _, config := range []lcot.Config{{}, {Dims: 1}, {Dims: 7, Axial: true}, {Dims: 24, Reference: reference}, {Dims: lcot.MaxDims}} {
		space := dbtest.Must(lcot.NewSpace(config))
		var sieve lcot.Sieve
		var continuous lcot.Map
		var bySieve, byResiduals lcot.Angle
		for range min(2000, 200_000/space.Width()) {
			a, b := dbtest.Measure(random), dbtest.Measure(random)
			ofA, ofB := dbtest.Must(space.Embed(a)), dbtest.Must(space.Embed(b))
			space.MapInto(&continuous, a, ofA.Shift)
			space.SieveInto(&sieve, &continuous)
			bound, exact := sieve.Bound(ofB), dbtest.Must(space.Exact(a, b))
			if bound > exact || sieve.Bound(ofA) > 0 {
				t.Fatalf("%+v: the bound is %v and the distance %v, and to itself %v", config, bound, exact, sieve.Bound(ofA))
			}
			bySieve += bound
			byResiduals += max(0, space.Distance(ofA, ofB)-ofA.Residual-ofB.Residual)
		}
		if bySieve <= byResiduals {
			t.Errorf("%+v: the bounds sum to %v, and the plain ones to %v", config, bySieve, byResiduals)
		}
	}
}
