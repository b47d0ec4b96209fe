package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

const fewestRecords = 1000

// A dataset is the queries and the records' histograms. A record is known by its
// row, counted from the first after the queries, and that number is its ID.
type dataset struct {
	name     string
	space    *lcot.Space
	bins     int
	measures []lcot.Measure // the queries
	embedded [][]uint16     // their vectors
	weights  []float32      // rounded, so that an .fvecs copy holds the same records
}

func load(o options) (*dataset, error) {
	space, err := lcot.NewSpace(lcot.Config{Cells: o.cells})
	if err != nil {
		return nil, err
	}
	d := &dataset{name: filepath.Base(o.data), space: space}
	source, records := fileRows(o.data), cmp.Or(o.records, math.MaxInt-heldOut)
	if fill := shapes[o.data]; fill != nil {
		d.name = "made-up " + o.data
		source, records = madeUpRows(fill, o.cells), cmp.Or(o.records, 100_000)
	}
	if err := d.read(between(source, 0, heldOut+records)); err != nil {
		return nil, err
	}
	if d.bins == 0 || d.size() < heldOut+fewestRecords {
		return nil, fmt.Errorf("%s: too few rows; %d queries and at least %d records are needed", d.name, heldOut, fewestRecords)
	}
	if err := eachMeasure(d.histograms(0, o.queries), d.addQuery); err != nil {
		return nil, err
	}
	d.weights = d.weights[heldOut*d.bins:]
	return d, nil
}

func (d *dataset) read(all rows) error {
	for row, err := range all {
		if err != nil {
			return err
		}
		d.bins = len(row)
		for _, weight := range row {
			d.weights = append(d.weights, float32(weight))
		}
		if _, err := lcot.Histogram(row); err != nil {
			return fmt.Errorf("%s: row %d: %w", d.name, d.size()-1, err)
		}
	}
	return nil
}

func (d *dataset) addQuery(_ int, measure lcot.Measure) error {
	embedding, err := d.space.Embed(measure)
	d.measures, d.embedded = append(d.measures, measure), append(d.embedded, embedding.Vector)
	return err
}

func (d *dataset) size() int { return len(d.weights) / d.bins }

// sample returns n, or the number of queries if there are fewer.
func (d *dataset) sample(n int) int { return min(n, len(d.measures)) }

// histogram appends the weights of a row to dst.
func (d *dataset) histogram(dst []float64, row int) []float64 {
	for _, weight := range d.weights[row*d.bins:][:d.bins] {
		dst = append(dst, float64(weight))
	}
	return dst
}

func (d *dataset) histograms(start, end int) rows {
	return func(yield func([]float64, error) bool) {
		var weights []float64
		for row := start; row < end; row++ {
			if weights = d.histogram(weights[:0], row); !yield(weights, nil) {
				return
			}
		}
	}
}

func (d *dataset) all() rows { return d.histograms(0, d.size()) }

// eachMeasure calls use with every row of a stream and its index.
func eachMeasure(all rows, use func(row int, measure lcot.Measure) error) error {
	row := 0
	for weights, err := range all {
		if err != nil {
			return err
		}
		measure, err := lcot.Histogram(weights)
		if err != nil {
			return err
		}
		if err := use(row, measure); err != nil {
			return err
		}
		row++
	}
	return nil
}

func plainRecord(row int, measure lcot.Measure) lcotdb.Record {
	return lcotdb.Record{ID: strconv.Itoa(row), Measure: measure}
}

// ingest creates a database, and times all of it: from raw weights, through the
// embedding and the index, to a file that is synced and closed.
func ingest(ctx context.Context, path string, config lcot.Config, all rows, record func(int, lcot.Measure) lcotdb.Record) (time.Duration, error) {
	start := time.Now()
	db, err := lcotdb.Open(path, &lcotdb.Options{Settings: lcotdb.Settings{Config: config}})
	if err != nil {
		return 0, err
	}
	_, err = db.Write(ctx, func(batch *lcotdb.Batch) error {
		return eachMeasure(all, func(row int, measure lcot.Measure) error { return batch.Put(record(row, measure)) })
	})
	err = errors.Join(err, db.Close())
	return time.Since(start), err
}

func openToRead(path string) (*lcotdb.DB, error) {
	return lcotdb.Open(path, &lcotdb.Options{ReadOnly: true})
}

// create ingests plain records, and opens the file afresh.
func create(ctx context.Context, path string, config lcot.Config, all rows) (*lcotdb.DB, error) {
	if _, err := ingest(ctx, path, config, all, plainRecord); err != nil {
		return nil, err
	}
	return openToRead(path)
}
