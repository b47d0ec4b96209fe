package lcot_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb/internal/testkit/countdown"
	"github.com/lcotdb/lcotdb/lcot"
)

func orbitOf(s *lcot.Space, m lcot.Measure) *lcot.Orbit {
	var orbit lcot.Orbit
	sure(0, s.OrbitInto(&orbit, m))
	return &orbit
}

func TestFartherThanAgreesWithTheSolver(t *testing.T) {
	forSeeds(t, 2000, func(d dice) {
		s, a, b := d.space(), d.measure(), d.measure()
		if d.IntN(3) == 0 {
			b = a.Rotate(oneOf[lcot.Angle](d, 0, 1e-5, 0.01))
		}
		distance, orbit, guess := sure(s.COT(a, b, 2)).Distance, orbitOf(s, a), oneOf(d, 0, d.angle()/8, -d.angle())
		if orbit.FartherThan(b, distance, guess) {
			t.Errorf("ruled out at its own distance, %v", distance)
		}
		if distance > 1e-3 && !orbit.FartherThan(b, 0.99*distance, guess) {
			t.Errorf("not ruled out at 99%% of its distance, %v", distance)
		}
	})
}

func TestAlignFindsTheLeastOfAllRotations(t *testing.T) {
	forSeeds(t, 150, func(d dice) {
		s, a, b := oneOf(d, plain, axial), d.measure(), d.measure()
		orbit := orbitOf(s, a)
		rotation, distance, _ := orbit.Align(b, lcot.Turn)
		wantNear(t, "LCOT at the rotation", sure(s.Exact(a.Rotate(rotation), b)), distance, 1e-7)
		wantNear(t, "COT at the rotation", sure(s.COT(a.Rotate(rotation), b, 2)).Distance, distance, 1e-7)
		for i := range 500 {
			wantAtMost(t, "distance", distance, sure(s.Exact(a.Rotate(lcot.Angle(i)/500), b))+1e-7)
		}
		if by, bounded, ok := orbit.Align(b, distance); !ok || by != rotation || bounded != distance {
			t.Errorf("under a bound: %v at %v, want %v at %v", bounded, by, distance, rotation)
		}
		if _, _, ok := orbit.Align(b, 0.99*distance); ok && distance > 1e-3 {
			t.Errorf("did not give up at 99%% of its distance, %v", distance)
		}
	})
}

func TestAlignPrefersTheSmallestRotation(t *testing.T) {
	for want, pair := range map[float64][2]lcot.Measure{
		0:  {bins(1), atDegrees(10, 50)},
		17: {atDegrees(0, 120, 240), atDegrees(17, 137, 257)},
		81: {bins(3, 1, 0, 3, 1, 0), bins(3, 1, 0, 3, 1, 0).Rotate(261 * lcot.Degree)},
	} {
		rotation, _, _ := orbitOf(plain, pair[0]).Align(pair[1], lcot.Turn)
		wantNear(t, "rotation", rotation.Degrees(), want, 1e-4)
	}
}

func TestOrbitFollowsTheRotatedMeasure(t *testing.T) {
	forSeeds(t, 200, func(d dice) {
		m, by := d.measure(), lcot.Angle(2*d.Float64()-1)
		orbit, rotated := orbitOf(plain, m), slowMap(m.Rotate(by))
		vector, means := make([]uint16, 64), make([]float64, 64)
		orbit.Vector(vector, by)
		orbit.Means(means, by)
		wantAtMost(t, "error of the vector", plain.Distance(lcot.Embedding{Vector: vector}, sure(plain.Embed(m.Rotate(by)))), 1.0/65536)
		for j, mean := range means {
			start := float64(j) / 64
			wantNear(t, "mean", mean, average(100, func(u float64) float64 { return rotated(start+u/64) - start - u/64 }), 0.006)
			rise := rotated(start+1.0/64) - rotated(start)
			wantAtMost(t, "least slope", orbit.LeastSlope(), 64*rise+1e-9)
		}
	})
}

