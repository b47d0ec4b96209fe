package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// A wideTable has one histogram a row.
type wideTable struct {
	*sheet
	reader  *Reader
	bins    binLayout
	coded   []*column // for each column of bins, its codes of --missing, if any
	weights []float64
	before  int // rows in earlier files
}

func (r *Reader) readWide(s *sheet) (err error) {
	if len(s.id) == 0 {
		s.id = s.guessID()
	}
	t := &wideTable{sheet: s, reader: r, before: r.Report.Rows}
	if t.bins, err = r.chooseBins(s); err != nil {
		return err
	}
	if !t.bins.isPlaced && len(r.opts.ID)+len(r.opts.BinColumns) == 0 && !slices.Contains(t.bins.columns, 0) && s.rowsAreBins(r.circle) {
		return fmt.Errorf("column %s goes round the circle, so the rows look like bins, and not the columns; read one column with --angle 1 --weight COL, "+
			"or transpose the table; if each row is a histogram, add --id 1", s.Label(0))
	}
	if len(r.opts.ID) == 0 && len(s.id) > 0 && slices.Contains(t.bins.columns, s.id[0].column.index) {
		s.id = nil
	}
	for _, index := range t.bins.columns {
		if len(r.opts.Missing) > 0 {
			t.coded = append(t.coded, s.columnAt(index))
		}
	}
	t.weights = make([]float64, t.bins.count)
	r.Report.describe(s.file, "wide form: %d bins from columns %s; %s", t.bins.count, s.labels(t.bins.columns), t.bins.describe(r.circle))
	r.describeNames(s, rowID(s.stem, 0)+" and so on")
	if len(r.opts.ID) == 0 && len(s.id) > 0 && s.Names[s.id[0].column.index] != "id" {
		r.Report.notef("IDs are from %s; choose others with --id", fieldLabels(s.id))
	}
	if unused := s.unusedColumns(t.bins.columns); len(unused) > 0 {
		r.Report.notef("columns left out, since they are no bins: %s; to keep one, name it with --meta or --id", s.labels(unused))
	}
	return r.eachRow(s.file, t.readRow)
}

// rowsAreBins reports whether the first column labels the bins of one circle,
// as in a table with a column for each site.
func (s *sheet) rowsAreBins(c circle) bool {
	var names []string
	var rows []int
	for row, text := range s.Sample(0) {
		names, rows = append(names, string(text)), append(rows, row)
	}
	families := labelFamilies(names, rows)
	if len(families) == 0 || len(families[0]) < max(4, len(rows)-1) { // one row may be the calms
		return false
	}
	labels := families[0]
	sortLabels(labels)
	if labels[0].kind == positionLabel || labels[0].kind == numberLabel && labels[0].affix != "" {
		return false
	}
	full := cmp.Or(labels[0].circle, float64(c.unit))
	if labels[0].circle == 0 && timeName().MatchString(scalar.Fold(s.Names[0])) {
		full = float64(lcot.Hours)
	} else if countsUp(labels) {
		return false
	}
	_, ok := c.place(labels, full, false)
	return ok
}

// guessID picks the column that plainly names the rows, if there is one.
func (s *sheet) guessID() []*field {
	best, bestRank := 0, 0
	for index, name := range s.Names {
		rank := 0
		switch {
		case scalar.Fold(name) == "id":
			rank = 4
		case table.IsIDName(name) && s.isDistinct(index):
			rank = 3
		case index == 0 && s.holdsNames(0) && s.isDistinct(0) && !s.hasLabel(0):
			rank = 2
		case s.HeaderLine == 0 && index == len(s.Names)-1 && s.holdsNames(index) && s.isDistinct(index):
			rank = 1
		}
		if rank > bestRank {
			best, bestRank = index, rank
		}
	}
	if bestRank == 0 {
		return nil
	}
	return []*field{newField(s.columnAt(best))}
}

