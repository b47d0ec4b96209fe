package index

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// inTree gives the visits of one tree to a list that several trees share.
type inTree struct {
	best *[]float64
	k    int
}

func (v inTree) Reach() float64 {
	if len(*v.best) < v.k {
		return math.Inf(1)
	}
	return (*v.best)[v.k-1]
}

func (v inTree) Visit(_ int, squared uint64) bool {
	distance := math.Sqrt(float64(squared))
	at, _ := slices.BinarySearch(*v.best, distance)
	*v.best = slices.Insert(*v.best, at, distance)
	return true
}

func TestSearchEachEqualsAScanOfAllTheTrees(t *testing.T) {
	random := rand.New(rand.NewPCG(14, 0))
	for _, name := range []string{"smooth", "uniform", "descriptors", "antipodal"} {
		var trees []*Tree
		var vectors [][]uint16
		for _, count := range []int{4200, 0, 700, 30, 2000} {
			f := newFixture(t, random, makers[name], count, codedWidth, count < flatBelow)
			trees, vectors = append(trees, f.tree), append(vectors, f.vectors...)
		}
		for _, k := range []int{1, 10, 10, 400} {
			query := makers[name](random, codedWidth)
			var got, want []float64
			for _, vector := range vectors {
				want = append(want, circularDistance(query, vector))
			}
			slices.Sort(want)
			probes := slices.Repeat([]Probe{{Vector: query, Visitor: inTree{&got, k}}}, len(trees))
			if err := SearchEach(t.Context(), trees, probes); err != nil || !slices.Equal(got[:k], want[:k]) {
				t.Fatalf("%s, k %d: got %v and %v, want %v", name, k, got[:k], err, want[:k])
			}
			if SearchEach(t.Context(), trees, probes[1:]) == nil {
				t.Error("a tree without a probe was taken")
			}
		}
	}
}
