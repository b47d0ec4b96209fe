package input

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/record"
)

// A field is a column, or a part of its dates, that gives an ID or metadata.
type field struct {
	column *column
	part   string // one of dateParts, or ""
	key    string // in metadata

	isText      bool // some numbers, such as 007, would not survive as numbers
	isNumeric   bool
	wholeFloats bool // every number is written like 12.0
	digits      []byte
}

var dateParts = []string{"year", "season", "month", "date", "day", "weekday", "hour"}

// cutDatePart splits a reference such as "date:month".
func cutDatePart(reference string) (name, part string) {
	at := strings.LastIndexByte(reference, ':')
	if part = strings.ToLower(reference[at+1:]); at > 0 && slices.Contains(dateParts, part) {
		return reference[:at], part
	}
	return reference, ""
}

func (s *sheet) field(flag, reference string) (*field, error) {
	name, part := cutDatePart(reference)
	if _, err := s.Find(reference); err == nil {
		name, part = reference, ""
	}
	column, err := s.column(flag, name)
	if err != nil && strings.Contains(name, ":") {
		return nil, fmt.Errorf("%w; the parts of a date are :%s", err, strings.Join(dateParts, ", :"))
	} else if err != nil {
		return nil, err
	}
	f := newField(column)
	if _, err := strconv.Atoi(name); err != nil {
		f.key = strings.TrimSpace(name) // as typed, so that files that write it otherwise agree
	}
	if part != "" {
		f.part, f.key, f.isNumeric = part, part, false
	} else if column.derive != nil {
		f.key = strings.TrimPrefix(name, "@")
	}
	return f, nil
}

func newField(c *column) *field {
	f := &field{column: c, key: c.name, isNumeric: c.kind() == scalar.Numeric}
	if c.derive != nil && c.name != "@speed" {
		// A file's name is a number only if it is written just as that number is.
		name := string(c.text(nil))
		n, err := strconv.ParseInt(name, 10, 64)
		f.isNumeric = err == nil && strconv.FormatInt(n, 10) == name
		f.isText = !f.isNumeric
		return f
	}
	if f.key == "" {
		f.key = strconv.Itoa(c.index + 1)
	}
	f.wholeFloats = f.isNumeric
	for _, text := range c.sample() {
		if !scalar.IsMissing(text) {
			_, isWhole := f.wholeFloat(text)
			f.wholeFloats = f.wholeFloats && isWhole
			f.isText = f.isText || isCode(text)
		}
	}
	return f
}

// isCode reports whether text is digits that a number would not keep. Two
// digits, as in a month 01, count as a number.
func isCode(text []byte) bool {
	return (len(text) > 2 && text[0] == '0' || len(text) > 18) && len(bytes.Trim(text, "0123456789")) == 0
}

func (f *field) wholeFloat(text []byte) (int64, bool) {
	x, err := f.column.sheet.Notation.Number(text)
	return int64(x), err == nil && x == math.Trunc(x) && math.Abs(x) < 1e15 && bytes.ContainsAny(text, ".,+")
}

// read returns the field's text in a row, or nothing if it is missing. The text
// is valid until the next call or row.
func (f *field) read(row [][]byte) ([]byte, error) {
	text := f.column.text(row)
	switch {
	case len(text) == 0 || len(f.column.codes.texts) > 0 && f.column.isCoded(text):
		return nil, nil
	case f.part != "":
		return f.readPart(text)
	case f.wholeFloats:
		if whole, ok := f.wholeFloat(text); ok {
			return f.format(whole), nil
		}
	}
	return text, nil
}

func (f *field) format(n int64) []byte {
	f.digits = strconv.AppendInt(f.digits[:0], n, 10)
	return f.digits
}

func (f *field) readPart(text []byte) ([]byte, error) {
	if scalar.IsMissing(text) {
		return nil, nil
	}
	part, err := f.partOf(text)
	if err != nil {
		return nil, f.column.rowFault(err)
	}
	return part, nil
}

// partOf returns nothing for the hour of a bare date among timestamps.
func (f *field) partOf(text []byte) ([]byte, error) {
	c := f.column
	stamp, err := c.timestamp(text)
	if err != nil {
		return nil, err
	}
	switch f.part {
	case "hour":
		if stamp.HasTime {
			return f.format(int64(stamp.Seconds) / 3600 % 24), nil
		} else if !c.dates().hasClock {
			err = fmt.Errorf("%q is a date without an hour", text)
		}
		return nil, err
	case "year":
		year, _, _, err := c.date(stamp, text, false)
		return f.format(int64(year)), err
	case "month":
		_, month, _, err := c.date(stamp, text, true)
		return f.format(int64(month)), err
	case "season":
		_, month, _, err := c.date(stamp, text, true)
		f.digits = append(f.digits[:0], [...]string{"DJF", "MAM", "JJA", "SON"}[month%12/3]...)
		return f.digits, err
	}
	day, err := c.day(stamp, text)
	switch f.part {
	case "date":
		f.digits = day.AppendFormat(f.digits[:0], time.DateOnly)
	case "weekday":
		f.digits = day.AppendFormat(f.digits[:0], "Mon")
	default:
		f.format(int64(day.Day()))
	}
	return f.digits, err
}

// value returns the metadata in text from read, if there is any.
func (f *field) value(text []byte) (value record.Value, ok bool) {
	switch {
	case len(text) == 0 || f.isNumeric && scalar.IsMissing(text):
		return value, false
	case f.part == "" && (f.isText || isCode(text)):
	case f.part != "" || f.isNumeric || !bytes.ContainsAny(text, "0123456789"):
		if value, ok = recordtext.Literal(text, f.column.sheet.Notation); ok && text[len(text)-1] != '%' {
			return value, true
		}
	}
	return record.String(scalar.String(text)), true
}

// addTo puts the metadata in text from read, if there is any, in meta, which may be nil.
func (f *field) addTo(meta record.Meta, text []byte) record.Meta {
	if value, ok := f.value(text); ok {
		if meta == nil {
			meta = record.Meta{}
		}
		meta[f.key] = value
	}
	return meta
}
