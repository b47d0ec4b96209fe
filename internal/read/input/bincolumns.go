package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

const chooseForm = "for one observation a row, name the column of angles with --angle; for one histogram a row, name the bins with --bin-columns FIRST..LAST; if the line is no header, add --header none"

// neverBin matches the folded names of what else a table holds: a summary, a
// date, a place, or the parts of an observation.
var neverBin = scalar.Pattern(`total|sum|mean|calm|year|month|date|time|hour|dir|angle|azim|bearing|strike|θ|theta|speed|spd|weight|count|freq|height|elev|^(lat|lon)|id$|^(day|n|w[sd]?|x|y|)$`)

// chooseBins finds a wide table's bins. It takes a column for one when the user
// says so, when its name labels a bin, when there are no names at all, or, with
// a warning, when the table has nothing else but its IDs.
func (r *Reader) chooseBins(s *sheet) (binLayout, error) {
	if columns, err := r.listBins(s); columns != nil || err != nil {
		return inOrder(columns), err
	}
	if len(r.opts.BinColumns) > 0 {
		return r.givenBins(s)
	}
	var free []int
	for index, name := range s.Names {
		if name == "first_edge" {
			return binLayout{}, errors.New(`the column "first_edge" is from export, whose table must keep "id" first, its columns as they were, and no --id or --meta`)
		}
		if !s.isNaming(index) {
			free = append(free, index)
		}
	}
	if s.HeaderLine == 0 {
		return r.unnamedBins(s, free)
	}
	families := labelFamilies(s.Names, free)
	numeric := slices.DeleteFunc(slices.Clone(free), func(index int) bool { return s.Kind(index) != scalar.Numeric })
	if len(families) == 0 && len(numeric) == len(free) && len(free) >= 3 && len(s.id) > 0 && s.isDistinct(s.id[0].column.index) {
		if !slices.ContainsFunc(free, func(index int) bool { return neverBin().MatchString(scalar.Fold(s.Names[index])) }) {
			r.warnOfOrder(s, free)
			return inOrder(free), nil
		}
	}
	if len(families) == 0 || isChance(families[0], len(numeric)) {
		return binLayout{}, fmt.Errorf("line %d: the columns %s do not name bins; %s", s.HeaderLine, s.labels(free), chooseForm)
	}
	if len(families) > 1 && (len(families[1]) >= 4 || len(families[1]) == len(families[0])) {
		return binLayout{}, fmt.Errorf("line %d: both %s and %s look like bins; choose with --bin-columns FIRST..LAST",
			s.HeaderLine, s.labels(columnsOf(families[0])), s.labels(columnsOf(families[1])))
	}
	return r.arrangeAmong(s, families[0], numeric)
}

// isChance reports whether labels are too few, among a table's columns of
// numbers, to be its bins: T1 and T2, or a weather station's N and S.
func isChance(labels []label, numeric int) bool {
	if labels[0].kind == numberLabel && labels[0].affix != "" {
		return numeric >= 2*len(labels)
	}
	return labels[0].kind == compassLabel && len(labels) < 4 && numeric > 2*len(labels)
}

// arrangeAmong places labelled bins. If a bin seems absent while an unlabelled
// column of numbers lies between the others, that column may be the bin, so it refuses.
func (r *Reader) arrangeAmong(s *sheet, labels []label, numeric []int) (binLayout, error) {
	columns := columnsOf(labels)
	strays := slices.DeleteFunc(numeric, func(index int) bool {
		_, isBin := slices.BinarySearch(columns, index)
		return isBin || index < columns[0] || index > columns[len(columns)-1]
	})
	layout, err := r.arrange(labels)
	switch {
	case len(strays) > 0 && layout.count > len(labels):
		return layout, fmt.Errorf("line %d: the columns %s lie among the bins, but their names do not place them; rename them, or take the bins in order "+
			"with --bin-columns FIRST..LAST, and --centered if the first is centred on 0", s.HeaderLine, s.labels(strays))
	case err != nil:
		return layout, fmt.Errorf("line %d: the columns %s %w", s.HeaderLine, s.labels(columnsOf(labels)), err)
	}
	return layout, nil
}

