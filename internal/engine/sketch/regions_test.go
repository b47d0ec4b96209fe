package sketch

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRegionsHoldEqualSharesOfNearPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 3))
	for count := 1; count <= 12; count++ {
		var sample []*Point
		for _, x := range random.Perm(100 * count) {
			sample = append(sample, &Point{3: int16(random.IntN(5)), 7: int16(x)})
		}
		regions := Divide(slices.Clone(sample), count)
		for _, p := range sample {
			if got, want := regions.Find(p), int(p[7])/100; got != want {
				t.Fatalf("of %d regions, %v is in %d, want %d", count, *p, got, want)
			}
		}
	}
}
