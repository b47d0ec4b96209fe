package rotation

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/lcot"
)

// A collector keeps each row's best match within a limit.
type collector struct {
	path    *Path
	tree    *index.Tree
	limit   uint64
	matches map[int]Match
}

func (c *collector) Reach() float64 { return math.Sqrt(float64(c.limit)) + Rounding }

func (c *collector) Curve() *curve.Curve { return c.path.Curve() }

func (*collector) Visit(int, uint64) bool { panic("the search did not follow the curve") }

func (c *collector) VisitChord(slot, chord, step int) bool {
	m, ok := c.path.Refine(c.tree.AppendVector(nil, slot), chord, step, c.limit)
	before, seen := c.matches[c.tree.Row(slot)]
	if ok && (!seen || cmp.Or(cmp.Compare(m.Squared, before.Squared), cmp.Compare(m.Rotation, before.Rotation)) < 0) {
		c.matches[c.tree.Row(slot)] = m
	}
	return ok
}

// The records crowd round the rotations of a few measures, at every scale, so that some
// lie just inside each bound of the search.
func TestASearchAlongAPathEqualsAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, config := range []lcot.Config{{}, {Dims: 1}, {Dims: 2}, {Dims: 7}, {Dims: 24, Axial: true}, {Dims: 130}} {
		space := must(lcot.NewSpace(config))
		queries := []lcot.Measure{must(lcot.Histogram([]float64{3, 4, 5, 3, 2, 3})), must(lcot.Atoms([]lcot.Angle{0, 0.5}, []float64{1, 3e-6}))}
		for range 6 {
			queries = append(queries, awkward(random))
		}
		var vectors [][]uint16
		for i := range 1200 {
			m := must(space.Interpolate(queries[i%len(queries)], awkward(random), math.Pow(random.Float64(), 8), lcot.MetricCOT))
			vector := must(space.Embed(m.Rotate(lcot.Angle(random.Float64())))).Vector
			vectors = append(vectors, slices.Repeat([][]uint16{vector}, 1+40*(i%101/100))...)
		}
		for _, count := range []int{200, len(vectors)} { // the first tree is flat
			tree := must(index.Open(must(index.Build(t.Context(), space.Width(), vectors[:count], make([]float64, count), nil))))
			for _, m := range queries {
				var orbit lcot.Orbit
				must(0, space.OrbitInto(&orbit, m))
				var path Path
				if must(0, path.Reset(t.Context(), space, &orbit)); !searchesEqualAScan(t, random, &path, tree, vectors[:count]) {
					t.Fatalf("%+v, %d vectors, the query %v", config, count, m)
				}
			}
		}
	}
}

func searchesEqualAScan(t *testing.T, random *rand.Rand, path *Path, tree *index.Tree, vectors [][]uint16) bool {
	scan, squares := make([]Match, len(vectors)), make([]uint64, len(vectors))
	for row, vector := range vectors {
		scan[row] = path.Nearest(vector)
		squares[row] = scan[row].Squared
	}
	slices.Sort(squares)
	half, few := make(index.SlotSet, (len(vectors)+63)/64), make(index.SlotSet, (len(vectors)+63)/64)
	for i := range half {
		half[i] = random.Uint64()
	}
	few[1] = 0b101
	for i, allowed := range []index.SlotSet{nil, nil, nil, half, few} {
		c := collector{path: path, tree: tree, limit: squares[len(vectors)/[]int{100, 15, 4, 8, 2}[i]], matches: map[int]Match{}}
		must(0, tree.Search(t.Context(), index.Probe{Vector: vectors[0], Visitor: &c, Allowed: allowed}))
		for row, want := range scan {
			slot := tree.Slot(row)
			wanted := want.Squared <= c.limit && (allowed == nil || allowed[slot/64]>>(slot%64)&1 != 0)
			if got, found := c.matches[row]; found != wanted || found && got != want {
				t.Errorf("search %d, within %d: row %d is at %v; found is %t, at %v", i, c.limit, row, want, found, got)
				return false
			}
		}
	}
	return true
}
