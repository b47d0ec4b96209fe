package index

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOnlyVariedVectorsWithoutResidualsGetCodes(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 0))
	for _, c := range []struct {
		maker string
		width int
		want  bool
	}{{"descriptors", codedWidth, true}, {"uniform", codedWidth, true}, {"smooth", codedWidth, false}, {"identical", codedWidth, false}, {"descriptors", 64, false}} {
		if got := newFixture(t, random, makers[c.maker], codesFrom, c.width, false).tree.hasCodes; got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestVerifyFindsWrongCodes(t *testing.T) {
	tree := newFixture(t, rand.New(rand.NewPCG(10, 0)), makers["descriptors"], codesFrom, codedWidth, false).tree
	for name, section := range map[string][]byte{
		"last axes": tree.axes[len(tree.axes)-64:], "quantizer": tree.quantizer, "first level": tree.blocks[0].sketches,
		"second level": tree.blocks[0].secondLevel, "residuals": tree.residuals,
	} {
		section[1] ^= 0x40
		if err := tree.Verify(t.Context()); !errors.Is(err, ErrMalformed) {
			t.Errorf("wrong %s gave %v", name, err)
		}
		section[1] ^= 0x40
	}
}

// More than 256 leaf parents take several calls to rank, and several vector blocks.
func TestALargeTreeWithCodesEqualsAScan(t *testing.T) {
	if testing.Short() {
		t.Skip("it is large")
	}
	random := rand.New(rand.NewPCG(11, 0))
	f := newFixture(t, random, makers["descriptors"], 70000, codedWidth, false)
	probes := make([]Probe, 40)
	for i := range probes {
		probes[i].Vector = makers["descriptors"](random, codedWidth)
	}
	f.compareWithScan(t, 10, probes)
	f.compareWithScan(t, 300, probes[:1])
}

func TestChecksBoundTheWorkAndTakeTheLikeliestFirst(t *testing.T) {
	const count, k, queries = 20000, 10, 40
	random := rand.New(rand.NewPCG(12, 0))
	for _, width := range []int{codedWidth, 64} {
		f := newFixture(t, random, makers["descriptors"], count, width, false)
		search := func(vector []uint16, k, checks int) *nearest {
			visitor := &nearest{tree: f.tree, k: k, visits: map[int]int{}}
			if err := f.tree.Search(t.Context(), Probe{Vector: vector, Visitor: visitor, Checks: checks}); err != nil {
				t.Fatal(err)
			}
			return visitor
		}
		right := 0
		for range queries {
			vector := makers["descriptors"](random, width)
			want := search(vector, k, 0).best
			if got := search(vector, k, 2*count).best; !slices.Equal(got, want) {
				t.Fatalf("width %d: with checks to spare, got %v, want %v", width, got, want)
			}
			for _, got := range search(vector, k, count/10).best {
				if got.distance <= want[k-1].distance {
					right++
				}
			}
		}
		// A tenth of the slots, taken blindly, would find a tenth of the neighbours.
		if right < k*queries*8/10 {
			t.Errorf("width %d: %d of %d neighbours were found", width, right, k*queries)
		}
		// With k out of reach, nothing is pruned and every slot that is considered is visited.
		if visited := len(search(f.vectors[0], count, 1000).visits); visited < 900 || visited > 1000+2*span(1) {
			t.Errorf("width %d: 1000 checks visited %d slots", width, visited)
		}
	}
}

// A walk of a small tree seldom reaches the sweep, so this sweeps from the start. Each radius
// is the distance of one vector, which the sieves must not lose.
func TestASweepWithCodesVisitsAllWithinTheRadius(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 0))
	f := newFixture(t, random, makers["descriptors"], 4500, codedWidth, false)
	c := new(scratch)
	for i := range 60 {
		query := makers["descriptors"](random, codedWidth)
		probe := Probe{Vector: query, Visitor: &within{circularDistance(query, f.vectors[i]) / float64(1+i%2), map[int]bool{}}}
		if i%5 == 0 {
			probe.Allowed = randomSlots(random, len(f.vectors), 0.5)
		}
		c.walker(i).start(f.tree, &probe, 0, c)
	}
	c.sweep(t.Context(), f.tree, c.walkers)
	for i, w := range c.walkers {
		visitor := w.Visitor.(*within)
		for row, vector := range f.vectors {
			slot := f.tree.Slot(row)
			if want := circularDistance(w.Vector, vector) <= visitor.radius && w.Allowed.allows(slot); visitor.visited[slot] != want {
				t.Fatalf("probe %d: row %d was visited: %v", i, row, !want)
			}
		}
	}
}

// Random data seldom rounds badly enough to tell the two limits apart, so this sets them.
func TestTheSecondLevelHasItsOwnLimit(t *testing.T) {
	random := rand.New(rand.NewPCG(14, 0))
	f := newFixture(t, random, makers["descriptors"], codesFrom, codedWidth, false)
	c := new(scratch)
	w := c.walker(0)
	w.start(f.tree, &Probe{Vector: f.vectors[0], Visitor: &within{}}, 0, c)
	var sums []uint32
	for slot := range parentSlots {
		_, code := f.tree.quantizer.Of(f.tree.AppendVector(nil, slot), f.tree.axes, c.liftedFor(f.tree))
		sum := uint32(slot) // stands for the first level's distance
		for axis, x := range code[1] {
			difference := int(x) - int(w.code.Code[1][axis])
			sum += uint32(difference * difference)
		}
		sums, w.firstLevel[slot], w.secondLevel.offsets[slot] = append(sums, sum), uint16(slot), uint8(slot)
	}
	limit := slices.Sorted(slices.Values(sums))[parentSlots/8]
	w.code.Limits, w.secondLevel.count = [...]uint32{0, limit}, parentSlots
	w.filterSecondLevel()
	for slot, sum := range sums {
		if passed := slices.Contains(w.vectors.list(), uint8(slot)); passed != (sum <= limit) {
			t.Errorf("slot %d, at %d under a limit of %d: passed is %v", slot, sum, limit, passed)
		}
	}
}
