package output

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// A Writer writes rows, a field at a time and without allocating. A row ends
// with its last column. The first write error sticks, and Err and Flush return
// it. A Writer is not safe for concurrent use.
type Writer struct {
	out      *bufio.Writer
	err      error
	format   Format
	prefixes []string // what precedes each column's value in JSON and CSV
	column   int
	row      []byte
	table    *table
}

// NewWriter starts rows with these columns. Without any rows, CSV is its
// header, and the other formats are empty.
func NewWriter(out io.Writer, format Format, columns ...string) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 64<<10), format: format, prefixes: make([]string, len(columns))}
	switch format {
	case Table:
		w.table = newTable(columns)
	case JSON:
		separator := "{"
		for i, name := range columns {
			w.prefixes[i] = string(recordfmt.AppendJSONString([]byte(separator), name)) + ":"
			separator = ","
		}
	case CSV:
		for i := 1; i < len(columns); i++ {
			w.prefixes[i] = ","
		}
		for _, name := range columns {
			w.Text(name)
		}
	}
	return w
}

// Text writes a field of text, escaped as the format needs.
func (w *Writer) Text(text string) {
	switch w.format {
	case Table:
		text = Escape(text)
		w.endField(append(w.beginField(), text...), screenWidth(text), false)
	case JSON:
		w.endField(recordfmt.AppendJSONString(w.beginField(), text), 0, false)
	case CSV:
		w.endField(appendCSV(w.beginField(), recordtext.Guard(text)), 0, false)
	}
}

// Int writes a whole number.
func (w *Writer) Int(i int) {
	w.endNumber(strconv.AppendInt(w.beginField(), int64(i), 10))
}

// Float writes a finite number, which a table rounds to three decimals.
func (w *Writer) Float(f float64) {
	if w.format == Table {
		w.endNumber(appendFixed(w.beginField(), f, 3))
		return
	}
	w.endNumber(recordfmt.AppendFloat(w.beginField(), f))
}

// Angle writes an angle or a distance in a unit. A table names the unit.
func (w *Writer) Angle(a lcot.Angle, unit lcot.Unit) {
	if w.format == Table {
		w.endNumber(appendAngle(w.beginField(), a, unit, decimals(unit)))
		return
	}
	w.Float(InUnit(a, unit))
}

// Direction is like Angle, but in a week or a year a table adds the date.
func (w *Writer) Direction(a lcot.Angle, unit lcot.Unit) {
	date := Date(a, unit)
	if w.format != Table || date == "" {
		w.Angle(a, unit)
		return
	}
	w.endNumber(fmt.Appendf(appendAngle(w.beginField(), a, unit, decimals(unit)), " %8s", "("+date+")"))
}

// NoNumber writes a number that is undefined: a dash, null or an empty field.
func (w *Writer) NoNumber() {
	w.endNumber(append(w.beginField(), [...]string{Table: "-", JSON: "null", CSV: ""}[w.format]...))
}

// Value writes a string, a number or a boolean, in full.
func (w *Writer) Value(v record.Value) {
	if v.Kind() == record.KindString || w.format == Table {
		w.Text(v.String())
		return
	}
	w.endField(append(w.beginField(), v.String()...), 0, false)
}

// Meta writes metadata: key=value pairs in a table, and otherwise a JSON
// object, so that a CSV has the same columns whatever its rows hold.
func (w *Writer) Meta(meta record.Meta) {
	field := w.beginField()
	start := len(field)
	switch {
	case w.format == Table:
		field = appendPairs(field, meta)
		w.endField(field, w.table.textWidth(w.column, field[start:]), false)
	case len(meta) == 0:
		w.endField(append(field, "{}"...), 0, false)
	case w.format == JSON:
		w.endField(recordfmt.AppendMeta(field, meta), 0, false)
	default:
		// To avoid allocating, append the object, then a quoted copy, and move that over the first.
		field = recordfmt.AppendMeta(field, meta)
		end := len(field)
		field = appendQuoted(field, field[start:end])
		w.endField(append(field[:start], field[end:]...), 0, false)
	}
}

// Err returns the first error of the underlying writer.
func (w *Writer) Err() error { return w.err }

// Flush writes out every row so far.
func (w *Writer) Flush() error {
	if w.format == Table {
		w.table.drain(w.emit)
	}
	w.err = w.out.Flush()
	return w.err
}

// beginField returns the bytes that the next field's value is appended to.
func (w *Writer) beginField() []byte {
	if w.format == Table {
		return w.table.text
	}
	return append(w.row, w.prefixes[w.column]...)
}

func (w *Writer) endNumber(field []byte) {
	width := 0
	if w.format == Table {
		width = utf8.RuneCount(field[len(w.table.text):])
	}
	w.endField(field, width, true)
}

// endField takes the bytes of beginField, with the value appended. Only a table
// uses width and alignRight.
func (w *Writer) endField(field []byte, width int, alignRight bool) {
	if w.format == Table {
		w.table.text = field
		w.table.endField(w.column, width, alignRight)
	} else {
		w.row = field
	}
	if w.column++; w.column == len(w.prefixes) {
		w.endRow()
	}
}

func (w *Writer) endRow() {
	w.column = 0
	if w.format == Table {
		if w.table.isFull() {
			w.table.drain(w.emit)
		}
		return
	}
	if w.format == JSON {
		w.row = append(w.row, '}')
	}
	w.row = append(w.row, '\n')
	w.emit(w.row)
	w.row = w.row[:0]
}

func (w *Writer) emit(line []byte) {
	_, w.err = w.out.Write(line) // a bufio.Writer repeats its first error
}

// appendCSV also quotes semicolons and tabs, at which some spreadsheets split.
func appendCSV(dst []byte, text string) []byte {
	for i := range len(text) {
		switch text[i] {
		case ',', ';', '"', '\t', '\r', '\n':
			return appendQuoted(dst, text)
		}
	}
	if strings.TrimSpace(text) != text {
		return appendQuoted(dst, text)
	}
	return append(dst, text...)
}

func appendQuoted[Text string | []byte](dst []byte, text Text) []byte {
	dst = append(dst, '"')
	for i := range len(text) {
		if text[i] == '"' {
			dst = append(dst, '"')
		}
		dst = append(dst, text[i])
	}
	return append(dst, '"')
}
