package rotation

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// awkward draws a few atoms or a sparse histogram, whose weights differ widely.
func awkward(random *rand.Rand) lcot.Measure {
	angles, weights := make([]lcot.Angle, 1+random.IntN(4)), make([]float64, 36)
	for i := range angles {
		angles[i] = lcot.Angle([]float64{random.Float64(), 0.1 * random.Float64(), 0.5 * float64(i)}[random.IntN(3)])
		weights[i] = math.Pow(10, -3*random.Float64()*float64(random.IntN(2)))
	}
	if random.IntN(2) == 0 {
		return must(lcot.Atoms(angles, weights[:len(angles)]))
	}
	random.Shuffle(len(weights), func(i, j int) { weights[i], weights[j] = weights[j], weights[i] })
	return must(lcot.Histogram(weights))
}

// forPairs runs a property on near and far pairs of measures, in several spaces.
func forPairs(t *testing.T, count int, property func(space *lcot.Space, orbit *lcot.Orbit, a, b lcot.Measure)) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, config := range []lcot.Config{{}, {Dims: 1}, {Dims: 2}, {Dims: 7}, {Dims: 24, Axial: true}, {Dims: 300}} {
		space := must(lcot.NewSpace(config))
		for range count {
			a, b := awkward(random), awkward(random)
			if random.IntN(3) > 0 {
				b = must(space.Interpolate(a, b, math.Pow(random.Float64(), 4), lcot.MetricCOT)).Rotate(lcot.Angle(0.003 * random.NormFloat64()))
			}
			var orbit lcot.Orbit
			must(0, space.OrbitInto(&orbit, a))
			if property(space, &orbit, a, b); t.Failed() {
				t.Fatalf("%+v: from %v to %v", config, a, b)
			}
		}
	}
}

var spacings = [...]float64{5_000, 20_000, 1e9}

// isFound reports whether some probe both reaches and passes a vector.
func isFound(space *lcot.Space, orbit *lcot.Orbit, vector []uint16, anyRotation bool, radius lcot.Angle, spacing float64) bool {
	var balls Balls
	balls.Reset(space, orbit, anyRotation, radius)
	return slices.ContainsFunc(balls.Cover(radius, spacing), func(p BallProbe) bool {
		squared := kernel.Distance(vector, p.Vector)
		if math.Sqrt(float64(squared)) > balls.Reach(&p, radius) {
			return false
		}
		_, ok := balls.Test(&p, vector, squared, radius)
		return ok
	})
}

func TestBallsPassEveryRecordAtItsOwnDistance(t *testing.T) {
	var far, ruledOut int
	forPairs(t, 150, func(space *lcot.Space, orbit *lcot.Orbit, a, b lcot.Measure) {
		vector := must(space.Embed(b)).Vector
		passes := func(anyRotation bool, radius lcot.Angle) bool {
			return isFound(space, orbit, vector, anyRotation, radius, spacings[far%len(spacings)])
		}
		distance := must(space.COT(a, b, 2)).Distance
		_, aligned, _ := orbit.Align(b, lcot.Turn)
		if !passes(false, distance+1e-7) || !passes(true, aligned+1e-7) {
			t.Errorf("ruled out at %v, or at any rotation at %v", distance, aligned)
		}
		if space.Width() >= 64 && distance > lcot.Degree {
			if far++; !passes(false, 0.8*distance) {
				ruledOut++
			}
		}
	})
	if ruledOut < far*2/3 {
		t.Errorf("only %d of %d were ruled out at 80%% of their distance", ruledOut, far)
	}
}

