package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
)

// BenchmarkIngestParquet times whole ingests of the same long-form rows from
// Parquet and from CSV. All that one allocates is an upper bound on its memory.
func BenchmarkIngestParquet(b *testing.B) {
	for _, c := range []struct {
		name   string
		rows   int
		tenths bool
	}{{"1M-tenths", 1_000_000, true}, {"10M-tenths", 10_000_000, true}, {"10M-full-precision", 10_000_000, false}} {
		b.Run(c.name, func(b *testing.B) {
			csvPath, parquetPath := writeBothFormats(b, c.rows, c.tenths)
			var fromCSV, fromParquet time.Duration
			var before, after runtime.MemStats
			for b.Loop() {
				fromCSV += timeIngest(b, csvPath)
				runtime.ReadMemStats(&before)
				fromParquet += timeIngest(b, parquetPath)
				runtime.ReadMemStats(&after)
			}
			b.ReportMetric(fromParquet.Seconds()/float64(b.N), "s/ingest")
			b.ReportMetric(fromParquet.Seconds()/fromCSV.Seconds(), "x-CSV")
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/(1<<20), "MiB-allocated")
		})
	}
}

func timeIngest(b *testing.B, path string) time.Duration {
	var stderr bytes.Buffer
	args := []string{"ingest", filepath.Join(b.TempDir(), "x.db"), path, "--id", "station", "--angle", "direction", "--bins", "36"}
	start := time.Now()
	if run(b.Context(), args, nil, io.Discard, &stderr) != 0 || !strings.Contains(stderr.String(), "added 1000 records") {
		b.Fatal(&stderr)
	}
	return time.Since(start)
}

// writeBothFormats gives the directions no dictionary, which is Parquet's slower case.
func writeBothFormats(b *testing.B, rows int, tenths bool) (csvPath, parquetPath string) {
	type observation struct {
		Station   string  `parquet:"station,dict"`
		Direction float64 `parquet:"direction,optional"`
		Speed     int32   `parquet:"speed,dict"`
	}
	csvFile, err := os.Create(filepath.Join(b.TempDir(), "long.csv"))
	parquetFile, err2 := os.Create(filepath.Join(b.TempDir(), "long.parquet"))
	if err = errors.Join(err, err2); err != nil {
		b.Fatal(err)
	}
	text, random := bufio.NewWriter(csvFile), rand.New(rand.NewPCG(1, 2))
	columns := parquet.NewGenericWriter[observation](parquetFile, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(1<<20))
	fmt.Fprintln(text, "station,direction,speed")
	for batch := make([]observation, 1000); rows > 0 && err == nil; rows -= len(batch) {
		for i := range batch {
			o := observation{fmt.Sprint("s", random.IntN(1000)), 360 * random.Float64(), 1 + random.Int32N(20)}
			if tenths {
				o.Direction = math.Ceil(10*o.Direction) / 10
			}
			batch[i] = o
			fmt.Fprintf(text, "%s,%v,%d\n", o.Station, o.Direction, o.Speed)
		}
		_, err = columns.Write(batch)
	}
	if err := errors.Join(err, text.Flush(), columns.Close(), csvFile.Close(), parquetFile.Close()); err != nil {
		b.Fatal(err)
	}
	return csvFile.Name(), parquetFile.Name()
}
