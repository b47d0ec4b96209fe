package index

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/internal/engine/rotation"
	"github.com/lcotdb/lcotdb/lcot"
)

// A tube records the visits of a search within a fixed radius of a curve.
type tube struct {
	curve  *curve.Curve
	radius float64
	visits map[[2]int][]int // the chords, by slot and shift
}

func (v *tube) Curve() *curve.Curve { return v.curve }

func (v *tube) Reach() float64 { return v.radius }

func (*tube) Visit(int, uint64) bool { panic("the search did not follow the curve") }

func (v *tube) VisitChord(slot, chord, shift int) bool {
	v.visits[[2]int{slot, shift}] = append(v.visits[[2]int{slot, shift}], chord)
	return true
}

func (v *tube) search(ctx context.Context, tree *Tree, allowed SlotSet) error {
	v.visits = map[[2]int][]int{}
	return tree.Search(ctx, Probe{Vector: v.curve.Vertex(0, 0), Visitor: v, Allowed: allowed})
}

func curveOf(t *testing.T, width int, bins ...float64) *curve.Curve {
	t.Helper()
	space, spaceErr := lcot.NewSpace(lcot.Config{Dims: width})
	m, err := lcot.Histogram(bins)
	if err := errors.Join(spaceErr, err); err != nil {
		t.Fatal(err)
	}
	var orbit lcot.Orbit
	var path rotation.Path
	if err := errors.Join(space.OrbitInto(&orbit, m), path.Reset(t.Context(), space, &orbit)); err != nil {
		t.Fatal(err)
	}
	return path.Curve()
}

// A curvePoint lies between a vertex and the next, after a shift.
type curvePoint struct{ vertex, shift int }

// near returns a random point of the polyline, and a vector as far from it as the radius allows.
func (v *tube) near(random *rand.Rand) (curvePoint, []uint16) {
	c, width := v.curve, len(v.curve.Vertex(0, 0))
	at := curvePoint{random.IntN(len(c.Vertices) - 1), random.IntN(width)}
	share := []float64{0, random.Float64()}[random.IntN(2)]
	if slices.ContainsFunc(c.Chords, func(c curve.Chord) bool { return c.From == at.vertex && c.IsGap() }) {
		share = 0
	}
	away, length := make([]float64, width), 0.0
	for j := range away {
		away[j] = random.NormFloat64()
		length = math.Hypot(length, away[j])
	}
	from, to, room := c.Vertex(at.vertex, at.shift), c.Vertex(at.vertex+1, at.shift), v.radius-math.Sqrt(float64(width))/2
	return at, filled(width, func(j int) uint16 {
		return from[j] + uint16(int(math.Round(share*float64(int16(to[j]-from[j]))+away[j]/length*room)))
	})
}

// Every vector is planted at the edge of the radius. With few coordinates the sketches
// lose nothing, so every bound is tight. The tree reads filler where it has not guarded.
func TestASearchAlongACurveVisitsEachSlotWhereItIsNear(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 0))
	for _, bins := range [][]float64{{3, 4, 5, 3, 2, 3}, {4, 1, 15: 2, 35: 0}, {5, 1, 0.1, 3: 2, 23: 0}, {1, 18: 0.01, 35: 0}, {1}} {
		for _, c := range []struct {
			count, width int
			radius       float64
		}{{5000, 4, 2}, {5000, 7, 300}, {700, 2, 3000}, {900, 24, 40}, {400, 5, 20}, {400, 6, 2}, {400, 1, 2}} {
			v := tube{curve: curveOf(t, c.width, bins...), radius: c.radius}
			var points []curvePoint
			var at curvePoint
			var vector []uint16
			f := newFixture(t, random, func(*rand.Rand, int) []uint16 {
				if len(points)%300 < 250 { // the rest are duplicates
					at, vector = v.near(random)
				}
				points = append(points, at)
				return vector
			}, c.count, c.width, c.count < flatBelow)
			for _, allowed := range []SlotSet{nil, randomSlots(random, c.count, 0.5), randomSlots(random, c.count, 0.003)} {
				if err := v.search(t.Context(), f.guardedOver(t, 0x7f), allowed); err != nil {
					t.Fatal(err)
				}
				for row, at := range points {
					slot := f.tree.Slot(row)
					covered := slices.ContainsFunc(v.visits[[2]int{slot, at.shift}], func(i int) bool {
						return v.curve.Chords[i].From <= at.vertex && at.vertex < v.curve.Chords[i].To
					})
					if covered != (allowed == nil || allowed.has(slot)) {
						t.Fatalf("%v, %+v: row %d is near %+v, and its being visited there is %t", bins, c, row, at, covered)
					}
				}
			}
		}
	}
}

func TestASearchAlongACurvePrunesAndStops(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 0))
	for _, count := range []int{400, 5000} { // the first tree is flat
		v := tube{curve: curveOf(t, 16, 2, 1, 1, 0, 0, 0), radius: 1000}
		f := newFixture(t, random, func(*rand.Rand, int) []uint16 { _, vector := v.near(random); return vector }, count, 16, count < flatBelow)
		v.radius = 100
		if err := v.search(t.Context(), f.tree, nil); err != nil || len(v.visits) > count/2 {
			t.Errorf("%d of %d slots, all far outside the radius, were visited: %v", len(v.visits), count, err)
		}

		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		v.radius = math.Inf(1)
		if err := v.search(ctx, f.tree, nil); !errors.Is(err, context.Canceled) || len(v.visits) > count/4 {
			t.Errorf("a cancelled search made %d visits, and gave %v", len(v.visits), err)
		}
	}
}
