package input

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// codes are the user's marks for a missing value. A number matches by value,
// so that 99 covers 99.0.
type codes struct {
	texts   []string
	numbers []float64
}

func (c *codes) add(marks ...string) {
	for _, code := range marks {
		code = strings.TrimSpace(code)
		c.texts = append(c.texts, code)
		if x, err := scalar.PointOnly.Number([]byte(code)); err == nil {
			c.numbers = append(c.numbers, x)
		}
	}
}

func (c *codes) hasNumber(x float64) bool { return slices.Contains(c.numbers, x) }

func (c *codes) has(text []byte, notation scalar.Notation) bool {
	for _, code := range c.texts {
		if code == string(text) {
			return true
		}
	}
	if len(c.numbers) == 0 {
		return false
	}
	x, err := notation.Number(text)
	return err == nil && c.hasNumber(x)
}

// bareCodes returns the codes of --missing that name no column.
func (r *Reader) bareCodes() (bare codes) {
	for _, item := range r.opts.Missing {
		if !strings.Contains(item, "=") {
			bare.add(item)
		}
	}
	return bare
}

// A column is one of a sheet's, with what the user said about it. A derived
// column, such as @file, is not in the table, but is read like one that is.
type column struct {
	sheet  *sheet
	name   string
	index  int                       // negative for a derived column
	derive func(row [][]byte) []byte // nil unless it is derived; for a nil row, it gives an example
	codes  codes
	columnDates
}

// text returns the column's field in a row, which is valid until the next call or row.
func (c *column) text(row [][]byte) []byte {
	if c.derive != nil {
		return c.derive(row)
	}
	return row[c.index]
}

// sample returns the column's fields in the first rows.
func (c *column) sample() [][]byte {
	if c.derive != nil {
		return [][]byte{c.derive(nil)}
	}
	return c.sheet.Sample(c.index)
}

func (c *column) kind() scalar.Kind {
	if c.derive != nil {
		return scalar.KindOf(c.derive(nil))
	}
	return c.sheet.Kind(c.index)
}

func (c *column) label() string {
	if c.derive != nil {
		return strconv.Quote(c.name)
	}
	return c.sheet.Label(c.index)
}

// absence is the reason to skip a row whose field in this column is missing.
func (c *column) absence() string { return "with no value in column " + c.label() }

// fault names the column in an error.
func (c *column) fault(err error) error { return fmt.Errorf("column %s: %w", c.label(), err) }

func (c *column) isCoded(text []byte) bool { return c.codes.has(text, c.sheet.Notation) }

// isMissing is for a column of numbers, angles or dates. It does not suit a
// column of text, where M and NA may be names.
func (c *column) isMissing(text []byte) bool { return scalar.IsMissing(text) || c.isCoded(text) }

// An unsettledError is a doubt about how to read a whole column. Skipping just
// the rows that raise it would bias the result, so --skip-invalid does not.
type unsettledError struct{ error }

// rowFault places a fault on the current row, which --skip-invalid can then pass
// over. A doubt about the whole column ends the reading instead.
func (c *column) rowFault(err error) error {
	if _, unsettled := errors.AsType[unsettledError](err); unsettled || errors.Is(err, scalar.ErrAmbiguous) {
		return fmt.Errorf("line %d: %w", c.sheet.Line(), c.fault(err))
	}
	return c.sheet.rowError(c.fault(err))
}
