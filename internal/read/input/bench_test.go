package input

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"
)

// BenchmarkRows reads histograms of 36 bins as text, without a database.
func BenchmarkRows(b *testing.B) {
	const rows, bins = 100_000, 36
	random := rand.New(rand.NewPCG(1, 2))
	wide, lines := []byte("name"), []byte(nil)
	for bin := range bins {
		wide = fmt.Appendf(wide, ",%d", 10*bin)
	}
	for row := range rows {
		var counts []byte
		for range bins {
			counts = fmt.Appendf(counts, ",%d", 1+random.IntN(500))
		}
		wide = fmt.Appendf(wide, "\nr%d%s", row, counts)
		lines = fmt.Appendf(lines, `{"id":"r%d","bins":[%s],"meta":{"year":2013}}`+"\n", row, counts[1:])
	}
	for name, text := range map[string][]byte{"wide": wide, "jsonl": lines} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				r, err := NewReader(Options{Stdin: bytes.NewReader(text)})
				if err != nil {
					b.Fatal(err)
				}
				for _, err := range r.Records(b.Context(), "-") {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(rows*b.N)/b.Elapsed().Seconds(), "rows/s")
		})
	}
}
