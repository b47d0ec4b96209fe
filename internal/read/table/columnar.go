package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/lcotdb/lcotdb/internal/read/parquet"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// sampleFields bounds the sample of a file with very many columns.
const sampleFields = 1 << 18

// A columnar is the state of a Reader of a Parquet file, which reads a column
// only when it is asked for.
type columnar struct {
	file    *parquet.File
	samples map[int][][]byte
	columns []int // those selected
	rows    *parquet.Rows
	fields  [][]byte

	list, items int // the column that SplitList divided, and into how many
}

// OpenParquet reads a Parquet file. Its rows count as lines, from 1, and its
// names as the header. Of the options, only the notation applies.
func OpenParquet(data *io.SectionReader, opts Options) (*Reader, error) {
	file, err := parquet.Open(data)
	if err != nil {
		return nil, err
	}
	r := &Reader{HeaderLine: 1, FirstLine: 1, Notation: cmp.Or(opts.Notation, scalar.PointUsual)}
	r.columnar = &columnar{file: file, samples: map[int][][]byte{}}
	file.DecimalComma = r.Notation.IsComma()
	if file.Zone != "" {
		r.Notes = append(r.Notes, fmt.Sprintf("pandas shows its times in %s; they are read in UTC without --timezone %[1]s", file.Zone))
	}
	for _, column := range file.Columns {
		r.Names = append(r.Names, scalar.String(scalar.Trim([]byte(column.Name))))
	}
	return r, nil
}

// Select says, before the first call of Next, which columns the caller will
// look at. The other fields may then come empty.
func (r *Reader) Select(columns []int) {
	c := r.columnar
	if c == nil {
		return
	}
	selected := make([]bool, len(r.Names))
	for _, column := range columns {
		selected[column] = true
	}
	// The rows are counted by a column, so there must be one.
	selected[c.list] = selected[c.list] || c.items > 0 || len(columns) == 0
	c.columns = []int{}
	for column := range c.file.Columns {
		if selected[column] {
			c.columns = append(c.columns, column)
		}
	}
}

// Lists returns the columns in which each row holds a list of numbers.
func (r *Reader) Lists() (columns []int) {
	if r.columnar == nil {
		return nil
	}
	for i, column := range r.columnar.file.Columns {
		if column.IsList() && column.IsNumeric() {
			columns = append(columns, i)
		}
	}
	return columns
}

// SplitList adds a column for each item of a column of Lists, and returns the
// new columns. Every row must have as many items as the first that has any.
func (r *Reader) SplitList(column int) (columns []int, err error) {
	c := r.columnar
	cursor := c.file.Cursor(column)
	defer cursor.Close()
	var first []byte
	for len(first) == 0 {
		if first, err = cursor.Next(); errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("column %s has no list with anything in it", r.Label(column))
		} else if err != nil {
			return nil, fmt.Errorf("column %s: %w", r.Label(column), err)
		}
	}
	if c.list, c.items = column, 1+bytes.Count(first, []byte(" ")); c.items > maxColumns {
		return nil, fmt.Errorf("column %s: %w", r.Label(column), errTooWide)
	}
	for item := range c.items {
		columns = append(columns, len(r.Names))
		r.Names = append(r.Names, fmt.Sprintf("%.80s[%d]", r.Names[column], item))
	}
	return columns, nil
}

// sampleColumn reads a column's first rows. A list has no sample, being neither
// a name nor a number. A fault is only a warning, unless Next needs the column.
func (r *Reader) sampleColumn(column int) [][]byte {
	c := r.columnar
	sample, ok := c.samples[column]
	if ok || column >= len(c.file.Columns) || c.file.Columns[column].IsList() {
		return sample
	}
	c.file.Wait()
	cursor := c.file.Cursor(column)
	defer cursor.Close()
	for range min(sampleRows, sampleFields/len(c.file.Columns)) {
		text, err := cursor.Next()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				r.Warnings = append(r.Warnings, fmt.Sprintf("column %s: %v", r.Label(column), err))
			}
			break
		}
		sample = append(sample, bytes.Clone(text[:min(len(text), 500)])) // no number or date is longer
	}
	c.samples[column] = sample
	return sample
}

func (r *Reader) nextColumnar() ([][]byte, error) {
	c := r.columnar
	if c.rows == nil {
		if err := r.startColumnar(); err != nil {
			return nil, err
		}
	}
	r.split.line++
	if err := c.rows.Next(c.fields); err != nil {
		// The sample may have met the same fault.
		r.Warnings = slices.DeleteFunc(r.Warnings, func(warning string) bool { return warning == err.Error() })
		return nil, err
	}
	if c.items == 0 {
		return c.fields, nil
	}
	count, items := 0, c.fields[len(c.file.Columns):]
	for item := range bytes.FieldsSeq(c.fields[c.list]) {
		if count++; count <= len(items) {
			items[count-1] = item
		}
	}
	if count != c.items {
		return nil, &RowError{r.Line(), fmt.Errorf("column %s: the list has %d items, but the first has %d; give every row the same bins", r.Label(c.list), count, c.items)}
	}
	return c.fields, nil
}

func (r *Reader) startColumnar() error {
	c := r.columnar
	for _, list := range r.Lists() {
		if slices.Contains(c.columns, list) && (c.items == 0 || list != c.list) {
			return fmt.Errorf("column %s holds a list in each row; if those are bins, name it alone with --bin-columns, and leave out --angle; "+
				"if they are observations, write one a row, as pandas does with explode", r.Label(list))
		}
	}
	if c.columns == nil {
		for column := range c.file.Columns {
			c.columns = append(c.columns, column)
		}
	}
	c.rows, c.fields = c.file.Rows(c.columns), make([][]byte, len(r.Names))
	return nil
}

// Close waits for any reading ahead to end, so that the file can be closed.
func (r *Reader) Close() {
	if r.columnar != nil {
		r.columnar.file.Wait()
	}
}
