package index

import (
	"context"
	"errors"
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

// interrupter calls stop at its n-th visit, and rules nothing out.
type interrupter struct {
	n    *int
	stop func()
}

func (interrupter) Reach() float64 { return math.Inf(1) }

func (v interrupter) Visit(int, uint64) bool {
	if *v.n--; *v.n == 0 {
		v.stop()
	}
	return true
}

// Walkers are pooled, and one that is stopped halfway has work in its pipeline.
func TestAnInterruptedSearchLeavesNothingToTheNext(t *testing.T) {
	random := rand.New(rand.NewPCG(18, 0))
	large := newFixture(t, random, makers["descriptors"], 9000, codedWidth, false)
	small := newFixture(t, random, makers["descriptors"], 600, codedWidth, false)
	for round := range 24 {
		ctx, cancel := context.WithCancel(t.Context())
		visitor := interrupter{new(1 + random.IntN(3000)), cancel}
		if round%2 == 1 {
			visitor.stop = func() { cancel(); panic("as a guard does") }
		}
		probes := slices.Repeat([]Probe{{Vector: large.vectors[round], Visitor: visitor, Checks: round / 12 * 4000}}, 3)
		func() {
			defer func() { _ = recover() }()
			var err error
			if round%4 < 2 {
				err = large.tree.Search(ctx, probes...)
			} else {
				err = SearchEach(ctx, slices.Repeat([]*Tree{large.tree}, 3), probes)
			}
			if !errors.Is(err, context.Canceled) {
				t.Errorf("round %d: a cancelled search gave %v", round, err)
			}
		}()
		small.compareWithScan(t, 600, slices.Repeat([]Probe{{Vector: small.vectors[round]}}, 3))
	}
}
