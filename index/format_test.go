package index

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// A database has codes only from thousands of records on, which is too large to keep
// as a sample. This tree of 300 made-up vectors stands in for one. Files of format 2
// hold such trees, so it must never be written again.
func TestAStoredTreeWithCodesStillWorks(t *testing.T) {
	data, err := os.ReadFile(filepath.Join("testdata", "format-2-codes.tree"))
	if err != nil {
		t.Fatal(err)
	}
	var f fixture
	if f.tree, err = Open([][]byte{data}); err != nil || !f.tree.hasCodes {
		t.Fatalf("got %v, or no codes", err)
	}
	if err := f.tree.Verify(t.Context()); err != nil {
		t.Fatal(err)
	}
	f.vectors = sampleVectors()
	for row, want := range f.vectors {
		if got := f.tree.AppendVector(nil, f.tree.Slot(row)); !slices.Equal(got, want) {
			t.Fatalf("row %d is %v, want %v", row, got, want)
		}
	}
	f.compareWithScan(t, 5, []Probe{{Vector: f.vectors[7]}, {Vector: f.vectors[299]}})
}

func sampleVectors() (vectors [][]uint16) {
	source := rand.NewPCG(1, 2)
	for range 300 {
		vectors = append(vectors, filled(36, func(int) uint16 { return uint16(source.Uint64() % 4000) }))
	}
	return vectors
}
