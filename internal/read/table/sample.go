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
	cells    [][]byte
	kinds    []scalar.Kind
	values   int    // how many of the cells are values
	marked   bool   // it starts with #
	quoted   bool   // its first cell is in quotes
	afterGap bool   // an empty row lies above it
	prose    string // the whole line, if it was cut at spaces and has no values
}

// A sample is the start of a table, cut at one delimiter.
type sample struct {
	delimiter byte
	rows      []sampleRow
	width     int           // of most rows that hold values
	kinds     []scalar.Kind // of most cells in each column of those rows
}

// takeSample reads from a copy of ahead.
func takeSample(ahead Lines, delimiter byte, opts Options) (*sample, error) {
	s := &sample{delimiter: delimiter}
	split := splitter{lines: &ahead, delimiter: delimiter, verbatim: opts.Verbatim}
	for gap := false; len(s.rows) < sampleRows; {
		cells, err := split.next()
		if errors.Is(err, io.EOF) || errors.Is(err, errUnclosed) && len(s.rows) > 0 {
			break // the sample may end inside a quote; a true fault shows when the row is read
		} else if err != nil {
			return nil, err
		}
		if filled(cells) == 0 || isFence(cells) {
			gap = true
			continue
		}
		row := newSampleRow(cells)
		row.line, row.lastLine, row.quoted, row.afterGap = split.line, ahead.number, split.quoted, gap
		if delimiter == Spaces && row.values == 0 && row.line == row.lastLine && len(split.raw) < sampleBytes {
			row.prose = string(scalar.Trim(split.raw))
		}
		s.rows, gap = append(s.rows, row), false
	}
	if opts.padded {
		s.pad()
	}
	s.profile()
	s.joinSpacedNames()
	return s, nil
}

var wideGap = scalar.Pattern(`\s{2,}|\t`)

// joinSpacedNames mends a header such as "Wind Dir  Air Temp" over aligned columns.
func (s *sample) joinSpacedNames() {
	for i, row := range s.rows {
		if len(row.cells) <= s.width || row.marked || s.width < 2 {
			continue
		}
		if names := wideGap().Split(row.prose, -1); len(names) == s.width {
			s.rows[i].cells, s.rows[i].kinds = nil, slices.Repeat([]scalar.Kind{scalar.Text}, s.width)
			for _, name := range names {
				s.rows[i].cells = append(s.rows[i].cells, []byte(name))
			}
		}
	}
}

func newSampleRow(cells [][]byte) sampleRow {
	for i, text := range cells {
		cells[i] = text[:min(len(text), sampleBytes)] // which is past any name's limit
	}
	row := sampleRow{cells: cloneCells(cells), kinds: make([]scalar.Kind, len(cells)), marked: bytes.HasPrefix(cells[0], []byte("#"))}
	for i, text := range cells {
		if row.kinds[i] = scalar.KindOf(text); row.kinds[i].IsValue() {
			row.values++
		}
	}
	return row
}

func cloneCells(cells [][]byte) [][]byte {
	text := bytes.Join(cells, nil)
	clones := make([][]byte, len(cells))
	for i, original := range cells {
		clones[i], text = text[:len(original):len(original)], text[len(original):]
	}
	return clones
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(cells[n-1]) == 0 {
		n--
	}
	return n
}

// isFence reports whether a row opens or closes a Markdown code block.
func isFence(cells [][]byte) bool {
	return filled(cells) == 1 && bytes.HasPrefix(cells[0], []byte("```"))
}

func (s *sample) pad() {
	width := 0
	for _, row := range s.rows {
		width = max(width, len(row.cells))
	}
	s.rows = s.rows[:min(len(s.rows), max(4, sampleBytes*4/max(width, 1)))]
	for i := range s.rows {
		row := &s.rows[i]
		row.cells = append(row.cells, make([][]byte, width-len(row.cells))...)
		row.kinds = append(row.kinds, make([]scalar.Kind, width-len(row.kinds))...)
	}
}

// profile finds the width and the kinds of column that the data has. Rows vote
// by their number and share of values, so that no amount of prose outvotes the data.
func (s *sample) profile() {
	votes := map[int]float64{}
	for i, row := range s.rows {
		width := len(row.cells)
		if votes[width]++; !row.marked {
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
		return len(row.cells) != s.width || row.values == 0 || s.isComment(row)
	})
	if len(data) > 1 {
		data = data[1:] // for the same reason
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
	return row.marked && (row.values == 0 || len(row.cells) != s.width || isRemark(row.cells[0]))
}

// isRemark reports whether a row's first cell starts a comment, unlike "#12".
func isRemark(first []byte) bool {
	return len(first) > 0 && first[0] == '#' && (len(first) == 1 || first[1] == ' ' || first[1] == '#')
}

// compare counts a row's cells that are the value their column holds, and those
// that are something else in a column of values.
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

// fits reports whether a row has the given width, but for empty cells past it.
func (row sampleRow) fits(width int) bool {
	return len(row.cells) >= width && filled(row.cells) <= width
}

func (s *sample) looksLikeData(row sampleRow) bool {
	alike, unlike := s.compare(row)
	return alike > 0 && alike >= unlike && row.fits(s.width) && !s.isComment(row)
}

// columnOf returns one column's cells in the rows that have it.
func columnOf(rows []sampleRow, column int) [][]byte {
	var cells [][]byte
	for _, row := range rows {
		if column < len(row.cells) {
			cells = append(cells, row.cells[column])
		}
	}
	return cells
}
