package main

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
)

// A spool is a temporary file of records. An ingest reads a pipe into one before
// it locks the database, since the program that feeds the pipe may be reading
// that database, and cannot finish until its output has been taken.
type spool struct {
	file     *os.File
	isListed bool // the file still has its name
}

// A spooled record is a head, its ID, its metadata as JSON, its weights, and its
// angles if it has any. The head's fields are these, each a uint64.
const (
	spoolID        = iota // bytes
	spoolMeta             // bytes
	spoolWeights          // how many
	spoolAngles           // how many
	spoolFirstEdge        // its bits
	spoolObservations
	spoolHeadFields
)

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
	var buffer []byte
	for record, err := range records {
		if err == nil {
			buffer, err = appendSpooled(buffer[:0], record)
		}
		if err != nil {
			return err
		}
		if _, err := out.Write(buffer); err != nil {
			break // Flush reports it
		}
	}
	if err := out.Flush(); err != nil {
		return fmt.Errorf("keeping piped input in a temporary file: %w", err)
	}
	return nil
}

func appendSpooled(dst []byte, record lcotdb.Record) ([]byte, error) {
	m, meta := record.Measure, []byte(nil)
	numbers := m.Weights()
	for i := 0; i < m.Len() && !m.IsHistogram(); i++ {
		numbers = append(numbers, m.Angle(i).Turns())
	}
	if record.Meta != nil {
		meta = recordfmt.AppendMeta(nil, record.Meta)
	}
	dst, err := binary.Append(dst, binary.NativeEndian, []uint64{
		spoolID: uint64(len(record.ID)), spoolMeta: uint64(len(meta)), spoolWeights: uint64(m.Len()), spoolAngles: uint64(len(numbers) - m.Len()),
		spoolFirstEdge: math.Float64bits(m.FirstEdge().Turns()), spoolObservations: uint64(m.Observations()),
	})
	if err != nil {
		return nil, err
	}
	return binary.Append(append(append(dst, record.ID...), meta...), binary.NativeEndian, numbers)
}

// records yields what fill wrote.
func (s *spool) records(yield func(lcotdb.Record, error) bool) {
	in := bufio.NewReaderSize(io.NewSectionReader(s.file, 0, 1<<62), 256<<10)
	for {
		if _, err := in.Peek(1); errors.Is(err, io.EOF) {
			return
		}
		record, err := readSpooled(in)
		if err != nil {
			err = fmt.Errorf("reading piped input back from a temporary file: %w", err)
		}
		if !yield(record, err) || err != nil {
			return
		}
	}
}

func readSpooled(in io.Reader) (record lcotdb.Record, err error) {
	head := make([]uint64, spoolHeadFields)
	if err := binary.Read(in, binary.NativeEndian, head); err != nil {
		return record, err
	}
	text, numbers := make([]byte, head[spoolID]+head[spoolMeta]), make([]float64, head[spoolWeights]+head[spoolAngles])
	_, err = io.ReadFull(in, text)
	if err = cmp.Or(err, binary.Read(in, binary.NativeEndian, numbers)); err != nil {
		return record, err
	}
	weights, angles := numbers[:head[spoolWeights]], make([]lcot.Angle, head[spoolAngles])
	for i := range angles {
		angles[i] = lcot.Angle(numbers[len(weights)+i])
	}
	if len(weights) == 0 { // the start of an image
		return lcotdb.Record{ID: string(text)}, nil
	}
	if len(angles) == 0 {
		record.Measure, err = lcot.HistogramFrom(lcot.Angle(math.Float64frombits(head[spoolFirstEdge])), weights)
	} else {
		record.Measure, err = lcot.Atoms(angles, weights)
	}
	record.ID, record.Measure = string(text[:head[spoolID]]), record.Measure.WithObservations(int(head[spoolObservations]))
	if err == nil && head[spoolMeta] > 0 {
		err = json.Unmarshal(text[head[spoolID]:], &record.Meta)
	}
	return record, err
}
