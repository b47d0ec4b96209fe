package output

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// A Writer writes rows, a cell at a time and without allocating. A row ends
// with its last column. The first write error sticks, and Err and Flush return
// it. A Writer is not safe for concurrent use.
type Writer struct {
	out    *bufio.Writer
	err    error
	format Format
	leads  []string // what precedes each column's value in JSON and CSV
	column int
	row    []byte
	table  *table
}

// NewWriter starts rows with these columns. Without any rows, CSV is its
// header, and the other formats are empty.
func NewWriter(out io.Writer, format Format, columns ...string) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 64<<10), format: format, leads: make([]string, len(columns))}
	switch format {
	case Table:
		w.table = newTable(columns)
	case JSON:
		separator := "{"
		for i, name := range columns {
			w.leads[i] = string(recordfmt.AppendJSONString([]byte(separator), name)) + ":"
			separator = ","
		}
	case CSV:
		for i := 1; i < len(columns); i++ {
			w.leads[i] = ","
		}
		for _, name := range columns {
			w.Text(name)
		}
	}
	return w
}

// Text writes a cell of anyone's text.
func (w *Writer) Text(text string) {
	switch w.format {
	case Table:
		text = Escape(text)
		w.endCell(append(w.beginCell(), text...), screenWidth(text), false)
	case JSON:
		w.endCell(recordfmt.AppendJSONString(w.beginCell(), text), 0, false)
	case CSV:
		w.endCell(appendCSV(w.beginCell(), recordtext.Guard(text)), 0, false)
	}
}

// Int writes a whole number.
func (w *Writer) Int(i int) {
	w.endNumber(strconv.AppendInt(w.beginCell(), int64(i), 10))
}

// Float writes a finite number, which a table rounds to three decimals.
func (w *Writer) Float(f float64) {
	if w.format == Table {
		w.endNumber(appendFixed(w.beginCell(), f, 3))
		return
	}
	w.endNumber(recordfmt.AppendFloat(w.beginCell(), f))
}

// Angle writes an angle or a distance in a unit. A table names the unit.
func (w *Writer) Angle(a lcot.Angle, unit lcot.Unit) {
	if w.format == Table {
		w.endNumber(appendAngle(w.beginCell(), a, unit, decimals(unit)))
		return
	}
	w.Float(inUnit(a, unit))
}

// NoNumber writes a number that is undefined: a dash, null or an empty cell.
func (w *Writer) NoNumber() {
	w.endNumber(append(w.beginCell(), [...]string{Table: "-", JSON: "null", CSV: ""}[w.format]...))
}

// Value writes a string, a number or a boolean, in full.
func (w *Writer) Value(v record.Value) {
	if v.Kind() == record.KindString || w.format == Table {
		w.Text(v.String())
		return
	}
	w.endCell(append(w.beginCell(), v.String()...), 0, false)
}

// Meta writes metadata: key=value pairs in a table, and otherwise a JSON
// object, so that a CSV has the same columns whatever its rows hold.
func (w *Writer) Meta(meta record.Meta) {
	cell := w.beginCell()
	start := len(cell)
	switch {
	case w.format == Table:
		cell = appendPairs(cell, meta)
		w.endCell(cell, w.table.measure(w.column, cell[start:]), false)
	case len(meta) == 0:
		w.endCell(append(cell, "{}"...), 0, false)
	case w.format == JSON:
		w.endCell(recordfmt.AppendMeta(cell, meta), 0, false)
	default:
		// The object is written twice over, and the quoted copy moved onto the plain one.
		cell = recordfmt.AppendMeta(cell, meta)
		end := len(cell)
		cell = appendQuoted(cell, cell[start:end])
		w.endCell(append(cell[:start], cell[end:]...), 0, false)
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

// beginCell returns the bytes that the next cell's value is appended to.
func (w *Writer) beginCell() []byte {
	if w.format == Table {
		return w.table.text
	}
	return append(w.row, w.leads[w.column]...)
}

func (w *Writer) endNumber(cell []byte) {
	width := 0
	if w.format == Table {
		width = utf8.RuneCount(cell[len(w.table.text):])
	}
	w.endCell(cell, width, true)
}

// endCell takes back the bytes of beginCell. Only a table reads the rest.
func (w *Writer) endCell(cell []byte, width int, alignRight bool) {
	if w.format == Table {
		w.table.text = cell
		w.table.endCell(w.column, width, alignRight)
	} else {
		w.row = cell
	}
	if w.column++; w.column == len(w.leads) {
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
