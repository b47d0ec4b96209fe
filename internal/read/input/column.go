package input

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

// codes are the user's marks for a missing value. A number matches by value,
// so that 99 covers 99.0.
type codes struct {
	texts   []string
	numbers []float64
}

func (c *codes) add(code string) {
	code = strings.TrimSpace(code)
	c.texts = append(c.texts, code)
	if x, err := scalar.PointOnly.Number([]byte(code)); err == nil {
		c.numbers = append(c.numbers, x)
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

// A column is one of a sheet's, with what the user said about it.
type column struct {
	sheet *sheet
	index int
	codes codes

	order                 timestamp.DateOrder
	hasGuessed, hasSought bool // the order has been looked for in the first rows; in the whole file

	hasSoughtClock, sampleHasClock bool
}

func (c *column) label() string { return c.sheet.Label(c.index) }

// sample returns the column's fields in the first rows.
func (c *column) sample() [][]byte { return c.sheet.Sample(c.index) }

func (c *column) kind() scalar.Kind { return c.sheet.Kind(c.index) }

// absence is the reason to skip a row whose field in this column is missing.
func (c *column) absence() string { return "with no value in column " + c.label() }

// fault names the column in an error.
func (c *column) fault(err error) error { return fmt.Errorf("column %s: %w", c.label(), err) }

func (c *column) isCoded(text []byte) bool { return c.codes.has(text, c.sheet.Notation) }

// isMissing is for a column of numbers, angles or dates. It does not suit a
// column of text, where M and NA may be names.
func (c *column) isMissing(text []byte) bool { return scalar.IsMissing(text) || c.isCoded(text) }

// timestamp reads a date, a time or both.
func (c *column) timestamp(text []byte) (timestamp.Timestamp, error) {
	stamp, ok := timestamp.Parse(text)
	switch {
	case ok:
		return stamp, nil
	case scalar.KindOf(text) == scalar.Numeric:
		return stamp, fmt.Errorf("%.40q is a number and not a date; if it counts days or seconds, as a spreadsheet's serial dates do, save the column as dates such as 2024-01-31", text)
	}
	return stamp, fmt.Errorf("%.40q is not a date or a time; write dates such as 2024-01-31", text)
}

// hasClock reports whether the first rows have times of day. A bare date among
// them is midnight, which is how spreadsheets save it.
func (c *column) hasClock() bool {
	if !c.hasSoughtClock {
		c.hasSoughtClock, c.sampleHasClock = true, slices.ContainsFunc(c.sheet.Sample(c.index), func(text []byte) bool {
			stamp, ok := timestamp.Parse(text)
			return ok && stamp.HasDate && stamp.HasTime
		})
	}
	return c.sampleHasClock
}

// An unsettledError is a doubt about how to read a whole column. Skipping just
// the rows that raise it would bias the result, so --skip-invalid does not.
type unsettledError struct{ error }

// date returns a timestamp's date. If needsOrder, it never guesses between day and month.
func (c *column) date(stamp timestamp.Timestamp, text []byte, needsOrder bool) (year, month, day int, err error) {
	if !stamp.HasDate {
		return 0, 0, 0, fmt.Errorf("%q is a time without a date", text)
	}
	if !c.hasGuessed {
		c.order, c.hasGuessed = c.orderAtStart(), true
	}
	order := c.order
	if order == timestamp.UnknownOrder && needsOrder && stamp.NeedsOrder() {
		if order = c.seekOrder(stamp); order == timestamp.UnknownOrder {
			return 0, 0, 0, unsettledError{fmt.Errorf("the date %q could have the day or the month first; say which with --date-order dmy or --date-order mdy", text)}
		}
	} else if order == timestamp.UnknownOrder {
		order = stamp.Order()
	}
	year, month, day, ok := stamp.Date(order)
	if !ok {
		return 0, 0, 0, fmt.Errorf("%q is no date in the order of day and month that the column has; correct it, or check --date-order", text)
	}
	return year, month, day, nil
}

var orderInName = map[timestamp.DateOrder]func() *regexp.Regexp{
	timestamp.DayFirst:   scalar.Pattern(`(?i)\bdd?[./-]mm?[./-]yy`),
	timestamp.MonthFirst: scalar.Pattern(`(?i)\bmm?[./-]dd?[./-]yy`),
	timestamp.YearFirst:  scalar.Pattern(`(?i)\byy+[./-]mm?[./-]d`),
}

// orderAtStart is the order that the user, the column's name or its first rows give.
func (c *column) orderAtStart() timestamp.DateOrder {
	if c.sheet.order != timestamp.UnknownOrder {
		return c.sheet.order
	}
	for _, text := range c.sheet.Sample(c.index) {
		if order := shownOrder(text); order != timestamp.UnknownOrder {
			return order
		}
	}
	for order, pattern := range orderInName {
		if pattern().MatchString(c.sheet.Names[c.index]) {
			return order
		}
	}
	return timestamp.UnknownOrder
}

// shownOrder is the order that a date such as 31/01/2024 proves for its column.
func shownOrder(text []byte) timestamp.DateOrder {
	if stamp, ok := timestamp.Parse(text); ok && stamp.NeedsOrder() {
		return stamp.Order()
	}
	return timestamp.UnknownOrder
}

// seekOrder reads the file a second time, as far as a date that shows the order.
func (c *column) seekOrder(current timestamp.Timestamp) timestamp.DateOrder {
	if c.order = current.Order(); c.order != timestamp.UnknownOrder || c.hasSought || c.sheet.reopen == nil {
		return c.order
	}
	c.hasSought = true
	rows, done, err := c.sheet.reopen()
	if err != nil {
		return timestamp.UnknownOrder
	}
	defer done()
	for c.order == timestamp.UnknownOrder {
		row, err := rows.Next()
		if err == nil && c.index < len(row) {
			c.order = shownOrder(row[c.index])
		} else if _, ok := errors.AsType[*table.RowError](err); !ok {
			break
		}
	}
	return c.order
}

// rowFault places a fault on the current row, which --skip-invalid can then pass
// over. A doubt about the whole column ends the reading instead.
func (c *column) rowFault(err error) error {
	if _, unsettled := errors.AsType[unsettledError](err); unsettled || errors.Is(err, scalar.ErrAmbiguous) {
		return fmt.Errorf("line %d: %w", c.sheet.Line(), c.fault(err))
	}
	return c.sheet.rowError(c.fault(err))
}
