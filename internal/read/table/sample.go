package table

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// Detection looks at this much of the start of a table.
const (
	sampleBytes = 128 << 10
	sampleRows  = 2000
)

// A sampleRow is a row that is not empty, kept for detection.
type sampleRow struct {
	line     int
	lastLine int
	fields   [][]byte
	kinds    []scalar.Kind
	values   int    // how many of the fields are values
	hasHash  bool   // it starts with #
	quoted   bool   // its first field is in quotes
	afterGap bool   // an empty row lies above it
	text     string // the whole line, if it could be a header
}

// A sample is the start of a table, cut at one delimiter.
type sample struct {
	delimiter byte
	rows      []sampleRow
	width     int           // the number of fields in most rows that hold values
	kinds     []scalar.Kind // the commonest kind in each column of those rows
}

// takeSample reads from a copy of ahead.
func takeSample(ahead Lines, delimiter byte, opts Options) (*sample, error) {
	s := &sample{delimiter: delimiter}
	split := splitter{lines: &ahead, delimiter: delimiter, verbatim: opts.Verbatim}
	for gap := false; len(s.rows) < sampleRows; {
		fields, err := split.next()
		if errors.Is(err, io.EOF) || errors.Is(err, errUnclosed) && len(s.rows) > 0 {
			break // the sample may end inside a quote; a true fault shows when the row is read
		} else if err != nil {
			return nil, err
		}
		if filled(fields) == 0 || isFence(fields) {
			gap = true
			continue
		}
		row := newSampleRow(fields)
		row.line, row.lastLine, row.quoted, row.afterGap = split.line, ahead.number, split.quoted, gap
		if (2*row.values < len(fields) || row.hasHash) && row.line == row.lastLine && len(split.raw) < sampleBytes {
			row.text = string(scalar.Trim(split.raw))
		}
		s.rows, gap = append(s.rows, row), false
	}
	if opts.padded {
		s.pad()
	}
	s.profile()
	if !opts.padded && !opts.Verbatim {
		s.splitNamesAgain(opts.Names)
	}
	return s, nil
}

func newSampleRow(fields [][]byte) sampleRow {
	for i, text := range fields {
		fields[i] = text[:min(len(text), sampleBytes)] // no name or value is this long
	}
	row := sampleRow{fields: cloneFields(fields), kinds: make([]scalar.Kind, len(fields)), hasHash: bytes.HasPrefix(fields[0], []byte("#"))}
	for i, text := range fields {
		if row.kinds[i] = scalar.KindOf(text); row.kinds[i].IsValue() {
			row.values++
		}
	}
	return row
}

func cloneFields(fields [][]byte) [][]byte {
	text := bytes.Join(fields, nil)
	clones := make([][]byte, len(fields))
	for i, original := range fields {
		clones[i], text = text[:len(original):len(original)], text[len(original):]
	}
	return clones
}

// filled returns the number of fields up to the last that is not empty.
func filled(fields [][]byte) int {
	n := len(fields)
	for n > 0 && len(fields[n-1]) == 0 {
		n--
	}
	return n
}

// isFence reports whether a row opens or closes a Markdown code block.
func isFence(fields [][]byte) bool {
	return filled(fields) == 1 && bytes.HasPrefix(fields[0], []byte("```"))
}

func (s *sample) pad() {
	width := 0
	for _, row := range s.rows {
		width = max(width, len(row.fields))
	}
	s.rows = s.rows[:min(len(s.rows), max(4, sampleBytes*4/max(width, 1)))]
	for i := range s.rows {
		row := &s.rows[i]
		row.fields = append(row.fields, make([][]byte, width-len(row.fields))...)
		row.kinds = append(row.kinds, make([]scalar.Kind, width-len(row.kinds))...)
	}
}

// profile finds the width and the kinds of column that the data has. Rows vote
// by their number and share of values, so that no amount of prose outvotes the data.
func (s *sample) profile() {
	votes := map[int]float64{}
	for i, row := range s.rows {
		width := len(row.fields)
		if votes[width]++; !row.hasHash {
			share := float64(row.values) / float64(width)
			if i == 0 {
				share /= 2 // it may be a header of angles or compass points
			}
			votes[width] += float64(width) + 1e6*float64(row.values)*share*share
		}
		if votes[width] > votes[s.width] {
			s.width = width
		}
	}
	data := slices.DeleteFunc(slices.Clone(s.rows), func(row sampleRow) bool {
		return len(row.fields) != s.width || row.values == 0 || s.isComment(row)
	})
	if len(data) > 1 {
		data = data[1:] // the first of these may be such a header too
	}
	s.kinds = make([]scalar.Kind, s.width)
	for column := range s.kinds {
		var counts [scalar.Numeric + 1]int
		for _, row := range data {
			counts[row.kinds[column]] += row.values
		}
		if counts[scalar.Blank] = 0; 8*counts[scalar.Text] > counts[scalar.Bearing] {
			counts[scalar.Text], counts[scalar.Bearing] = counts[scalar.Text]+counts[scalar.Bearing], 0 // names that happen to include "E"
		}
		for kind, count := range counts {
			if count > 0 && count >= counts[s.kinds[column]] {
				s.kinds[column] = scalar.Kind(kind)
			}
		}
	}
}

func (s *sample) isComment(row sampleRow) bool {
	return row.hasHash && (row.values == 0 || len(row.fields) != s.width || startsComment(row.fields[0]))
}

// startsComment reports whether a row's first field starts a comment, unlike "#12".
func startsComment(first []byte) bool {
	return len(first) > 0 && first[0] == '#' && (len(first) == 1 || first[1] == ' ' || first[1] == '#')
}

// compare looks at a row's fields in the columns of values. It counts those of
// their column's kind, and those of another kind. Blank fields count as neither.
func (s *sample) compare(row sampleRow) (alike, unlike int) {
	for column, kind := range row.kinds[:min(len(row.kinds), s.width)] {
		switch expected := s.kinds[column]; {
		case kind == scalar.Blank || !expected.IsValue():
		case kind == expected:
			alike++
		default:
			unlike++
		}
	}
	return alike, unlike
}

// fits reports whether a row has the given width, but for empty fields past it.
func (row sampleRow) fits(width int) bool {
	return len(row.fields) >= width && filled(row.fields) <= width
}

// mostFit reports whether over half of the rows that are not comments have the given width.
func mostFit(rows []sampleRow, width int) bool {
	balance := 0
	for _, row := range rows {
		if row.fits(width) {
			balance++
		} else if !row.hasHash {
			balance--
		}
	}
	return balance > 0
}

func (s *sample) looksLikeData(row sampleRow) bool {
	alike, unlike := s.compare(row)
	return alike > 0 && alike >= unlike && row.fits(s.width) && !s.isComment(row)
}

// columnOf returns one column's fields in the rows that have it.
func columnOf(rows []sampleRow, column int) [][]byte {
	var fields [][]byte
	for _, row := range rows {
		if column < len(row.fields) {
			fields = append(fields, row.fields[column])
		}
	}
	return fields
}
