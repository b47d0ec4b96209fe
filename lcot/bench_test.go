package lcot_test

import (
	"os"
	"testing"

	"codeberg.org/sbinet/npyio"

	"github.com/lcotdb/lcotdb/lcot"
)

// benchRows returns more histograms than a branch predictor can learn: rows of the
// two-dimensional float32 .npy file that LCOT_BENCH_NPY names, or made-up ones.
func benchRows(b *testing.B) [][]float64 {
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
	reader := sure(npyio.NewReader(file))
	var values []float32
	if err := reader.Read(&values); err != nil {
		b.Fatal(err)
	}
	count, width := reader.Header.Descr.Shape[0], reader.Header.Descr.Shape[1]
	for i := range rows {
		for _, x := range values[i*(count/len(rows))*width:][:width] {
			rows[i] = append(rows[i], float64(x))
		}
	}
	return rows
}

func BenchmarkRows(b *testing.B) {
	rows := benchRows(b)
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
