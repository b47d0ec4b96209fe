package input

import (
	"errors"
	"fmt"
	"time"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

// columnDates is what has been learned of how a column writes dates and times.
type columnDates struct {
	order                 timestamp.DateOrder
	hasGuessed, hasSought bool // the order has been looked for in the first rows; in the whole file

	isSurveyed bool // the next three have been found from the first rows
	hasDates   bool
	hasClock   bool // some fields have a time of day, with a date or without
	unix       unixTimes

	unzoned string // a timestamp that --timezone could not be applied to
}

// dates returns what the column's first rows show.
func (c *column) dates() *columnDates {
	if !c.isSurveyed {
		c.isSurveyed, c.unix = true, surveyUnixTimes(c)
		for _, text := range c.sample() {
			if stamp, ok := timestamp.Parse(text); ok {
				c.hasDates, c.hasClock = c.hasDates || stamp.HasDate, c.hasClock || stamp.HasTime
			}
		}
	}
	return &c.columnDates
}

// timestamp reads a date, a time, both, or a Unix time. An instant comes back
// as the clock of --timezone shows it.
func (c *column) timestamp(text []byte) (timestamp.Timestamp, error) {
	if unix := &c.dates().unix; unix.perSecond != 0 {
		if x, err := c.sheet.Notation.Number(text); err == nil {
			return unix.read(x, text, c.sheet.zone)
		}
	}
	stamp, ok := timestamp.Parse(text)
	switch {
	case !ok && !c.hasDates && c.kind() == scalar.Numeric && scalar.KindOf(text) == scalar.Numeric:
		return stamp, unsettledError{fmt.Errorf("%.40q is a number and not a date, and the column does not hold Unix times; "+
			"save a spreadsheet's serial dates as dates such as 2024-01-31, and read hours or days of the year without --cycle, by --unit hour or --unit 365", text)}
	case !ok:
		return stamp, fmt.Errorf("%.40q is not a date or a time; write dates such as 2024-01-31", text)
	case c.sheet.zone == nil || !stamp.HasTime:
		return stamp, nil
	case !stamp.HasOffset:
		if c.unzoned == "" {
			c.unzoned = string(text)
		}
		return stamp, nil
	case !stamp.HasDate:
		return stamp, unsettledError{fmt.Errorf("%q has no date, which --timezone needs; add the dates, or leave out --timezone", text)}
	}
	midnight, err := c.day(stamp, text)
	instant := midnight.Add(time.Duration(stamp.Seconds*float64(time.Second)) - time.Duration(stamp.Zone)*time.Minute)
	return timestamp.FromTime(instant.In(c.sheet.zone)), err
}

// day returns a timestamp's date, as midnight in UTC.
func (c *column) day(stamp timestamp.Timestamp, text []byte) (time.Time, error) {
	year, month, day, err := c.date(stamp, text, true)
	if err == nil && day == 0 {
		err = fmt.Errorf("%q is a month without a day", text)
	}
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC), err
}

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

// orderAtStart is the order that the user, the column's name or its first rows give.
func (c *column) orderAtStart() timestamp.DateOrder {
	if c.sheet.order != timestamp.UnknownOrder {
		return c.sheet.order
	}
	for _, text := range c.sample() {
		if order := shownOrder(text); order != timestamp.UnknownOrder {
			return order
		}
	}
	return timestamp.OrderInName(c.name)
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
	if c.order = current.Order(); c.order != timestamp.UnknownOrder || c.hasSought || c.sheet.reopen == nil || c.derive != nil {
		return c.order
	}
	c.hasSought = true
	rows, done, err := c.sheet.reopen()
	if err != nil {
		return timestamp.UnknownOrder
	}
	defer done()
	rows.Select([]int{c.index})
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

// describeDates reports the choices that were made in reading the column's dates.
func (c *column) describeDates(report *Report) {
	if c.unzoned != "" {
		report.warnf(c.sheet.file, "times such as %q in column %s have no offset from UTC, so they were taken as written, and --timezone did not apply; "+
			"if they are in UTC, end each with Z", c.unzoned, c.label())
	}
	c.unix.describe(c, report)
}
