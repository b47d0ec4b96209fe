package vecfile

import (
	"errors"
	"io"

	"github.com/lcotdb/lcotdb/internal/read/spool"
)

// bandValues bounds the part of a column-major matrix that is read at a time.
const bandValues = 500_000

// A columnMatrix gathers the rows of a matrix that is stored column after
// column, reading a band of rows from every column at a time.
type columnMatrix struct {
	*Reader
	element
	data        io.ReaderAt // the values alone
	start       int64       // their offset in the file
	band        []float64   // column after column
	first, last int64       // the rows in the band, last excluded
	raw         []byte      // one column of the band, before decoding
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
	} else if err := m.spoolValues(rowBytes); err != nil {
		return err
	}
	if r.rows > 0 {
		bandRows := int(min(r.rows, int64(max(1, bandValues/r.width))))
		m.band, m.raw = make([]float64, bandRows*r.width), make([]byte, bandRows*e.size)
		r.row = make([]float64, r.width)
	}
	r.readRow = m.gatherRow
	return nil
}

// spoolValues copies the values of a stream to a temporary file.
func (m *columnMatrix) spoolValues(rowBytes int64) (err error) {
	if m.rows > spool.Limit/rowBytes {
		return errorAt(m.start, "the header promises %d rows in Fortran order: %w", m.rows, spool.ErrTooLarge)
	}
	if m.spooled, err = spool.Copy(io.LimitReader(m.in, m.rows*rowBytes)); err != nil {
		return err
	}
	if m.data = m.spooled; m.spooled.Size() < m.rows*rowBytes {
		return errorAt(m.in.end(), "the file is truncated: its header promises %d rows of %d values, "+
			"but it holds only %d values; copy it again", m.rows, m.width, m.spooled.Size()/int64(m.size))
	}
	return nil
}

func (m *columnMatrix) gatherRow() error {
	if m.done == m.last {
		if err := m.readBand(); err != nil {
			return err
		}
	}
	row, band, bandRows := m.row, m.band[m.done-m.first:], int(m.last-m.first)
	for column := range row {
		row[column] = band[column*bandRows]
	}
	m.offset = m.start + m.done*int64(m.size)
	return nil
}

func (m *columnMatrix) readBand() error {
	m.first, m.last = m.last, min(m.rows, m.last+int64(len(m.band)/m.width))
	bandRows := int(m.last - m.first)
	raw := m.raw[:bandRows*m.size]
	for column := range m.width {
		at := (int64(column)*m.rows + m.first) * int64(m.size)
		if n, err := m.data.ReadAt(raw, at); n < len(raw) {
			if errors.Is(err, io.EOF) { // The file has shrunk; that is no clean end.
				err = io.ErrUnexpectedEOF
			}
			return &Error{m.start + at + int64(n), err}
		}
		m.decode(m.band[column*bandRows:][:bandRows], raw)
	}
	return nil
}
