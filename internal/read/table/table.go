// Package table reads tables as people save them: delimited text in any common
// encoding, xlsx workbooks and Parquet files. It finds the delimiter, the header
// and the decimal mark from the first rows, passes over titles, units, comments
// and totals, and then streams the rows without allocating.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// NoHeader is the Options.HeaderLine of a table without a header.
const NoHeader = -1

// Options override detection. The zero value detects everything.
type Options struct {
	Delimiter  byte            // a character, Spaces or NoDelimiter
	Notation   scalar.Notation // PointOnly or CommaOnly
	HeaderLine int             // from 1, or NoHeader
	SkipLines  int             // lines to drop from the top
	Sheet      string          // a workbook's sheet, by name or number from 1

	ElapsedAsClock bool // a workbook's elapsed times are times of day, even past 24:00
	HasHeights     bool // the row below the units is known to give the instruments' heights

	// Names are columns that the caller will ask for. They single out the header.
	Names []string

	// Verbatim is for a table that a program wrote: every full row below the
	// header is data, but for a total at the end, and text in quotes keeps its padding.
	Verbatim bool

	padded bool // rows may leave out empty fields at their end
}

// A Reader streams the rows of a table. It is not safe for concurrent use.
type Reader struct {
	Names      []string // one for each column; empty where the header has none
	HeaderLine int      // 0 without a header
	FirstLine  int      // where the data begins
	Notation   scalar.Notation
	Notes      []string // choices that were made for the user
	Warnings   []string // guesses that the user should know of; Next adds more

	// CommentedOut counts the comments so far that would otherwise be rows of data.
	CommentedOut int

	split     splitter
	opts      Options
	sample    []sampleRow
	header    [][]byte
	firstKind scalar.Kind
	named     bool
	sheet     string
	columnar  *columnar // nil unless the table is Parquet

	afterGap   bool // an empty row has come since the last row of data
	keepTotals bool
	hasWarned  bool
}

// NewReader detects the layout of the lines, and stops before the first row of data.
func NewReader(lines *Lines, opts Options) (*Reader, error) {
	if err := lines.skipTo(max(opts.SkipLines+1, opts.HeaderLine)); err != nil {
		return nil, err
	}
	if err := skipOpening(lines, &opts); err != nil {
		return nil, err
	}
	l, err := detect(lines, opts)
	if err != nil {
		return nil, err
	}
	r := &Reader{Names: l.names, Notes: l.notes, Notation: opts.Notation, opts: opts, firstKind: l.kinds[0], named: l.named}
	r.split = splitter{lines: lines, delimiter: l.delimiter, verbatim: opts.Verbatim}
	r.sample = slices.DeleteFunc(slices.Clone(l.data()), func(row sampleRow) bool {
		return !row.fits(len(l.names)) || l.isComment(row) || totalWord(row.fields) != ""
	})
	if opts.Notation == scalar.Undecided {
		r.Notation = l.notation()
	}
	if l.header >= 0 {
		r.HeaderLine, r.header = l.rows[l.header].line, l.rows[l.header].fields
	}
	if l.warning != "" {
		r.Warnings = append(r.Warnings, l.warning)
	}
	if l.first < len(l.rows) {
		r.FirstLine = l.rows[l.first].line
	} else {
		r.FirstLine = l.rows[l.first-1].lastLine + 1
	}
	return r, lines.skipTo(r.FirstLine)
}

// skipOpening drops empty lines at the top, and obeys a line such as "sep=;",
// which tells Excel the delimiter.
func skipOpening(lines *Lines, opts *Options) error {
	for {
		ahead, _ := lines.Peek(1)
		blank := 0
		line, err := ahead.Next()
		for ; err == nil && len(scalar.Trim(line)) == 0; line, err = ahead.Next() {
			blank++
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		rest, isSep := bytes.CutPrefix(bytes.Trim(line, `"`), []byte("sep="))
		if isSep = isSep && len(rest) == 1; isSep {
			if blank++; opts.Delimiter == 0 {
				opts.Delimiter = rest[0]
			}
		}
		if skipErr := lines.skipTo(lines.number + blank + 1); skipErr != nil || err == nil || blank == 0 {
			return skipErr
		}
	}
}

// Next returns the next row's fields, one for each column, or io.EOF. They are
// valid until the next call. After a *RowError, reading can go on.
func (r *Reader) Next() ([][]byte, error) {
	if r.columnar != nil {
		return r.nextColumnar()
	}
	for {
		fields, err := r.split.next()
		if err != nil {
			return nil, err
		}
		used, width := filled(fields), len(r.Names)
		if used == 0 {
			r.afterGap = true
			continue
		}
		if (!r.opts.Verbatim || len(fields) != width) && r.isNonData(fields, used) {
			continue
		}
		if fields = r.unlessTotal(fields); fields == nil {
			continue
		}
		for r.opts.padded && len(fields) < width {
			fields = append(fields, nil)
		}
		if len(fields) < width || used > width {
			return nil, r.ragged(len(fields))
		}
		r.afterGap = false
		return fields[:width], nil
	}
}

func (r *Reader) ragged(fields int) error {
	model, cure := "the table", "fix the row"
	if r.HeaderLine > 0 {
		model = fmt.Sprintf("the header on line %d", r.HeaderLine)
	}
	switch {
	case r.HeaderLine == 0 && len(r.sample) > 0 && r.Line() < r.sample[0].line:
		cure = fmt.Sprintf("if the data begins on line %d, add --skip %d", r.sample[0].line, r.sample[0].line-1)
	case r.split.delimiter == Spaces:
		cure = "between spaces a field cannot be empty, and one that holds a space needs quotes: fix the row"
	case r.split.delimiter == ',' && fields > len(r.Names):
		cure = "put quotes around a field that holds a comma"
	}
	return &RowError{r.Line(), fmt.Errorf("the row has %d fields, but %s has %d; %s, or correct the layout with --delimiter, --header or --skip", fields, model, len(r.Names), cure)}
}

// Line returns the line on which the last row began; in a workbook or Parquet file, its row number.
func (r *Reader) Line() int { return r.split.line }

// Describe says how the table was understood.
func (r *Reader) Describe() string {
	if r.columnar != nil {
		return fmt.Sprintf("Parquet; %d columns", len(r.Names))
	}
	header := "no header"
	if r.HeaderLine > 0 {
		header = fmt.Sprintf("header on line %d", r.HeaderLine)
	}
	return fmt.Sprintf("%s; %d columns; %s; data from line %d", r.describeText(), len(r.Names), header, r.FirstLine)
}

func (r *Reader) describeText() string {
	if r.sheet != "" {
		return fmt.Sprintf("xlsx, sheet %q", r.sheet)
	}
	delimiter, ok := map[byte]string{
		',': "commas", ';': "semicolons", '\t': "tabs", Spaces: "spaces", NoDelimiter: "one column",
	}[r.split.delimiter]
	if !ok {
		delimiter = fmt.Sprintf("delimiter %q", r.split.delimiter)
	}
	encoding, _ := r.split.lines.Encoding()
	if r.Notation.IsComma() {
		return fmt.Sprintf("%s, %s, decimal commas", encoding, delimiter)
	}
	return fmt.Sprintf("%s, %s", encoding, delimiter)
}