// Only the record has a jump of over half a period, and so a wrapped mean.
func TestReachAllowsForAWrappedMean(t *testing.T) {
	space := must(lcot.NewSpace(lcot.Config{}))
	for i := range 500 {
		first := 0.3 + float64(i)/60/64 // moves the jump through its span
		for _, step := range []lcot.Angle{0.3, 0.4, 0.45} {
			a := must(lcot.Atoms([]lcot.Angle{0, step, 0.51, 0.75}, []float64{first, 1.1 / 64, 0.3 - 1.1/64, 0.7 - first}))
			b := must(lcot.Atoms([]lcot.Angle{0, 0.51, 0.75}, []float64{first, 0.3, 0.7 - first}))
			var orbit lcot.Orbit
			must(0, space.OrbitInto(&orbit, a))
			if !isFound(space, &orbit, must(space.Embed(b)).Vector, false, must(space.COT(a, b, 2)).Distance, spacings[i%len(spacings)]) {
				t.Fatalf("%v is out of reach of %v", b, a)
			}
		}
	}
}

func TestSteepCostHoldsThroughoutItsRange(t *testing.T) {
	forPairs(t, 20, func(space *lcot.Space, orbit *lcot.Orbit, _, _ lcot.Measure) {
		means := func(periods float64) []float64 {
			dst := make([]float64, space.Width())
			orbit.Means(dst, lcot.Angle(periods)*space.Period())
			return dst
		}
		low, inside, high := means(-0.01), means(0.004), means(0.02)
		for span := range inside {
			if bound, cost := steepCost(low, high, 0.03, span), steepCost(inside, inside, 0, span); bound > cost+1 {
				t.Errorf("span %d costs %v, and at least %v over a range", span, cost, bound)
			}
		}
	})
}

// No record near a smooth query is steep, so its probes need not allow for that.
func TestProbesOfASmoothQueryReachLittle(t *testing.T) {
	space, radius := must(lcot.NewSpace(lcot.Config{})), 8*lcot.Degree
	var orbit lcot.Orbit
	must(0, space.OrbitInto(&orbit, must(lcot.Histogram([]float64{9, 20, 6, 1, 1, 3}))))
	var balls Balls
	balls.Reset(space, &orbit, false, radius)
	for _, p := range balls.Cover(radius, 0) {
		if reach := lcot.Angle(balls.Reach(&p, radius)) * space.Step(); p.move != 0 || reach > 1.5*radius {
			t.Errorf("a probe that is moved by %d reaches %v", p.move, reach)
		}
	}
}

func TestAPathFollowsTheEmbeddingOfTheRotatedMeasure(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	forPairs(t, 40, func(space *lcot.Space, orbit *lcot.Orbit, a, b lcot.Measure) {
		var path Path
		must(0, path.Reset(t.Context(), space, orbit))
		other := must(space.Embed(b))
		distance := func(m Match) lcot.Angle { return space.Step() * lcot.Angle(math.Sqrt(float64(m.Squared))) }
		nearest := distance(path.Nearest(other.Vector))
		for range 30 {
			rotated := must(space.Embed(a.Rotate(lcot.Angle(random.Float64()))))
			if off := distance(path.Nearest(rotated.Vector)); off > 0.03*lcot.Degree {
				t.Errorf("a rotated copy is %v from the path", off)
			}
			if d := space.Distance(rotated, other); nearest > d+0.03*lcot.Degree {
				t.Errorf("the least distance is %v, and one rotation gives %v", nearest, d)
			}
		}
	})
}

// While a faint atom lies at the centre of the steep span, that span's mean is half a
// period from its value just before and just after.
func TestAPathFollowsABriefSwingOfTheWrappedMean(t *testing.T) {
	space, m := must(lcot.NewSpace(lcot.Config{})), must(lcot.Atoms([]lcot.Angle{0, 0.5}, []float64{1, 3e-6}))
	var orbit lcot.Orbit
	must(0, space.OrbitInto(&orbit, m))
	var path Path
	must(0, path.Reset(t.Context(), space, &orbit))
	if match := path.Nearest(must(space.Embed(m.Rotate(1.0 / 128))).Vector); match.Squared > 64 {
		t.Errorf("a copy that is rotated by half a step is at %+v", match)
	}
}

