package input

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/record"
)

// A condition is one --where. It means what it does on stored records, except
// that a missing value passes the negated operators.
type condition struct {
	*where.Condition
	records recordFilter // for the files without columns
}

func parseCondition(expression string) (condition, error) {
	c, err := where.Parse(scalar.String([]byte(expression)))
	if err != nil {
		return condition{}, fmt.Errorf("--where: %w", err)
	}
	// In a table, 0,5 may be how a number is written, so it is never taken for text.
	if len(c.Literals) == 1 && c.Literals[0].IsNumbersWithCommas() {
		return condition{}, fmt.Errorf("--where %q: write a number with a decimal point and no commas, several as %s, or text in quotes", expression, c.AsList())
	}
	return condition{Condition: c}, nil
}

func (c *condition) reason() string { return "left out by --where " + c.Name() }

// A filter is a condition on one of a sheet's fields, or on its rows' IDs.
type filter struct {
	*where.Condition
	field          *field                             // nil for the ID
	readID         func(row [][]byte) (string, error) // for the ID
	failed, absent *Skip

	hasNumbers, hasBooleans, hasTexts, hasQuoted bool // among the literals

	survey   *where.Survey
	surveyed map[string]bool // nil once the survey has seen enough
	nearMiss string          // a field that differs from the literal only in case
}

// bindFilters finds the columns that --where names.
func (r *Reader) bindFilters(s *sheet) error {
	for _, c := range r.conditions {
		f := filter{Condition: c.Condition, failed: r.Report.skip(c.reason()), hasTexts: c.Op == where.Like}
		for _, l := range c.Literals {
			f.hasNumbers = f.hasNumbers || l.Typed.Kind() == record.KindNumber
			f.hasBooleans = f.hasBooleans || l.Typed.Kind() == record.KindBool
			f.hasTexts = f.hasTexts || l.Typed.Kind() != record.KindNumber && !l.IsTime()
			f.hasQuoted = f.hasQuoted || l.Quoted
		}
		if f.survey = c.Survey(); !c.HasTimes() { // a column has its own way to learn the order of its dates
			f.surveyed = map[string]bool{}
		}
		var err error
		switch f.field, err = s.field("--where", c.Key); {
		case err == nil:
			f.absent = r.Report.skip(f.field.column.absence())
		case c.Key == where.IDKey:
			f.readID = r.idReader(s)
		default:
			return err
		}
		s.filters = append(s.filters, f)
	}
	return nil
}

// idReader returns what gives the ID of the record that a row goes into.
func (r *Reader) idReader(s *sheet) func(row [][]byte) (string, error) {
	before, isLong := r.Report.Rows, r.opts.longFlag() != ""
	return func(row [][]byte) (id string, err error) {
		switch {
		case len(s.id) == 0 && isLong:
			return s.stem, nil
		case len(s.id) == 0:
			return rowID(s.stem, r.Report.Rows-before), nil
		}
		parts := make([][]byte, len(s.id))
		for i := 0; i < len(parts) && err == nil; i++ {
			parts[i], err = s.id[i].read(row)
		}
		return joinID(parts), err
	}
}

// keeps reports whether a row passes every filter, and counts it if not.
func (s *sheet) keeps(row [][]byte) (bool, error) {
	for i := range s.filters {
		if skip, err := s.filters[i].judge(row); err != nil {
			return false, err
		} else if skip != nil {
			skip.Rows++
			return false, nil
		}
	}
	return true, nil
}

// judge returns the reason to skip a row, or nil.
func (f *filter) judge(row [][]byte) (*Skip, error) {
	if f.field == nil {
		return f.judgeID(row)
	}
	text, err := f.field.read(row)
	if err != nil {
		return nil, err
	}
	// M and NA mark a missing number or date, but may be names in text.
	if !f.hasTexts && scalar.IsMissing(text) || len(text) == 0 && f.Op != where.Equal {
		if f.Negated {
			return nil, nil
		}
		return f.absent, nil
	}
	var operand where.Operand
	holds, column := false, f.field.column
	if err = f.readOperand(&operand, text); err == nil {
		holds, err = f.Holds(&operand, column.order)
	}
	if err != nil {
		return nil, column.rowFault(err)
	}
	f.observe(text, holds != f.Negated)
	if !holds {
		return f.failed, nil
	}
	return nil, nil
}

