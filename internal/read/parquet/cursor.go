package parquet

import (
	"errors"
	"io"
)

// A Cursor reads one column, row by row.
type Cursor struct {
	Column
	file   *File
	index  int
	format formatter

	groups      []rowGroup // those not yet begun
	rows        int64      // left in this row group
	chunk       chunk      // with the values and the bytes that are left in it
	totalValues int64

	page
	dictionary      values // as text, unless its values have a size
	dictionaryCount int
	text, list      []byte
	held            struct{ levels, values, dictionary, list int64 } // the bytes reserved for each
}

// Cursor starts reading a column from the first row.
func (f *File) Cursor(column int) *Cursor {
	c := &Cursor{Column: f.Columns[column], file: f, index: column, groups: f.groups}
	c.format = newFormatter(c.Column, f.DecimalComma)
	return c
}

// Close gives the cursor's share of memory back to the file.
func (c *Cursor) Close() {
	c.file.held -= c.held.levels + c.held.values + c.held.dictionary + c.held.list
	*c = Cursor{}
}

// reserve raises one share of the file's memory. Buffers are reused, so a share never falls.
func (c *Cursor) reserve(share *int64, size int64) error {
	if size > *share {
		c.file.held, *share = c.file.held+size-*share, size
	}
	if c.file.held > maxHeldBytes {
		return tooLarge("512 MiB for a page of each column that is read")
	}
	return nil
}

// Next returns the next row's value as text, or io.EOF. A null is empty. A list
// has spaces between its items, and NA for a null. The text is valid until the
// next call.
func (c *Cursor) Next() ([]byte, error) {
	if c.rows == 0 {
		if err := c.nextGroup(); err != nil {
			return nil, err
		}
	}
	c.rows--
	if c.at == c.count {
		if err := c.nextPage(); err != nil {
			return nil, err
		}
	}
	if c.IsList() {
		return c.nextList()
	}
	return c.take(), nil
}

func (c *Cursor) nextGroup() error {
	if c.at < c.count || c.chunk.Values > 0 {
		return damaged("a row group has more values than rows")
	}
	if len(c.groups) == 0 {
		return io.EOF
	}
	column := c.groups[0].Columns[c.index]
	c.rows, c.chunk, c.groups = c.groups[0].Rows, column.Chunk, c.groups[1:]
	c.dictionaryCount = 0
	if offset := c.chunk.DictionaryOffset; offset > 0 && offset < c.chunk.DataOffset {
		c.chunk.DataOffset = offset
	}
	switch {
	case column.OtherFile != "":
		return errors.New("the Parquet file only describes other files; give those")
	case c.chunk.Type != c.element.Type.V || c.chunk.Values < c.rows:
		return damaged("a column does not match its row group")
	}
	c.totalValues += min(c.chunk.Values, 1<<62)
	return c.file.checkCount(c.totalValues)
}

// take consumes one value of the page, which must have some left.
func (c *Cursor) take() []byte {
	c.at++
	if len(c.definitions) > 0 && c.definitions[c.at-1] != c.maxDefinition {
		return nil
	}
	value := c.values.get(c.taken)
	if c.taken++; c.isIndexed {
		index := 0
		for i, b := range value {
			index |= int(b) << (8 * i)
		}
		if value = c.dictionary.get(index); c.dictionary.size == 0 {
			return value
		}
	}
	c.text = c.format(c.text[:0], value)
	return c.text
}

// nextList joins the values up to the start of the next row, which may lie in a
// later page. Lists of lists are flattened.
func (c *Cursor) nextList() ([]byte, error) {
	if c.repetitions[c.at] != 0 {
		return nil, damaged("a row begins inside a list")
	}
	c.list = c.list[:0]
	for first := true; first || c.at < c.count && c.repetitions[c.at] != 0; first = false {
		isItem := !first || c.definitions[c.at] >= c.itemDefinition
		item := c.take()
		if len(c.list)+len(item) > maxRowBytes {
			return nil, tooLarge("64 MiB for one row")
		}
		if !first {
			c.list = append(c.list, ' ')
		}
		if c.list = append(c.list, item...); len(item) == 0 && isItem {
			c.list = append(c.list, "NA"...)
		}
		if c.at == c.count && c.chunk.Values > 0 {
			if err := c.nextPage(); err != nil {
				return nil, err
			}
		}
	}
	return c.list, c.reserve(&c.held.list, int64(cap(c.list)))
}
