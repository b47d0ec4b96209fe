package vecfile

import (
	"errors"
	"io"
)

// openVecs reads the layout of the Yael library and the TexMex corpus, which
// has no header: each row starts with its own length.
func (r *Reader) openVecs(e element) error {
	r.readRow = func() error {
		if _, err := r.in.peek(1); errors.Is(err, errShort) {
			return io.EOF
		}
		prefix, err := r.in.take(4)
		if err != nil {
			return r.cutShort(err)
		}
		if width := int32(le.Uint32(prefix)); int(width) != r.width {
			return errorAt(r.offset, "the length changes: row %d has %d values, and the rows before it have %d; "+
				"check that the file is in this format and holds one kind of vector", r.done, width, r.width)
		}
		return r.readValues(e)
	}
	prefix, err := r.in.peek(4)
	if errors.Is(err, errShort) {
		return nil // Next tells an empty file from a truncated one.
	} else if err != nil {
		return err
	}
	return r.setWidth(int64(int32(le.Uint32(prefix))), 0)
}

// openBin reads the layout of the billion-scale ANN benchmarks.
func (r *Reader) openBin(e element) error {
	header, err := r.in.takeHeader(8)
	if err != nil {
		return err
	}
	if err := r.setWidth(int64(le.Uint32(header[4:])), 4); err != nil {
		return err
	}
	return r.openMatrix(int64(le.Uint32(header)), e)
}

// openMatrix prepares to read rows that follow each other with nothing between.
func (r *Reader) openMatrix(rows int64, e element) error {
	rowBytes := int64(r.width * e.size)
	if r.in.size >= 0 {
		if held := r.in.size - r.in.offset; rows > held/rowBytes {
			return errorAt(r.in.size, "the file is truncated: its header promises %d rows of %d values, "+
				"but it holds only %d; copy it again", rows, r.width, held/rowBytes)
		}
	}
	r.rows = rows
	r.readRow = func() error { return r.readValues(e) }
	return nil
}

func (r *Reader) readValues(e element) error {
	data, err := r.in.take(r.width * e.size)
	if err != nil {
		return r.cutShort(err)
	}
	if r.row == nil { // Allocate only once a whole row has shown the width to be true.
		r.row = make([]float64, r.width)
	}
	e.decode(r.row, data)
	return nil
}
