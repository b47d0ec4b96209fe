package lcot_test

import (
	"os"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/lcot"
)

// benchRows returns more histograms than a branch predictor can learn: rows of the
// .npy file that LCOT_BENCH_NPY names, which must have 262,144, or made-up ones.
func benchRows() [][]float64 {
	rows := make([][]float64, 4096)
	path := os.Getenv("LCOT_BENCH_NPY")
	if path == "" {
		d := seeded(1)
		for i := range rows {
			rows[i] = d.weights(36)
		}
		return rows
	}
	file := sure(os.Open(path))
	defer file.Close()
	reader := sure(vecfile.NewReader(file, vecfile.Npy, -1))
	const stride = 64 // neighbouring rows are alike
	for i := range stride * len(rows) {
		if row := sure(reader.Next()); i%stride == 0 {
			rows[i/stride] = slices.Clone(row)
		}
	}
	return rows
}

func BenchmarkRows(b *testing.B) {
	rows := benchRows()
	measures := make([]lcot.Measure, len(rows))
	for i, row := range rows {
		measures[i] = bins(row...)
	}
	skewed := sure(lcot.NewSpace(lcot.Config{Reference: vonMises(36, 0.3, 1)}))
	var embedding lcot.Embedding
	var query, candidate lcot.Map
	plain.MapInto(&query, measures[0], 0)
	for _, task := range []struct {
		name string
		run  func(i int) error
	}{
		{"Histogram+EmbedInto", func(i int) error { return plain.EmbedInto(&embedding, bins(rows[i]...)) }},
		{"EmbedInto", func(i int) error { return plain.EmbedInto(&embedding, measures[i]) }},
		{"MapInto+MapDistance", func(i int) error {
			plain.MapInto(&candidate, measures[i], 0)
			plain.MapDistance(&query, &candidate)
			return nil
		}},
		{"EmbedWithReference", func(i int) error { return skewed.EmbedInto(&embedding, measures[i]) }},
		{"COT2", func(i int) error { return errorOf(plain.COT(measures[i], measures[i^1], 2)) }},
	} {
		b.Run(task.name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if err := task.run(i & (len(rows) - 1)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