func (s *sheet) holdsNames(index int) bool {
	kind := s.Kind(index)
	return kind != scalar.Numeric && kind != scalar.Blank
}

func (s *sheet) hasLabel(index int) bool {
	_, ok := parseLabel(s.Names[index])
	return ok
}

// isDistinct reports whether a column's first rows are mostly filled, and
// mostly differ. It allows a few repeats, since a column of IDs with a mistake
// in it should be taken for the IDs, and the mistake reported.
func (s *sheet) isDistinct(index int) bool {
	sample, seen := s.Sample(index), map[string]bool{}
	for _, text := range sample {
		if len(text) > 0 {
			seen[string(text)] = true
		}
	}
	return 2*len(seen) > len(sample)
}

// isNaming reports whether a column gives the ID or metadata.
func (s *sheet) isNaming(index int) bool {
	uses := func(f *field) bool { return f.column.index == index }
	return slices.ContainsFunc(s.id, uses) || slices.ContainsFunc(s.meta, uses)
}

// unusedColumns lists the columns with something in them that nothing reads.
func (s *sheet) unusedColumns(bins []int) (unused []int) {
	isBin := make([]bool, len(s.Names))
	for _, index := range bins {
		isBin[index] = true
	}
	for index := range s.Names {
		if !isBin[index] && s.columns[index] == nil && s.Kind(index) != scalar.Blank {
			unused = append(unused, index)
		}
	}
	return unused
}

func (t *wideTable) readRow() error {
	row, err := t.Next()
	if err != nil {
		return err
	}
	if keep, err := t.keeps(row); !keep {
		return err
	}
	var rec record.Record
	if rec.ID, err = t.readID(row); err != nil {
		return err
	}
	if rec.Meta, err = t.readMeta(row); err != nil {
		return err
	}
	if err := t.readWeights(row); err != nil {
		return err
	}
	if t.bins.isPlaced {
		rec.Measure, err = t.reader.histogramFrom(t.reader.circle.unit.Direction(t.bins.firstEdge), t.weights)
	} else {
		rec.Measure, err = t.reader.histogram(t.weights)
	}
	return t.reader.offer(t.Line(), rec, err)
}

func (t *wideTable) readID(row [][]byte) (string, error) {
	if len(t.id) == 0 {
		return rowID(t.stem, t.reader.Report.Rows-t.before), nil
	}
	parts := make([]string, 0, 4)
	for _, field := range t.id {
		text, err := field.read(row)
		if err != nil {
			return "", err
		} else if len(text) == 0 {
			return "", field.column.rowFault(errors.New("the ID is empty; give every row one"))
		}
		parts = append(parts, scalar.String(text))
	}
	return strings.Join(parts, "/"), nil
}

func (t *wideTable) readMeta(row [][]byte) (meta record.Meta, err error) {
	fields := t.meta
	if t.keepsIDParts() {
		fields = t.id
	}
	for _, field := range fields {
		text, err := field.read(row)
		if err != nil {
			return nil, err
		}
		meta = field.addTo(meta, text)
	}
	return meta, nil
}

func (t *wideTable) readWeights(row [][]byte) error {
	clear(t.weights)
	for i, index := range t.bins.columns {
		text := row[index]
		weight, err := parseWeight(text, t.Notation)
		isCoded := t.coded != nil && (t.coded[i].isCoded(text) || t.codes.has(text, t.Notation))
		switch {
		case isCoded || err != nil && scalar.IsMissing(text):
			if !t.reader.opts.MissingAsZero {
				return t.columnAt(index).rowFault(missingBin(text))
			}
		case err != nil:
			return t.columnAt(index).rowFault(err)
		default:
			t.weights[t.bins.slots[i]] += weight
		}
	}
	return nil
}

func missingBin(text []byte) error {
	what := "an empty field"
	if len(text) > 0 {
		what = strconv.Quote(string(text))
	}
	return fmt.Errorf("the bin has %s and not a number; if that means none, add --missing-as-zero", what)
}
