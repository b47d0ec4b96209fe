package recordfile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/record"
)

// SniffCSV reports whether the first line is a header that recordfmt.WriteCSV could have
// written, and if so returns the options that read the table back exactly.
func SniffCSV(lines *table.Lines) (table.Options, bool) {
	ahead, _ := lines.Peek(1)
	line, _ := ahead.Next()
	rest, ok := bytes.CutPrefix(line, []byte("id"))
	if !ok || len(rest) < 2 || !bytes.ContainsAny(rest[:1], ",;\t") {
		return table.Options{}, false
	}
	opts := table.Options{Delimiter: rest[0], HeaderLine: 1, Verbatim: true}
	if opts.Delimiter == ',' {
		opts.Notation = scalar.PointOnly
	}
	ahead, _ = lines.Peek(64 << 10)
	rows, err := table.NewReader(ahead, opts)
	return opts, err == nil && IsCSVHeader(rows.Names)
}

// IsCSVHeader reports whether names are columns that recordfmt.WriteCSV could have written.
func IsCSVHeader(names []string) bool {
	bins := 0
	for _, name := range names[1:] {
		switch name {
		case recordtext.BinPrefix + strconv.Itoa(bins):
			bins++
		case "bins", "angles", "weights", "first_edge", recordtext.UnitColumn, "axial", "cells", "mean", "resultant", "observations":
		default:
			if !strings.HasPrefix(name, recordtext.MetaPrefix) {
				return false
			}
		}
	}
	hasLists := slices.Contains(names, "bins") || slices.Contains(names, "angles") && slices.Contains(names, "weights")
	return names[0] == "id" && hasLists == (bins == 0)
}

// A CSVReader reads the table that recordfmt.WriteCSV wrote. It is not safe for concurrent use.
type CSVReader struct {
	rows   *table.Reader
	fields recordtext.Fields
	lists  [3][]float64 // buffers for bins, angles and weights
}

// NewCSVReader returns a reader of a table whose header passes IsCSVHeader.
func NewCSVReader(rows *table.Reader) *CSVReader { return &CSVReader{rows: rows} }

// Next returns the next record's fields, as [JSONReader.Next] does.
func (r *CSVReader) Next() (*recordtext.Fields, error) {
	row, err := r.rows.Next()
	if err != nil {
		return nil, err
	}
	r.fields = recordtext.Fields{HasID: true}
	r.fields.ID, _ = recordtext.Unguard(string(row[0]))
	for column := 1; column < len(row); column++ {
		if err := r.read(r.rows.Names[column], row[column]); err != nil {
			return nil, &table.RowError{Line: r.Line(), Err: fmt.Errorf("column %s: %w", r.rows.Label(column), err)}
		}
	}
	return &r.fields, nil
}

// Line returns the line on which the last record began.
func (r *CSVReader) Line() int { return r.rows.Line() }

func (r *CSVReader) read(name string, text []byte) (err error) {
	f := &r.fields
	switch {
	case strings.HasPrefix(name, recordtext.BinPrefix):
		x, err := r.rows.Notation.Number(text)
		r.lists[0] = append(r.lists[0][:len(f.Bins)], x)
		f.Bins = r.lists[0]
		return err
	case len(text) == 0:
	case name == "bins":
		f.Bins, err = r.list(text, &r.lists[0])
	case name == "angles":
		f.Angles, err = r.list(text, &r.lists[1])
	case name == "weights":
		f.Weights, err = r.list(text, &r.lists[2])
	case strings.HasPrefix(name, recordtext.MetaPrefix):
		if f.Meta == nil {
			f.Meta = record.Meta{}
		}
		f.Meta[name[len(recordtext.MetaPrefix):]] = r.metaValue(text)
	default:
		err = setDetail(f, name, text, r.rows.Notation)
	}
	return err
}

func (r *CSVReader) list(text []byte, buffer *[]float64) ([]float64, error) {
	numbers := (*buffer)[:0]
	for item := range bytes.FieldsSeq(text) {
		// A spreadsheet saves a list unchanged, but writes a list of one number with
		// the decimal mark of its locale.
		notation := scalar.PointOnly
		if len(item) == len(text) {
			notation = r.rows.Notation
		}
		x, err := notation.Number(item)
		if err != nil {
			return nil, err
		}
		if numbers = append(numbers, x); len(numbers) > maxList {
			return nil, errLongList
		}
	}
	*buffer = numbers
	return numbers, nil
}

func (r *CSVReader) metaValue(text []byte) record.Value {
	plain, guarded := recordtext.Unguard(string(text))
	if !guarded {
		if value, ok := recordtext.Literal(text, r.rows.Notation); ok {
			return value
		}
	}
	return record.String(plain)
}
