package main

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

// peaks returns an .fvecs file of descriptors that each fill one bin of every cell.
func peaks(t *testing.T, bins ...int) (file []byte) {
	t.Helper()
	for _, bin := range bins {
		row := struct {
			Length int32
			Values [128]float32
		}{Length: 128}
		for cell := range siftCells {
			row.Values[8*cell+bin] = 1
		}
		var err error
		if file, err = binary.Append(file, binary.LittleEndian, row); err != nil {
			t.Fatal(err)
		}
	}
	return file
}

// The first query equals a record. The second shares no bin with any, so only
// transport can tell that the last record is next to it.
func TestScorePair(t *testing.T) {
	stem := filepath.Join(t.TempDir(), "pair")
	for suffix, data := range map[string][]byte{
		"-a.fvecs":  peaks(t, 0, 4),
		"-b.fvecs":  peaks(t, 0, 3),
		truthSuffix: []byte(`{"matches": [[0], [1]]}`),
	} {
		if err := os.WriteFile(stem+suffix, data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	got, err := scorePair(t.Context(), stem, lcot.CellWeights{})
	if want := (score{queries: 2, l2: 0.5, rootSIFT: 0.5, lcotdb: 1}); err != nil || got != want {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}
