package lcot_test

import (
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

func TestSpaceSettings(t *testing.T) {
	if c := plain.Config(); c.Dims != 64 || c.Cells != 1 || !c.Reference.IsZero() || plain.Width() != 64 {
		t.Errorf("the defaults are %+v", c)
	}
	wantNear(t, "step", plain.Step(), 1.0/65536/8, 0)
	wantNear(t, "axial step", axial.Step(), plain.Step()/2, 0)
	wantNear(t, "axial period", axial.Period(), 0.5, 0)
	wantRefusals(t, nil, map[string]error{
		"dims is -1":    errorOf(lcot.NewSpace(lcot.Config{Dims: -1})),
		"limit of 4096": errorOf(lcot.NewSpace(lcot.Config{Dims: lcot.MaxDims + 1})),
		"cells is -2":   errorOf(lcot.NewSpace(lcot.Config{Cells: -2})),
	})
}

// The vector and residual are checked against their definitions, by quadrature.
func TestEmbeddingFollowsItsDefinition(t *testing.T) {
	const points = 2000
	forSeeds(t, 150, func(d dice) {
		m, dims := d.measure().Rotate(lcot.Angle(d.Float64())), oneOf(d, 1, 2, 5, 16)
		e := sure(sure(lcot.NewSpace(lcot.Config{Dims: dims})).Embed(m))
		transport := slowMap(m)
		var squares float64
		for j, coordinate := range e.Vector {
			at := func(x float64) float64 { return transport((float64(j) + x) / float64(dims)) }
			anchor, got := at(0.5), (float64(j)+0.5)/float64(dims)+float64(coordinate)/65536
			want := anchor + average(points, func(x float64) float64 {
				gap := at(x) - anchor
				if math.Abs(gap) > 0.5+1e-9 {
					return shortArc(gap)
				}
				return gap
			})
			wantNear(t, "error of a cell's mean", shortArc(got-want), 0, 2.0/points)
			squares += average(points, func(x float64) float64 { return math.Pow(shortArc(at(x)-got), 2) }) / float64(dims)
		}
		wantNear(t, "squared residual", math.Pow(e.Residual.Turns(), 2), squares, 0.25/points/float64(dims))
	})
}

func TestResidualsBoundTheError(t *testing.T) {
	forSeeds(t, 10_000, func(d dice) {
		s, a := d.space(), d.measure()
		b := oneOf(d, d.measure(), d.measure(), a.Rotate(lcot.Angle(math.Ldexp(1, -d.IntN(60)))))
		wantWithinResiduals(t, s, a, b, sure(s.Exact(a, b)))
	})
}

// A single atom loses only its rounding to 16 bits, so the bound has no slack to hide in.
func TestResidualOfAnAtomIsItsRounding(t *testing.T) {
	forSeeds(t, 1000, func(d dice) {
		angle := d.angle()
		rounding := math.Abs(math.Remainder(angle.Turns(), 1.0/65536))
		residual := sure(plain.Embed(atTurns(angle))).Residual.Turns()
		wantAtMost(t, "rounding", rounding, residual)
		wantAtMost(t, "residual", residual, rounding+1e-6)
	})
}

func TestLargestMeasure(t *testing.T) {
	forSeeds(t, 1, func(d dice) {
		coarse := []float64{3, 0, 1, 8}
		fine := make([]float64, lcot.MaxPoints)
		for i := range fine {
			fine[i] = coarse[i*len(coarse)/len(fine)] / 10
		}
		s, other := sure(lcot.NewSpace(lcot.Config{Dims: lcot.MaxDims})), d.measure()
		exact := sure(s.Exact(bins(fine...), other))
		wantNear(t, "distance", exact, sure(s.Exact(bins(coarse...), other)), 1e-9)
		wantWithinResiduals(t, s, bins(fine...), other, exact)
	})
}

func TestRotationShiftsTheVector(t *testing.T) {
	forSeeds(t, 1000, func(d dice) {
		s, k := oneOf(d, plain, axial), d.IntN(64)
		m := d.measure().Rotate(lcot.Angle(d.Float64()))
		before, after := sure(s.Embed(m)), sure(s.Embed(m.Rotate(s.Period()*lcot.Angle(k)/64)))
		for j, want := range before.Vector {
			wantNear(t, "change in a coordinate", float64(int16(after.Vector[(j+k)%64]-want)), 0, 1)
		}
	})
}

func TestMapsGiveTheBitsOfExact(t *testing.T) {
	var first, second lcot.Map // reused, as a search does
	forSeeds(t, 1000, func(d dice) {
		s, a, b := d.space(), d.measure(), d.measure()
		s.MapInto(&first, a, sure(s.Embed(a)).Shift)
		s.MapInto(&second, b, sure(s.Embed(b)).Shift)
		exact := sure(s.Exact(a, b))
		wantNear(t, "distance", s.MapDistance(&first, &second), exact, 0)
		wantNear(t, "distance back", s.MapDistance(&second, &first), exact, 0)
		wantNear(t, "distance to itself", s.MapDistance(&first, &first), 0, 0)
	})
}

func TestUnusableMapsGiveNaN(t *testing.T) {
	s := sure(lcot.NewSpace(lcot.Config{Reference: bins(1, 2)}))
	var good, bad lcot.Map
	s.MapInto(&good, bins(1), 0)
	for _, spoil := range []func(){
		func() { s.MapInto(&bad, lcot.Measure{}, 0) },
		func() { s.MapInto(&bad, bins(1), math.NaN()) },
	} {
		s.MapInto(&bad, bins(1), 0)
		spoil()
		if d := s.MapDistance(&good, &bad); !math.IsNaN(d.Turns()) {
			t.Errorf("distance = %v, want NaN", d)
		}
	}
}

func TestVectorOfAnotherSpaceGivesNaN(t *testing.T) {
	e := sure(plain.Embed(bins(1)))
	if d := plain.Distance(e, lcot.Embedding{Vector: e.Vector[:8]}); !math.IsNaN(d.Turns()) {
		t.Errorf("distance = %v, want NaN", d)
	}
}

func TestEmbedIntoOverwritesEverything(t *testing.T) {
	var reused lcot.Embedding
	forSeeds(t, 200, func(d dice) {
		s, m := d.space(), d.measure()
		want := sure(s.Embed(m))
		if err := s.EmbedInto(&reused, m); err != nil || !slices.Equal(reused.Vector, want.Vector) || reused.Residual != want.Residual || reused.Shift != want.Shift {
			t.Errorf("got %v, %v; want %v", reused, err, want)
		}
	})
}

// Stored vectors must mean the same on every CPU and in every release. GOAMD64=v3
// and arm64 fuse multiplies with adds, so they test the first.
func TestBitsAreTheSameEverywhere(t *testing.T) {
	hash := crc32.NewIEEE()
	forSeeds(t, 3000, func(d dice) {
		s, a, b := d.space(), d.measure(), d.measure()
		e := sure(s.Embed(a))
		fmt.Fprintln(hash, e.Vector, e.Residual.Turns(), e.Shift, sure(s.Exact(a, b)).Turns())
	})
	if got, want := hash.Sum32(), uint32(0x1b07ae8f); got != want {
		t.Errorf("checksum = %#x, want %#x", got, want)
	}
}
