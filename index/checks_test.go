package index

import (
	"math"
	"math/rand/v2"
	"testing"
)

// keepAll never shrinks its radius, so it is shown every slot that a search considers.
func keepAll() *within { return &within{1 << 30, map[int]bool{}} }

func TestChecksGoToTheTreeThatHoldsTheNeighbours(t *testing.T) {
	const each, home = 500, 2
	random := rand.New(rand.NewPCG(15, 0))
	for _, width := range []int{codedWidth, 64} {
		var trees []*Tree
		var probes []Probe
		query := filled(width, func(int) uint16 { return 9000 })
		for i := range 4 {
			// The first cloud is tight, so its distances between codes reach their cap very near it.
			centre, spread := 9000+float64(i-home)*4000, []float64{30, 900, 900, 900}[i]
			cloud := func(r *rand.Rand, width int) []uint16 {
				return filled(width, func(j int) uint16 { return uint16(centre + spread*r.NormFloat64()/math.Sqrt(1+float64(j)/4)) })
			}
			trees = append(trees, newFixture(t, random, cloud, codesFrom, width, false).tree)
			probes = append(probes, Probe{Vector: query, Visitor: keepAll(), Checks: each})
		}
		if err := SearchEach(t.Context(), trees, probes); err != nil {
			t.Fatal(err)
		}
		for i, probe := range probes {
			least, most := 0, 0
			if i == home {
				least, most = 4*each*9/10, 4*each+parentSlots
			}
			if visited := len(probe.Visitor.(*within).visited); visited < least || visited > most {
				t.Errorf("width %d: %d slots of tree %d were visited, want %d to %d", width, visited, i, least, most)
			}
		}
	}
}

func TestChecksCountOnlyWhatAFilterAllows(t *testing.T) {
	const count, checks = 12000, 60
	random := rand.New(rand.NewPCG(16, 0))
	f, visitor := newFixture(t, random, makers["descriptors"], count, codedWidth, false), keepAll()
	if err := f.tree.Search(t.Context(), Probe{Vector: f.vectors[0], Visitor: visitor, Allowed: randomSlots(random, count, 0.01), Checks: checks}); err != nil {
		t.Fatal(err)
	}
	// At worst each allowed slot is alone in its leaf, and counts again for that leaf's box.
	if visited := len(visitor.visited); visited < checks/2 || visited > checks {
		t.Errorf("%d checks visited %d slots", checks, visited)
	}
}
