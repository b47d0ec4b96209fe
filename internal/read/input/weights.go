package input

import (
	"fmt"
	"math"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// A weigher reads the weight of a long table's row: the sum of the columns of
// --weight, or 1 if there are none.
type weigher struct {
	columns       []*column
	areCounts     bool // a row stands for as many observations as it weighs
	missingAsZero bool
	absent        *Skip
}

var countName = scalar.Pattern(`^(n|counts?|freq|frequency|observations)$`)

func (r *Reader) newWeigher(s *sheet) (w weigher, err error) {
	if r.opts.Weight == "" {
		return w, nil
	}
	if w.columns, err = s.columnList("--weight", r.opts.Weight); err != nil {
		return w, err
	}
	first := w.columns[0]
	w.areCounts = len(w.columns) > 1 || countName().MatchString(bareName(first.name))
	w.missingAsZero, w.absent = r.opts.MissingAsZero, r.Report.skip(first.absence())
	if len(w.columns) == 1 {
		r.Report.describe(s.file, "weights from column %s", first.label())
		return w, nil
	}
	r.Report.describe(s.file, "weights from the sum of %d columns, from %s to %s", len(w.columns), first.label(), w.columns[len(w.columns)-1].label())
	for _, c := range w.columns {
		if totalName().MatchString(bareName(c.name)) {
			r.Report.warnf(s.file, "--weight adds column %s to the others; if it is their total, leave it out", c.label())
		}
	}
	return w, nil
}

// read returns a row's weight, or the reason to skip a row that has none.
func (w *weigher) read(row [][]byte) (sum float64, skip *Skip, err error) {
	if w.columns == nil {
		return 1, nil, nil
	}
	var missing *column
	present := 0
	for _, c := range w.columns {
		text := c.text(row)
		if c.isCoded(text) || scalar.IsMissing(text) && (w.missingAsZero || !scalar.IsNaN(text)) {
			missing = c
			continue
		}
		weight, err := parseWeight(text, c.sheet.Notation)
		if err != nil {
			return 0, nil, c.rowFault(c.orMissing(err, text))
		}
		sum, present = sum+weight, present+1
	}
	switch {
	case present == 0:
		return 0, w.absent, nil
	case missing != nil && !w.missingAsZero:
		return 0, nil, missing.rowFault(missingNumber("weight", missing.text(row)))
	}
	return sum, nil, nil
}

// observations returns how many a row of this weight stands for. In a table of
// frequencies that are not whole, that is unknown: NaN, which any sum then is too.
func (w *weigher) observations(weight float64) float64 {
	switch {
	case !w.areCounts && weight > 0:
		return 1
	case weight != math.Trunc(weight):
		return math.NaN()
	}
	return weight
}

func parseWeight(text []byte, notation scalar.Notation) (float64, error) {
	weight, err := notation.Number(text)
	if weight < 0 {
		return 0, fmt.Errorf("the weight %.40s is negative", text)
	}
	return weight, err
}

// missingNumber refuses a gap in a row of numbers.
func missingNumber(what string, text []byte) error {
	found := "an empty field"
	if len(text) > 0 {
		found = fmt.Sprintf("%q", text)
	}
	return fmt.Errorf("the %s has %s and not a number; if that means none, add --missing-as-zero", what, found)
}
