package index

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOnlyGuardedBytesAreUsed(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 0))
	for _, c := range []struct {
		maker        string
		count, width int
		flat         bool
	}{{"smooth", 8960, 16, false}, {"tight across zero", 2000, 4, false}, {"uniform", 5000, 24, false}, {"antipodal", 5000, 8, false}, {"smooth", 2100, 4096, false}, {"smooth", 400, 8, true}, {"descriptors", 9000, codedWidth, false}} {
		if c.width == 4096 && testing.Short() {
			continue
		}
		f := newFixture(t, random, makers[c.maker], c.count, c.width, c.flat)
		for round := range 12 {
			guarded := f.guardedOver(t, []byte{0, 0x7f, 0xff}[round%3])
			probe := Probe{Vector: makers[c.maker](random, c.width), UseRadii: round%2 == 1}
			if round%4 >= 2 {
				probe.Allowed = randomSlots(random, c.count, []float64{0.002, 0.5}[round/4%2])
			}
			// The visitor reads the whole tree, or it would have bytes guarded for the search.
			search := func(tree *Tree) []found {
				visitor := &nearest{tree: f.tree, k: 10, useResiduals: probe.UseRadii, visits: map[int]int{}}
				probe.Visitor = visitor
				if err := tree.Search(t.Context(), probe); err != nil {
					t.Fatal(err)
				}
				return visitor.best
			}
			row := random.IntN(c.count)
			if got, want := search(guarded), search(f.tree); !slices.Equal(got, want) {
				t.Fatalf("%+v, round %d: got %v, want %v", c, round, got, want)
			}
			for _, hit := range search(f.tree) { // of which the search has guarded some
				if slot := f.tree.Slot(hit.row); guarded.Row(slot) != hit.row || !slices.Equal(guarded.AppendVector(nil, slot), f.vectors[hit.row]) {
					t.Fatalf("%+v: the hit %d came back changed", c, hit.row)
				}
			}
			if slot := guarded.Slot(row); guarded.Row(slot) != row || !slices.Equal(guarded.AppendVector(nil, slot), f.vectors[row]) || guarded.Radius(slot) != f.tree.Radius(slot) {
				t.Fatalf("%+v: row %d came back changed", c, row)
			}
		}
	}
}

// A shared sweep, with its sieves, reads leaf parents that no walk has opened.
func TestASharedSweepUsesOnlyGuardedBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(17, 0))
	f := newFixture(t, random, makers["descriptors"], 4500, codedWidth, false)
	guarded, c := f.guardedOver(t, 0x7f), new(scratch)
	for i := range 20 { // all in one leaf parent, since sieves are for many walkers at once
		c.walker(i).start(guarded, &Probe{Vector: f.tree.AppendVector(nil, i), Visitor: &within{0, map[int]bool{}}}, 0, c)
	}
	c.sweep(t.Context(), guarded, c.walkers)
	for slot, w := range c.walkers {
		if !w.Visitor.(*within).visited[slot] {
			t.Errorf("slot %d was not found by its own vector", slot)
		}
	}
}

// guardedOver opens pieces of filler, whose guard puts the true bytes only where it is asked
// to. A tree that read any other byte would then answer differently.
func (f fixture) guardedOver(t *testing.T, filler byte) *Tree {
	t.Helper()
	var pieces [][]byte
	for _, piece := range f.data {
		pieces = append(pieces, bytes.Repeat([]byte{filler}, len(piece)))
	}
	tree, err := OpenGuarded(pieces, func(piece, from, to int) { copy(pieces[piece][from:to], f.data[piece][from:to]) })
	if err != nil {
		t.Fatal(err)
	}
	return tree
}
