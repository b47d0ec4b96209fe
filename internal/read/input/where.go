package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/record"
)

// A condition is one --where. It compares as its literal is written: as a
// number, as a date or time, or as text.
type condition struct {
	expression string
	key        string
	accepts    [3]bool // when the value is below, at and above the literal
	text       string
	number     float64
	moment     timestamp.Timestamp
	isNumber   bool
	isMoment   bool
}

var operators = map[string][3]bool{
	"<": {true, false, false}, "<=": {true, true, false}, "=": {false, true, false}, "==": {false, true, false},
	">": {false, false, true}, ">=": {false, true, true}, "!=": {true, false, true},
}

func parseCondition(expression string) (condition, error) {
	c := condition{expression: expression}
	start := strings.IndexAny(expression, "<>=!")
	literal := strings.TrimLeft(expression[max(start, 0):], "<>=!")
	accepts, ok := operators[expression[max(start, 0):len(expression)-len(literal)]]
	if !ok || strings.TrimSpace(expression[:start]) == "" {
		return c, fmt.Errorf("--where %q: write one comparison with = != < <= > or >=, such as 'speed>0'", expression)
	}
	c.key, c.accepts, literal = strings.TrimSpace(expression[:start]), accepts, strings.TrimSpace(literal)
	if n := len(literal); n >= 2 && literal[0] == literal[n-1] && (literal[0] == '"' || literal[0] == '\'') {
		c.text = scalar.String([]byte(literal[1 : n-1]))
		return c, nil
	}
	if strings.ContainsAny(literal, "<>=") {
		return c, fmt.Errorf("--where %q: give each comparison a --where of its own, or put a value that holds = < or > in quotes", expression)
	}
	c.text = scalar.String([]byte(literal))
	number, err := scalar.PointOnly.Number([]byte(literal))
	if c.number, c.isNumber = number, err == nil; !c.isNumber {
		c.moment, c.isMoment = timestamp.Parse([]byte(literal))
	}
	switch {
	case c.isMoment && c.moment.NeedsOrder() && c.moment.Order() == timestamp.UnknownOrder:
		if c.isMoment = false; c.isOrdered() {
			return c, fmt.Errorf("--where %q: write the date with its year first, such as 2024-01-31", expression)
		}
	case strings.Contains(literal, ",") && strings.Trim(literal, "0123456789,-") == "":
		return c, fmt.Errorf("--where %q: write a number with a decimal point and no commas, or put text in quotes", expression)
	}
	return c, nil
}

func (c *condition) reason() string { return "left out by --where " + c.expression }

// isOrdered tells < <= > and >= from = and !=.
func (c *condition) isOrdered() bool { return c.accepts[0] != c.accepts[2] }

// acceptsMissing is true of != alone: a missing value is not below or above anything.
func (c *condition) acceptsMissing() bool { return c.accepts[0] && c.accepts[2] }

func (c *condition) holdsForText(text []byte) bool {
	if string(text) == c.text {
		return c.accepts[1]
	}
	return c.accepts[1+strings.Compare(scalar.String(text), c.text)]
}

func (c *condition) holdsForNumber(text []byte, notation scalar.Notation) (bool, error) {
	x, err := notation.Number(text)
	if err != nil {
		if angle, notAngle := notation.Angle(text); notAngle == nil {
			x, err = angle.Value, nil
		}
	}
	switch {
	case err == nil && (len(c.text) <= 15 || c.isOrdered() || strings.Contains(c.text, ".")):
		return c.accepts[1+cmp.Compare(x, c.number)], nil
	case c.isOrdered() || errors.Is(err, scalar.ErrAmbiguous):
		return false, fmt.Errorf("%w, so --where %s cannot judge it; if it marks a missing value, add --missing '%s=%.40s'", err, c.expression, c.key, text)
	}
	return c.holdsForText(text), nil
}

// holdsForMoment compares only as finely as the literal is written, so that
// date<=2024-01-31 keeps the whole of that day.
func (c *condition) holdsForMoment(text []byte, column *column) (bool, error) {
	moment, err := column.timestamp(text)
	if err != nil && !c.isOrdered() {
		return c.holdsForText(text), nil
	} else if err != nil {
		return false, err
	}
	order := 0
	if c.moment.HasDate {
		year, month, day, err := column.date(moment, text, true)
		if err != nil {
			return false, err
		}
		wantYear, wantMonth, wantDay, _ := c.moment.Date(c.moment.Order())
		if wantDay == 0 {
			day = 0
		}
		order = slices.Compare([]int{year, month, day}, []int{wantYear, wantMonth, wantDay})
	}
	if order == 0 && c.moment.HasTime {
		order = cmp.Compare(moment.Seconds, c.moment.Seconds)
	}
	return c.accepts[1+order], nil
}

// A filter is a condition on one of a sheet's fields.
type filter struct {
	condition
	field          *field
	failed, absent *Skip
	nearMiss       string // a cell that differs from the literal only in case
}

// keeps reports whether a row passes every filter, and counts it if not.
func (s *sheet) keeps(cells [][]byte) (bool, error) {
	for i := range s.filters {
		if skip, err := s.filters[i].judge(cells); err != nil {
			return false, err
		} else if skip != nil {
			skip.Rows++
			return false, nil
		}
	}
	return true, nil
}

// judge returns the reason to skip a row, or nil.
func (f *filter) judge(cells [][]byte) (*Skip, error) {
	text, err := f.field.read(cells)
	if err != nil {
		return nil, err
	}
	column, holds := f.field.column, false
	switch isValue := f.isNumber || f.isMoment; {
	case isValue && scalar.IsMissing(text), len(text) == 0 && f.isOrdered():
		if !f.acceptsMissing() {
			return f.absent, nil
		}
		return nil, nil
	case f.isNumber:
		holds, err = f.holdsForNumber(text, column.sheet.Notation)
	case f.isMoment:
		holds, err = f.holdsForMoment(text, column)
	case f.isOrdered() && f.field.isNumeric:
		err = unsettledError{fmt.Errorf("it holds numbers, and %q in --where is not one", f.text)}
	default:
		if holds = f.holdsForText(text); f.nearMiss == "" && string(text) != f.text && bytes.EqualFold(text, []byte(f.text)) {
			f.nearMiss = string(text)
		}
	}
	switch {
	case err != nil:
		return nil, column.rowFault(err)
	case !holds:
		return f.failed, nil
	}
	return nil, nil
}

func (r *Reader) warnOfNearMisses(s *sheet) {
	for _, f := range s.filters {
		if f.nearMiss != "" {
			r.Report.warnf(s.file, "--where %s minds case, so it tells %q from %q in column %s", f.expression, f.text, f.nearMiss, f.field.column.label())
		}
	}
}

// keepsRecord applies --where to a file without columns, whose keys are those
// of the metadata, and "id".
func (r *Reader) keepsRecord(rec record.Record) (keep bool, err error) {
	for i := range r.conditions {
		c := &r.conditions[i]
		value, ok := rec.Meta[c.key]
		if !ok && c.key == "id" {
			value, ok = record.String(rec.ID), true
		}
		switch text := []byte(value.String()); {
		case !ok:
			keep = c.acceptsMissing()
		case c.isNumber:
			keep, err = c.holdsForNumber(text, scalar.PointOnly)
		default:
			keep = c.holdsForText(text)
		}
		if err != nil {
			return false, err
		}
		if !keep {
			r.Report.skip(c.reason()).Rows++
			return false, nil
		}
	}
	return true, nil
}
