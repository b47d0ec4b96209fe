package lcotdb

import (
	"cmp"
	"context"
	"iter"

	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// Get returns the record with this ID, or an error that wraps ErrNotFound.
func (db *DB) Get(ctx context.Context, id string) (Record, error) { return get(ctx, db.store.View, id) }

func get(ctx context.Context, view func(func(*store.Snapshot) error) error, id string) (r Record, err error) {
	if err := ctx.Err(); err != nil {
		return Record{}, err
	}
	err = view(func(snapshot *store.Snapshot) error {
		segment, row, err := snapshot.Find(id)
		if err == nil {
			r, err = segment.Record(row)
		}
		return err
	})
	return r, err
}

// Records yields the records that pass all of filters, in the order of their IDs'
// bytes. An error ends it. A loop sees the database as it was when the loop
// began, and may itself write to it. (On Windows, on 32-bit systems and under
// ulimit -v, such a write fails with ErrLocked if the file outgrows its memory map.)
func (db *DB) Records(ctx context.Context, filters ...query.Filter) iter.Seq2[Record, error] {
	return each(ctx, db.store.Pin, filters, (*store.Segment).Record)
}

// Embedded is a record with the vector of its stored embedding.
type Embedded struct {
	Record
	Vector []uint16
}

// Vectors is Records with the vectors, for feeding another index.
func (db *DB) Vectors(ctx context.Context, filters ...query.Filter) iter.Seq2[Embedded, error] {
	return each(ctx, db.store.Pin, filters, func(segment *store.Segment, row int) (e Embedded, err error) {
		if e.Record, err = segment.Record(row); err == nil {
			e.Vector, _, err = segment.AppendVector(make([]uint16, 0, db.Space().Width()), row)
		}
		return e, err
	})
}

// A pinFunc lends a snapshot until release is called.
type pinFunc func() (snapshot *store.Snapshot, release func(), err error)

// A startFunc makes a cursor that stands before the first record wanted.
type startFunc func(*store.Snapshot) (*store.Cursor, error)

func each[T any](ctx context.Context, pin pinFunc, filters []query.Filter, read func(*store.Segment, int) (T, error)) iter.Seq2[T, error] {
	return eachFrom(ctx, pin, passing(ctx, filters), read)
}

func eachFrom[T any](ctx context.Context, pin pinFunc, start startFunc, read func(*store.Segment, int) (T, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		snapshot, release, err := pin()
		if err != nil {
			yield(none, err)
			return
		}
		defer release()
		var cursor *store.Cursor
		err = snapshot.Read(func(*store.Snapshot) (err error) {
			cursor, err = start(snapshot)
			return err
		})
		for err == nil {
			var value T
			var segment *store.Segment
			err = snapshot.Read(func(*store.Snapshot) (err error) {
				var row int
				if segment, row = cursor.Next(); segment != nil {
					value, err = read(segment, row)
				}
				return cmp.Or(err, ctx.Err())
			})
			if err == nil && (segment == nil || !yield(value, nil)) {
				return
			}
		}
		yield(none, err)
	}
}

// passing starts on all the records that pass filters.
func passing(ctx context.Context, filters []query.Filter) startFunc {
	return func(snapshot *store.Snapshot) (*store.Cursor, error) {
		if len(filters) == 0 {
			return snapshot.Cursor(nil)
		}
		choose, err := query.ChooserContext(ctx, query.And(filters...))
		if err != nil {
			return nil, err
		}
		return snapshot.Cursor(choose)
	}
}