func TestCOTBarycenterKeepsModesApart(t *testing.T) {
	for _, c := range []struct {
		space    *lcot.Space
		measures []lcot.Measure
		weights  []float64
		want     lcot.Measure
	}{
		{plain, []lcot.Measure{atDegrees(90, 270), atDegrees(105, 285)}, nil, atDegrees(97.5, 277.5)},
		{plain, []lcot.Measure{atDegrees(350, 100, 200), atDegrees(10, 120, 240), atDegrees(5)}, []float64{3, 1, 0}, atDegrees(355, 105, 210)},
		{plain, slices.Repeat([]lcot.Measure{atDegrees(90, 270), atDegrees(100, 290)}, 1100), nil, atDegrees(95, 280)},
		{plain, []lcot.Measure{bins(1, 0, 0, 0, 1, 0, 0, 0), bins(0, 1, 0, 0, 0, 1, 0, 0)}, nil, bins(1, 0, 0, 0, 1, 0, 0, 0).Rotate(1.0 / 16)},
		{axial, []lcot.Measure{atDegrees(175, 85), atDegrees(185, 95)}, nil, atDegrees(0, 90)},
		{sure(lcot.NewSpace(lcot.Config{Reference: bins(1, 5)})), []lcot.Measure{atDegrees(350), atDegrees(10)}, nil, atDegrees(0)},
	} {
		wantSameMass(t, c.space, "the barycenter", sure(c.space.COTBarycenter(t.Context(), c.measures, c.weights)), c.want, 1e-9)
	}
}

// The barycenter of two measures lies on the geodesic between them.
func TestCOTBarycenterOfTwoIsHalfway(t *testing.T) {
	forSeeds(t, 60, func(d dice) {
		a, b := d.measure(), d.measure()
		mean, whole := sure(plain.COTBarycenter(t.Context(), []lcot.Measure{a, b}, nil)), sure(plain.COT(a, b, 2)).Distance
		for _, end := range []lcot.Measure{a, b} {
			wantNear(t, "distance from an end", sure(plain.COT(mean, end, 2)).Distance, whole/2, 2.0/1440)
		}
	})
}

// lateTimer is a context whose deadline has passed, and whose timer has yet to fire.
type lateTimer struct{ context.Context }

func (lateTimer) Deadline() (time.Time, bool) { return time.Unix(0, 0), true }

func TestBarycentersStopWithTheirContext(t *testing.T) {
	measures := []lcot.Measure{bins(1, 0, 2), atDegrees(10, 200)}
	for _, average := range []func(context.Context, []lcot.Measure, []float64) (lcot.Measure, error){plain.Barycenter, plain.COTBarycenter} {
		if m, err := average(lateTimer{t.Context()}, measures, nil); !errors.Is(err, context.DeadlineExceeded) || !m.IsZero() {
			t.Errorf("after the deadline: %d points, %v", m.Len(), err)
		}
		counter := countdown.New(t.Context(), math.MaxInt)
		sure(average(counter, measures, nil))
		for checks := math.MaxInt - counter.Left() - 1; checks > 0; checks /= 2 {
			ctx := countdown.New(t.Context(), checks)
			if m, err := average(ctx, measures, nil); !errors.Is(err, context.Canceled) || !m.IsZero() || ctx.Left() < -100 {
				t.Errorf("cancelled after %d checks: %d points and %v, %d checks later", checks, m.Len(), err, -ctx.Left())
			}
		}
	}
}

func TestAppendJumpsPutsEachJumpAtTheStartOfTheMass(t *testing.T) {
	for _, s := range []*lcot.Space{plain, axial} {
		// The atoms are 0.1, 0.3 and 0.6 of a period apart.
		period := s.Period()
		orbit := orbitOf(s, sure(lcot.Atoms([]lcot.Angle{0.2 * period, 0.3 * period, 0.6 * period}, []float64{1, 2, 4})))
		rotations, means := orbit.AppendJumps(nil, 0.2), make([]float64, 1000)
		if len(rotations) != 2 {
			t.Fatalf("got the rotations %v, want two", rotations)
		}
		for i, want := range []float64{0.3, 0.6} {
			orbit.Means(means, rotations[i])
			wantNear(t, "jump", means[0]-means[999]+0.001, want, 1e-9)
		}
	}
}
