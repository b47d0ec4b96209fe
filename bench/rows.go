package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"os"

	"github.com/lcotdb/lcotdb/internal/read/vecfile"
)

// rows is a stream of histograms. Each is valid until the next.
type rows = iter.Seq2[[]float64, error]

// A shape makes up the weights of one cell.
type shape func(random *rand.Rand, cell []float64)

var shapes = map[string]shape{"peaks": peaks, "uniform": uniform}

// peaks makes one to three bumps of any place, width and height, with some noise.
func peaks(random *rand.Rand, cell []float64) {
	clear(cell)
	for range 1 + random.IntN(3) {
		centre, width, height := random.Float64(), 0.02+0.1*random.Float64(), 0.1+random.Float64()
		for i := range cell {
			gap := (float64(i)+0.5)/float64(len(cell)) - centre
			x := (gap - math.RoundToEven(gap)) / width
			cell[i] += height / ((1 + x*x) * (1 + x*x))
		}
	}
	for i := range cell {
		cell[i] *= 0.75 + 0.5*random.Float64()
	}
}

// uniform makes independent weights, which give an index the least to go by.
func uniform(random *rand.Rand, cell []float64) {
	for i := range cell {
		cell[i] = random.Float64()
	}
}

// seeded returns a source that is the same in every run.
func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// madeUpRows never ends. Its cells have 36 bins, or 8 when there are several.
func madeUpRows(fill shape, cells int) rows {
	bins := 36
	if cells > 1 {
		bins = 8
	}
	return func(yield func([]float64, error) bool) {
		random, row := seeded(), make([]float64, cells*bins)
		for {
			for cell := range cells {
				fill(random, row[cell*bins:][:bins])
			}
			if !yield(row, nil) {
				return
			}
		}
	}
}

func fileRows(path string) rows {
	return func(yield func([]float64, error) bool) {
		if err := readFile(path, yield); err != nil {
			yield(nil, err)
		}
	}
}

func readFile(path string, yield func([]float64, error) bool) error {
	format, ok := vecfile.FormatOf(path)
	if !ok {
		return fmt.Errorf("%s is neither peaks, uniform nor a file of vectors, such as .npy or .fvecs", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	reader, err := vecfile.NewReader(file, format, -1)
	for err == nil {
		var row []float64
		if row, err = reader.Next(); err == nil && !yield(row, nil) {
			return nil
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

// between returns the rows of a stream from index start to before end.
func between(all rows, start, end int) rows {
	return func(yield func([]float64, error) bool) {
		i := 0
		for row, err := range all {
			if i >= end || (i >= start || err != nil) && !yield(row, err) {
				return
			}
			i++
		}
	}
}

func writeFvecs(path string, all rows) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	w := bufio.NewWriterSize(file, 1<<20)
	for row, err := range all {
		if err != nil {
			return err
		}
		encoded := binary.LittleEndian.AppendUint32(w.AvailableBuffer(), uint32(len(row)))
		for _, weight := range row {
			encoded = binary.LittleEndian.AppendUint32(encoded, math.Float32bits(float32(weight)))
		}
		if _, err := w.Write(encoded); err != nil {
			return err
		}
	}
	// Unsynced, these pages would go to the disk during whatever is timed next.
	return errors.Join(w.Flush(), file.Sync())
}
