package parquet

import (
	"errors"
	"fmt"
	"io"
)

// A batch ends with the row that passes either size.
const (
	batchBytes  = 256 << 10
	batchFields = 32 << 10
)

// Rows reads some columns side by side. Another goroutine decodes the next
// batch of rows while the caller works on this one.
type Rows struct {
	file    *File
	cursors []*Cursor

	current, ahead *batch
	next           int // the first unread field of current
}

type batch struct {
	fields values // row after row
	count  int    // the fields that are in whole rows
	err    error  // what follows them, if anything
}

// Rows starts reading at least one column. The caller must call [File.Wait] when it is done.
func (f *File) Rows(columns []int) *Rows {
	r := &Rows{file: f, current: new(batch), ahead: new(batch)}
	for _, column := range columns {
		r.cursors = append(r.cursors, f.Cursor(column))
	}
	r.readAhead()
	return r
}

// Wait returns once no rows are being decoded. While Rows are open, other
// cursors may be used only between a Wait and the next call of [Rows.Next].
func (f *File) Wait() { f.decoding.Wait() }

// Next puts the next row's text in fields, by the columns' indexes in the file,
// or returns io.EOF. The text is valid until the next call.
func (r *Rows) Next(fields [][]byte) error {
	for r.next == r.current.count {
		if r.current.err != nil {
			return r.current.err
		}
		r.file.Wait()
		if r.current, r.ahead, r.next = r.ahead, r.current, 0; r.current.err == nil {
			r.readAhead()
		}
	}
	for _, cursor := range r.cursors {
		fields[cursor.index] = r.current.fields.get(r.next)
		r.next++
	}
	return nil
}

func (r *Rows) readAhead() {
	b := r.ahead
	r.file.decoding.Go(func() {
		b.fields.reset(0)
		for b.count = 0; b.count < batchFields && len(b.fields.data) < batchBytes; b.count += len(r.cursors) {
			if b.err = r.appendRow(&b.fields); b.err != nil {
				return
			}
		}
	})
}

func (r *Rows) appendRow(fields *values) (end error) {
	for _, cursor := range r.cursors {
		text, err := cursor.Next()
		if len(fields.data)+len(text) > maxRowBytes {
			err = tooLarge("64 MiB for one row")
		}
		// Each column checks its own end, so the first to reach it does not stop the others.
		if end = err; err != nil && !errors.Is(err, io.EOF) {
			return fmt.Errorf("column %.80q: %w", cursor.Name, err)
		}
		fields.add(append(fields.data, text...))
	}
	return end
}
