package index

import (
	"math/rand/v2"
	"testing"
)

// within is a visitor with a fixed pruning radius.
type within struct {
	radius  float64
	visited map[int]bool
}

func (w *within) Reach() float64 { return w.radius }

func (w *within) Visit(slot int, _ uint64) bool {
	w.visited[slot] = true
	return true
}

// A vector at exactly the pruning radius is the case that the bounds' slack is for.
// A step or two away, rounding sets two sketches further apart than their vectors
// are. At any distance, squaring the radius can give less than the sum that it is
// the root of.
func TestAVectorAtExactlyTheRadiusIsVisited(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 0))
	for _, width := range []int{2, 16, 64, codedWidth} {
		maker := "smooth"
		if width == codedWidth {
			maker = "descriptors"
		}
		f := newFixture(t, random, makers[maker], 4500, width, false)
		var probes []Probe
		for row, stored := range f.vectors[:600] {
			most := []int{1, 2, 300}[row%3]
			query := filled(width, func(i int) uint16 { return stored[i] + uint16(random.IntN(2*most+1)-most) })
			probes = append(probes, Probe{Vector: query, Visitor: &within{circularDistance(query, stored), map[int]bool{}}})
		}
		if err := f.tree.Search(t.Context(), probes...); err != nil {
			t.Fatal(err)
		}
		for row, probe := range probes {
			if visitor := probe.Visitor.(*within); !visitor.visited[f.tree.Slot(row)] {
				t.Fatalf("width %d: row %d was passed over at its distance of %v", width, row, visitor.radius)
			}
		}
	}
}