// givenBins follows --bin-columns. Names that label bins still place them.
func (r *Reader) givenBins(s *sheet) (binLayout, error) {
	var columns []int
	for _, item := range r.opts.BinColumns {
		span, err := s.span(item)
		if err != nil {
			return binLayout{}, fmt.Errorf("--bin-columns: %w", err)
		}
		columns = append(columns, span...)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(columns)))) != len(columns) {
		return binLayout{}, errors.New("--bin-columns: a column is there twice")
	}
	families := labelFamilies(s.Names, columns)
	if len(families) == 0 {
		return inOrder(columns), nil
	}
	if len(families[0]) == len(columns) {
		layout, err := r.arrange(families[0])
		if err == nil {
			return layout, nil
		} else if families[0][0].kind != numberLabel {
			return layout, fmt.Errorf("line %d: the columns %s %w", s.HeaderLine, s.labels(columns), err)
		}
	}
	r.warnOfOrder(s, columns)
	return inOrder(columns), nil
}

func (r *Reader) warnOfOrder(s *sheet, columns []int) {
	r.Report.warnf(s.file, "the names %s do not say where on the circle they lie, so they were taken for equal bins in the order given; "+
		"choose others with --bin-columns, or put the first one's centre at 0 with --centered", s.labels(columns))
}

// span returns the columns of COL or FIRST..LAST.
func (s *sheet) span(item string) (columns []int, err error) {
	from, to, isRange := strings.Cut(item, "..")
	if _, err := s.Find(item); err == nil || !isRange {
		from, to = item, item
	}
	first, err := s.Find(from)
	if err != nil {
		return nil, err
	}
	last, err := s.Find(to)
	for index := first; err == nil; index += cmp.Compare(last, first) {
		if columns = append(columns, index); index == last {
			break
		}
	}
	return columns, err
}

// unnamedBins takes every column of numbers in a table without a header.
func (r *Reader) unnamedBins(s *sheet, free []int) (binLayout, error) {
	// Columns of names and empty columns are dropped from both ends. Between the
	// bins they stay, and are refused when a row is read.
	flanks := func(index int) bool {
		return s.holdsNames(index) || !slices.ContainsFunc(s.Sample(index), func(text []byte) bool { return len(text) > 0 })
	}
	for len(free) > 0 && flanks(free[0]) {
		free = free[1:]
	}
	for len(free) > 0 && flanks(free[len(free)-1]) {
		free = free[:len(free)-1]
	}
	if len(free) < 2 {
		return binLayout{}, errors.New("the table has no header and fewer than two columns of numbers; for one observation a row, give the column of angles with --angle, as in --angle 1")
	}
	for _, end := range []int{0, len(free) - 1} {
		column, others := free[end], slices.Delete(slices.Clone(free), end, end+1)
		likeness, rows := s.unlikeBin(column, others)
		if likeness == "" {
			continue
		}
		doubt := fmt.Sprintf("column %d looks like %s and not like a bin; name it with --id %d or --meta %d, or list the bins with --bin-columns FIRST..LAST", column+1, likeness, column+1, column+1)
		if rows >= 8 {
			return binLayout{}, errors.New(doubt)
		}
		r.Report.warnf(s.file, "%s", doubt)
	}
	return inOrder(free), nil
}

// unlikeBin says what else a column of numbers seems to be, and on how many rows.
func (s *sheet) unlikeBin(column int, others []int) (likeness string, rows int) {
	values := s.numbers(column)
	sums, largest := make([]float64, len(values)), 0.0
	for _, other := range others {
		for row, x := range s.numbers(other) {
			sums[row], largest = sums[row]+x, max(largest, x)
		}
	}
	all := func(holds func(row int, x float64) bool) bool {
		for row, x := range values {
			if !holds(row, x) {
				return false
			}
		}
		return len(values) > 0
	}
	switch rows = len(values); {
	case all(func(_ int, x float64) bool { return x >= 1800 && x <= 2200 && x == math.Trunc(x) }) && largest < 900:
		return "a year", rows
	case (rows >= 4 || rows >= 2 && values[0] > largest) && all(func(row int, x float64) bool { return x == values[0]+float64(row) }):
		return "a row number or an ID", rows
	case rows >= 2 && len(others) >= 2 && all(func(row int, x float64) bool { return x > 0 && math.Abs(x-sums[row]) <= x/1000 }):
		return "a total", rows
	case len(others) >= 3 && all(func(_ int, x float64) bool { return x >= 1000 && x > 100*largest && x == math.Trunc(x) }):
		return "an ID", min(rows, 1) // it may be one very full bin, so this is never more than a warning
	}
	return "", rows
}

// numbers returns a column's first rows, with 0 for what is no number.
func (s *sheet) numbers(column int) []float64 {
	sample := s.Sample(column)
	numbers := make([]float64, len(sample))
	for row, text := range sample {
		numbers[row], _ = s.Notation.Number(text)
	}
	return numbers
}
