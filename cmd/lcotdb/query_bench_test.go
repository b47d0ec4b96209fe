package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/vecfile"
	"github.com/lcotdb/lcotdb/lcot"
)

var benchData = flag.String("histograms", "", "a .npy file of histograms for the benchmarks, in place of made-up ones")

const benchQueries = 20_000

// BenchmarkQueryFrom times the whole process of query --from, with its output
// going to a file. It takes turns with Open and NearestBatch on queries that
// are already in memory, and reports the median ratio.
func BenchmarkQueryFrom(b *testing.B) {
	histograms := benchHistograms(b)
	queries, dir := histograms[:benchQueries], b.TempDir()
	path, from := filepath.Join(dir, "db"), filepath.Join(dir, "queries.fvecs")
	writeDB(b, path, histograms[benchQueries:])
	writeFvecs(b, from, queries)
	program := buildProgram(b)
	for _, format := range []string{"json", "csv", "table"} {
		b.Run(format, func(b *testing.B) {
			var library, ratios []float64
			for b.Loop() {
				seconds := timeLibrary(b, path, queries)
				library = append(library, seconds)
				ratios = append(ratios, timeProgram(b, program, "query", path, "--from", from, "-o", format)/seconds)
			}
			b.ReportMetric(median(library)*1e6/benchQueries, "library-µs/query")
			b.ReportMetric(median(ratios), "cli/library")
		})
	}
}

// BenchmarkOneShot times the process of a single query, on all the histograms
// and on 1,000 of them.
func BenchmarkOneShot(b *testing.B) {
	histograms, program := benchHistograms(b), buildProgram(b)
	large, small := filepath.Join(b.TempDir(), "db"), filepath.Join(b.TempDir(), "db")
	writeDB(b, large, histograms)
	writeDB(b, small, histograms[:1000])
	var onLarge, onSmall, idle []float64
	for b.Loop() {
		onLarge = append(onLarge, timeProgram(b, program, "query", large, "--id", "r500"))
		onSmall = append(onSmall, timeProgram(b, program, "query", small, "--id", "r500"))
		idle = append(idle, timeProgram(b, program, "--version"))
	}
	b.ReportMetric(median(idle)*1e3, "start-ms")
	b.ReportMetric(median(onLarge)*1e3, "all-ms")
	b.ReportMetric(median(onLarge)/median(onSmall), "all/1000")
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// buildProgram builds what users run, which starts faster than this test binary.
func buildProgram(b *testing.B) string {
	program := filepath.Join(b.TempDir(), "lcotdb.exe")
	if messages, err := exec.Command("go", "build", "-o", program, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, messages)
	}
	return program
}

func timeLibrary(b *testing.B, path string, queries []lcot.Measure) (seconds float64) {
	start := time.Now()
	db, err := lcotdb.Open(path, &lcotdb.Options{ReadOnly: true})
	if err != nil {
		b.Fatal(err)
	}
	_, err = db.NearestBatch(b.Context(), queries, 10)
	if err := errors.Join(err, db.Close()); err != nil {
		b.Fatal(err)
	}
	return time.Since(start).Seconds()
}

func timeProgram(b *testing.B, program string, args ...string) (seconds float64) {
	out, err := os.Create(program + ".out")
	if err != nil {
		b.Fatal(err)
	}
	defer os.Remove(out.Name())
	defer out.Close()
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = out, os.Stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		b.Fatal(err)
	}
	return time.Since(start).Seconds()
}

// benchHistograms returns the histograms in a seeded random order.
func benchHistograms(b *testing.B) []lcot.Measure {
	if *benchData == "" {
		return randomHistograms(b, 1, 5*benchQueries)
	}
	data, err := os.ReadFile(*benchData)
	if err != nil {
		b.Fatal(err)
	}
	rows, err := vecfile.NewReader(bytes.NewReader(data), "npy", int64(len(data)))
	if err != nil {
		b.Fatal(err)
	}
	var histograms []lcot.Measure
	for row, err := rows.Next(); !errors.Is(err, io.EOF); row, err = rows.Next() {
		histogram, measureErr := lcot.Histogram(row)
		if err := errors.Join(err, measureErr); err != nil {
			b.Fatal(err)
		}
		histograms = append(histograms, histogram)
	}
	if len(histograms) <= benchQueries {
		b.Fatalf("%s needs more than %d rows", *benchData, benchQueries)
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(histograms), func(i, j int) {
		histograms[i], histograms[j] = histograms[j], histograms[i]
	})
	return histograms
}

func writeFvecs(b *testing.B, path string, histograms []lcot.Measure) {
	var data []byte
	for _, histogram := range histograms {
		data = binary.LittleEndian.AppendUint32(data, uint32(histogram.Len()))
		for _, weight := range histogram.Weights() {
			data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(weight)))
		}
	}
	if err := os.WriteFile(path, data, 0o600); err != nil {
		b.Fatal(err)
	}
}
