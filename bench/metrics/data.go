package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/lcot"
)

// load returns up to count histograms in random order, the same in every run.
func load(data string, count int) (measures []lcot.Measure, err error) {
	random := rand.New(rand.NewPCG(1, 1))
	if data != "days" {
		measures, err = readFile(data)
		random.Shuffle(len(measures), func(i, j int) { measures[i], measures[j] = measures[j], measures[i] })
		return measures[:min(count, len(measures))], err
	}
	measures = make([]lcot.Measure, count)
	for i := 0; i < count && err == nil; i++ {
		measures[i], err = lcot.Histogram(day(random))
	}
	return measures, err
}

func readFile(path string) (measures []lcot.Measure, err error) {
	format, ok := vecfile.FormatOf(path)
	if !ok {
		return nil, fmt.Errorf("%s is neither days nor a file of vectors, such as .npy", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader, err := vecfile.NewReader(file, format, -1)
	for err == nil {
		var row []float64
		if row, err = reader.Next(); err == nil {
			var m lcot.Measure
			m, err = lcot.Histogram(row)
			measures = append(measures, m)
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return measures, nil
}

// day makes up 36 bins of 300 draws from two von Mises peaks, near 6 h and 18.5 h.
// Each peak has its own place, concentration and weight.
func day(random *rand.Rand) []float64 {
	peaks := [2]struct{ place, kappa, weight float64 }{{place: 6.0 / 24}, {place: 18.5 / 24}}
	for i := range peaks {
		peaks[i].place += 0.03 * random.NormFloat64()
		peaks[i].kappa, peaks[i].weight = 8+22*random.Float64(), 0.7+0.6*random.Float64()
	}
	bins := make([]float64, 36)
	for range 300 {
		peak := peaks[0]
		if random.Float64()*(peaks[0].weight+peaks[1].weight) > peak.weight {
			peak = peaks[1]
		}
		angle := peak.place + vonMises(random, peak.kappa)
		bins[int((angle+2)*36)%36]++
	}
	return bins
}

// vonMises draws an angle about zero, in turns. It thins out a normal density that
// lies above the von Mises one, since 1 - cos x ≥ 2x²/π² on the circle.
func vonMises(random *rand.Rand, kappa float64) float64 {
	for {
		z := random.NormFloat64()
		x := z * math.Pi / (2 * math.Sqrt(kappa))
		if math.Abs(x) <= math.Pi && random.ExpFloat64() >= kappa*(1-math.Cos(x))-z*z/2 {
			return x / (2 * math.Pi)
		}
	}
}