func TestProbesFindWhatTryingEveryPieceFinds(t *testing.T) {
	forPairs(t, 40, func(space *lcot.Space, orbit *lcot.Orbit, _, b lcot.Measure) {
		var path Path
		must(0, path.Reset(t.Context(), space, orbit))
		x := must(space.Embed(b.Rotate(0.37))).Vector
		every := refiner{path: &path, x: x, best: Match{math.MaxUint64, lcot.Turn}}
		for every.step = range space.Width() {
			for _, c := range path.curve.Chords {
				if c.Left == 0 {
					every.piece(&c, every.squaredTo(c.From), every.squaredTo(c.To))
				}
			}
		}
		want := every.best
		if got := path.Nearest(x); got != want {
			t.Errorf("Nearest is %v, want %v", got, want)
		}
		for _, spacing := range []float64{0, 20_000, 1e9} {
			radius := math.Sqrt(float64(want.Squared))
			if !slices.ContainsFunc(path.AppendProbes(nil, spacing), func(p Probe) bool {
				squared := kernel.Distance(p.Vector, x)
				got, ok := p.Refine(x, squared, want.Squared)
				distance := math.Sqrt(float64(squared))
				return ok && got == want && distance <= p.Reach(radius) && p.LeastRadius(distance) <= radius
			}) {
				t.Errorf("no probe at a spacing of %v finds %v", spacing, want)
			}
		}
	})
}

func TestARestoredMeasureMatchesRotatedCopies(t *testing.T) {
	space := must(lcot.NewSpace(lcot.Config{}))
	for name, m := range map[string]lcot.Measure{
		"one direction":   must(lcot.Atoms([]lcot.Angle{0.1}, nil)),
		"three":           must(lcot.Atoms([]lcot.Angle{0.1, 0.2, 0.45}, []float64{1, 2, 4})),
		"one peak":        must(lcot.Histogram([]float64{1, 5, 2, 23: 0})),
		"two peaks":       must(lcot.Histogram([]float64{5: 4, 9, 3, 18: 5, 8, 2, 23: 0})),
		"nearly the same": must(lcot.Histogram([]float64{3, 4, 5, 3, 2, 3})),
	} {
		var orbit lcot.Orbit
		must(0, space.OrbitInto(&orbit, must(Restore(space, must(space.Embed(m)).Vector))))
		var path Path
		must(0, path.Reset(t.Context(), space, &orbit))
		for degrees := lcot.Angle(1); degrees < 360; degrees += 7 {
			match := path.Nearest(must(space.Embed(m.Rotate(degrees * lcot.Degree))).Vector)
			distance := space.Step() * lcot.Angle(math.Sqrt(float64(match.Squared)))
			if distance > 0.2*lcot.Degree || math.Abs(match.Rotation.Degrees()-float64(degrees)) > 0.1 {
				t.Errorf("%s, rotated by %v: at %v, rotated by %v", name, degrees*lcot.Degree, distance, match.Rotation)
			}
		}
	}
}

// With one coordinate, the wrapped mean jumps whenever an atom passes the point opposite
// the centre of the mass.
func TestAPathWithManyGapsHasAShallowTreeAndCanBeCancelled(t *testing.T) {
	space, random := must(lcot.NewSpace(lcot.Config{Dims: 1})), rand.New(rand.NewPCG(5, 5))
	angles := make([]lcot.Angle, 200)
	for i := range angles {
		angles[i] = lcot.Angle(random.Float64())
	}
	var orbit lcot.Orbit
	must(0, space.OrbitInto(&orbit, must(lcot.Atoms(angles, nil))))
	var path Path
	must(0, path.Reset(t.Context(), space, &orbit))
	var gaps, deepest int
	var descend func(chord, depth int)
	descend = func(chord, depth int) {
		if c := &path.curve.Chords[chord]; c.IsGap() {
			gaps, deepest = gaps+1, max(deepest, depth)
		} else if c.Left != 0 {
			descend(c.Left, depth+1)
			descend(c.Right, depth+1)
		}
	}
	if descend(0, 0); gaps < 50 || deepest > 25 {
		t.Errorf("%d gaps lie up to %d chords deep", gaps, deepest)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := path.Reset(ctx, space, &orbit); !errors.Is(err, context.Canceled) || len(path.vertices) > 1 {
		t.Errorf("a cancelled path has %d vertices, and gave %v", len(path.vertices), err)
	}
}