func (f *filter) judgeID(row [][]byte) (*Skip, error) {
	id, err := f.readID(row)
	if err != nil {
		return nil, err
	}
	holds, err := f.MatchAlone(where.Stored{Value: record.String(id), IsID: true})
	if err != nil {
		return nil, fmt.Errorf("--where %s: %w; filter on the column of dates instead", f.Name(), err)
	} else if !holds {
		return f.failed, nil
	}
	return nil, nil
}

// readOperand reads a field in the ways that the literals are written. A field
// has no type, so one that an ordered comparison cannot read is an error.
func (f *filter) readOperand(o *where.Operand, text []byte) (err error) {
	column := f.field.column
	if f.hasBooleans && (bytes.EqualFold(text, []byte("true")) || bytes.EqualFold(text, []byte("false"))) {
		o.Typed = record.Bool(len(text) == len("true"))
	} else if f.hasNumbers {
		if o.Typed, err = f.readNumber(text); err != nil && (f.IsOrdered() || errors.Is(err, scalar.ErrAmbiguous)) {
			if t, ok := timestamp.Parse(text); ok && t.HasDate {
				return fmt.Errorf("%w, so --where %s cannot judge it; compare it with a date, such as 2024-01 or 2024-01-31", err, f.Name())
			}
			return fmt.Errorf("%w, so --where %s cannot judge it; if it marks a missing value, add --missing '%s=%.40s'", err, f.Name(), f.Key, text)
		}
	}
	if f.HasTimes() {
		if o.Time, err = column.timestamp(text); err != nil && f.IsOrdered() {
			return err
		} else if err != nil {
			o.Time = timestamp.Timestamp{}
		} else if f.HasDates() && (o.Time.HasDate || f.IsOrdered()) {
			if _, _, _, err := column.date(o.Time, text, true); err != nil { // which settles column.order
				return err
			}
		}
	}
	if f.IsOrdered() && f.hasTexts && f.field.isNumeric {
		return unsettledError{fmt.Errorf("it holds numbers, and %q in --where is not one", f.Literals[0].Text)}
	}
	if o.HasText = f.hasTexts || !o.IsTyped() && !o.IsTime(); o.HasText {
		o.Text = scalar.String(text)
	}
	return nil
}

// readNumber returns the zero Value for a long code that only its text can tell from others.
func (f *filter) readNumber(text []byte) (record.Value, error) {
	notation := f.field.column.sheet.Notation
	x, err := notation.Number(text)
	if err != nil {
		angle, notAngle := notation.Angle(text)
		if notAngle != nil {
			return record.Value{}, err
		}
		x = angle.Value
	}
	if len(text) > 15 { // a float64 may have rounded it
		if whole, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			return record.Int(whole), nil
		} else if !f.IsOrdered() && len(bytes.Trim(text, "0123456789")) == 0 {
			return record.Value{}, nil
		}
	}
	return record.Float(x), nil
}

// observe collects what the warnings need from the column's distinct fields.
func (f *filter) observe(text []byte, isMatch bool) {
	if f.hasTexts && !isMatch && f.nearMiss == "" && f.Op == where.Equal && len(f.Literals) == 1 && bytes.EqualFold(text, []byte(f.Literals[0].Text)) {
		f.nearMiss = string(text)
	}
	if f.surveyed == nil || f.surveyed[string(text)] || !isMatch && (len(text) == 0 || f.field.isNumeric && scalar.IsMissing(text)) {
		return
	}
	f.surveyed[string(text)] = true
	value, isTyped := recordtext.Literal(text, f.field.column.sheet.Notation)
	if isTyped {
		f.survey.Add(where.Stored{Value: value})
	}
	if !isTyped || f.hasQuoted {
		f.survey.Add(where.Stored{Value: record.String(scalar.String(text))})
	}
	const enough = 1000
	if f.survey.IsDone() || len(f.surveyed) == enough || !f.hasTexts && (isMatch || f.IsOrdered()) {
		f.surveyed = nil
	}
}

// warnOfNearMisses speaks only of a column whose distinct fields were all seen.
func (r *Reader) warnOfNearMisses(s *sheet) {
	for _, f := range s.filters {
		if f.nearMiss != "" {
			r.Report.warnf(s.file, "--where %s minds case, so it tells %q from %q in column %s", f.Name(), f.Literals[0].Text, f.nearMiss, f.field.column.label())
		} else if len(f.surveyed) > 0 {
			for _, warning := range f.survey.Warnings(nil) {
				r.Report.warnf(s.file, "--where %s", warning.Text)
			}
		}
	}
}
