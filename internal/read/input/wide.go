package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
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
	parts   [][]byte
	before  int // rows in earlier files
}

func (r *Reader) readWide(s *sheet) (err error) {
	if len(s.id) == 0 {
		s.id = s.guessID(r.opts.Sum)
	}
	t := &wideTable{sheet: s, reader: r, before: r.Report.Rows}
	t.bins, err = r.chooseBins(s)
	if len(r.opts.BinColumns) == 0 {
		err = cmp.Or(r.refuseTransposed(s, t.bins, err == nil), err)
	}
	if err != nil {
		return err
	}
	if err := t.bins.checkGuess(s, &r.Report); err != nil {
		return err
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
	if r.opts.Sum {
		r.describeNames(s, "")
	} else {
		r.describeNames(s, ":0 and so on")
	}
	if len(r.opts.ID) == 0 && len(s.id) > 0 && s.Names[s.id[0].column.index] != "id" {
		r.Report.notef("IDs are from %s; choose others with --id", fieldLabels(s.id))
	}
	if unused := s.unusedColumns(t.bins.columns); len(unused) > 0 {
		r.Report.notef("columns left out, since they are no bins: %s; to keep one, name it with --meta or --id", s.labels(unused))
	}
	s.selectColumns(t.bins.columns)
	return r.eachRow(s.file, t.readRow)
}

// guessID picks the column that plainly names the rows, if there is one. Rows that
// are to be summed share their IDs, so there only the column's name can tell.
func (s *sheet) guessID(isSum bool) []*field {
	best, bestRank := 0, 0
	for index, name := range s.Names {
		rank := 0
		switch {
		case scalar.Fold(name) == "id":
			rank = 4
		case table.IsIDName(name) && (isSum && name != "" || !isSum && s.isDistinct(index)):
			rank = 3
		case isSum:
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
	parts, err := t.readID(row)
	if err != nil {
		return err
	}
	if err := t.readWeights(row); err != nil {
		return err
	}
	firstEdge := t.reader.firstEdge(len(t.weights))
	if t.bins.isPlaced {
		firstEdge = t.reader.circle.unit.Direction(t.bins.firstEdge)
	}
	if t.reader.opts.Sum {
		return t.addRow(row, parts, firstEdge)
	}
	rec := record.Record{ID: joinID(parts)}
	if len(parts) == 0 {
		rec.ID = rowID(t.stem, t.reader.Report.Rows-t.before)
	}
	if rec.Meta, err = t.readMeta(row); err != nil {
		return err
	}
	if err := t.reader.claimID(t.sheet, rec.ID); err != nil {
		return err
	}
	rec.Measure, err = t.reader.histogramFrom(firstEdge, t.weights)
	return t.reader.offer(t.Line(), rec, err)
}

// addRow adds a row's bins to those of the earlier rows with its ID.
func (t *wideTable) addRow(row, id [][]byte, firstEdge lcot.Angle) error {
	g, err := t.reader.groups.find(t.sheet, id)
	if err != nil {
		return err
	}
	if err := g.gatherMeta(t.meta, row); err != nil {
		return err
	}
	if !g.isSum {
		g.isSum, g.firstEdge, g.bins = true, firstEdge, make([]float64, len(t.weights))
	}
	if len(g.bins) != len(t.weights) || math.Abs(float64(g.firstEdge-firstEdge)) > 1e-9 {
		return fmt.Errorf("line %d: the bins of %.80q are not those that it has in %s, so --sum cannot add them; to keep the files apart, add @file to --id", t.Line(), g.id, g.file)
	}
	for i, weight := range t.weights {
		g.bins[i] += weight
	}
	return nil
}

// readID returns the parts of a row's ID, which are valid until the next row.
func (t *wideTable) readID(row [][]byte) ([][]byte, error) {
	t.parts = t.parts[:0]
	for _, field := range t.id {
		text, err := field.read(row)
		if err != nil {
			return nil, err
		} else if len(text) == 0 {
			return nil, field.column.rowFault(errors.New("the ID is empty; give every row one"))
		}
		t.parts = append(t.parts, text)
	}
	return t.parts, nil
}

func joinID(parts [][]byte) string {
	texts := make([]string, 0, 4)
	for _, part := range parts {
		texts = append(texts, scalar.String(part))
	}
	return strings.Join(texts, "/")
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
				return t.columnAt(index).rowFault(missingNumber("bin", text))
			}
		case err != nil:
			return t.columnAt(index).rowFault(err)
		default:
			t.weights[t.bins.slots[i]] += weight
		}
	}
	return nil
}
