package vecfile

import (
	"bytes"
	"errors"
	"io"
	"math"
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
	r.decodeRow(e, data)
	return nil
}

func (r *Reader) decodeRow(e element, data []byte) {
	if r.row == nil {
		r.row = make([]float64, r.width)
	}
	e.decode(r.row, data)
}

// bandBytes bounds the part of a column-major matrix that is read at a time.
const bandBytes = 4 << 20

// A columnMatrix gathers the rows of a matrix that is stored column after
// column, reading a band of rows from every column at a time.
type columnMatrix struct {
	*Reader
	element
	data        io.ReaderAt // the values alone
	start       int64       // their offset in the file
	band        []byte      // column after column
	first, last int64       // the rows in the band, last excluded
	gathered    []byte
}

// openColumns switches an opened matrix to column-major order.
func (r *Reader) openColumns(e element) error {
	m := &columnMatrix{Reader: r, element: e, start: r.in.offset}
	rowBytes := int64(r.width * e.size)
	if file, ok := r.in.r.(io.ReaderAt); ok && r.in.size >= 0 {
		end := m.start + r.rows*rowBytes
		m.data = io.NewSectionReader(file, m.start, end-m.start)
		r.in = newSource(io.NewSectionReader(file, end, r.in.size-end), r.in.size)
		r.in.offset = end
	} else {
		data, err := r.in.take(int(min(r.rows, math.MaxInt/rowBytes) * rowBytes))
		if errors.Is(err, errShort) {
			return errorAt(r.in.end(), "the file is truncated: its header promises %d rows of %d values, "+
				"but it holds only %d values; copy it again", r.rows, r.width, (r.in.end()-m.start)/int64(e.size))
		} else if err != nil {
			return err
		}
		m.data = bytes.NewReader(data)
	}
	m.band = make([]byte, min(r.rows, max(1, bandBytes/rowBytes))*rowBytes)
	m.gathered = make([]byte, min(r.rows, 1)*rowBytes)
	r.readRow = m.gatherRow
	return nil
}

func (m *columnMatrix) gatherRow() error {
	if m.done == m.last {
		if err := m.readBand(); err != nil {
			return err
		}
	}
	stride, at := int(m.last-m.first)*m.size, int(m.done-m.first)*m.size
	for column := range m.width {
		copy(m.gathered[column*m.size:][:m.size], m.band[column*stride+at:])
	}
	m.offset = m.start + m.done*int64(m.size)
	m.decodeRow(m.element, m.gathered)
	return nil
}

func (m *columnMatrix) readBand() error {
	m.first, m.last = m.last, min(m.rows, m.last+int64(len(m.band)/len(m.gathered)))
	stride := int(m.last-m.first) * m.size
	for column := range m.width {
		at := (int64(column)*m.rows + m.first) * int64(m.size)
		if n, err := m.data.ReadAt(m.band[column*stride:][:stride], at); n < stride {
			if errors.Is(err, io.EOF) { // The file has shrunk; that is no clean end.
				err = io.ErrUnexpectedEOF
			}
			return &Error{m.start + at + int64(n), err}
		}
	}
	return nil
}
