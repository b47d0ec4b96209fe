package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

// A spool is a temporary file of records. An ingest reads a pipe into one before
// it locks the database, since the program that feeds the pipe may be reading
// that database, and cannot finish until its output has been taken.
type spool struct {
	file     *os.File
	isListed bool // the file still has its name
}

// A spooledRecord is a record in a form that msgpack keeps to the bit.
type spooledRecord struct {
	ID           string
	Meta         []byte // JSON
	Weights      []float64
	Angles       []lcot.Angle // nil for a histogram
	FirstEdge    lcot.Angle
	Observations int
}

// isPipe reports whether a FILE argument is standard input, a named pipe or a device.
func isPipe(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// newSpool prefers the database's folder, since the system's temporary folder may be in memory.
func newSpool(database string) (*spool, error) {
	file, err := os.CreateTemp(filepath.Dir(database), ".lcotdb-spool-*")
	if err != nil {
		if file, err = os.CreateTemp("", "lcotdb-spool-*"); err != nil {
			return nil, fmt.Errorf("making a temporary file for piped input: %w", err)
		}
	}
	// Without a name, the file goes with the process, however that ends. Windows refuses this.
	return &spool{file: file, isListed: os.Remove(file.Name()) != nil}, nil
}

func (s *spool) close() {
	s.file.Close()
	if s.isListed {
		os.Remove(s.file.Name())
	}
}

// fill writes the records, and stops at their first error.
func (s *spool) fill(records iter.Seq2[lcotdb.Record, error]) error {
	out := bufio.NewWriterSize(s.file, 256<<10)
	encoder := msgpack.NewEncoder(out)
	encoder.UseArrayEncodedStructs(true)
	encoder.UseCompactFloats(true)
	for record, err := range records {
		if err != nil {
			return err
		}
		m := record.Measure
		spooled := spooledRecord{ID: record.ID, Weights: m.Weights(), FirstEdge: m.FirstEdge(), Observations: m.Observations()}
		if !m.IsHistogram() {
			spooled.Angles = m.Angles()
		}
		if record.Meta != nil {
			spooled.Meta, err = json.Marshal(record.Meta)
		}
		if err := errors.Join(err, encoder.Encode(&spooled)); err != nil {
			return fmt.Errorf("keeping piped input in a temporary file: %w", err)
		}
	}
	return out.Flush()
}

// records yields what fill wrote.
func (s *spool) records(yield func(lcotdb.Record, error) bool) {
	decoder := msgpack.NewDecoder(bufio.NewReaderSize(io.NewSectionReader(s.file, 0, 1<<62), 256<<10))
	for {
		if _, err := decoder.PeekCode(); errors.Is(err, io.EOF) {
			return
		}
		record, err := decodeSpooled(decoder)
		if !yield(record, err) || err != nil {
			return
		}
	}
}

func decodeSpooled(decoder *msgpack.Decoder) (record lcotdb.Record, err error) {
	var spooled spooledRecord
	if err := decoder.Decode(&spooled); err != nil {
		return record, fmt.Errorf("reading piped input back from a temporary file: %w", err)
	}
	if spooled.Angles == nil {
		record.Measure, err = lcot.HistogramFrom(spooled.FirstEdge, spooled.Weights)
	} else {
		record.Measure, err = lcot.Atoms(spooled.Angles, spooled.Weights)
	}
	record.ID, record.Measure = spooled.ID, record.Measure.WithObservations(spooled.Observations)
	if err == nil && spooled.Meta != nil {
		err = json.Unmarshal(spooled.Meta, &record.Meta)
	}
	return record, err
}
