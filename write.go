package lcotdb

import (
	"context"

	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// Put stores records, replacing any with the same IDs; of two with one ID, the
// later stays. It stores all of them or none, and they are durable when it returns.
func (db *DB) Put(ctx context.Context, records ...Record) error {
	_, err := db.Write(ctx, func(b *Batch) error { return b.Put(records...) })
	return err
}

// Delete removes the records with these IDs, and returns how many there were.
func (db *DB) Delete(ctx context.Context, ids ...string) (int, error) {
	summary, err := db.Write(ctx, func(b *Batch) error { return b.Delete(ids...) })
	return summary.Deleted, err
}

// DeleteWhere removes the records that pass filter, and returns how many there were.
func (db *DB) DeleteWhere(ctx context.Context, filter query.Filter) (int, error) {
	summary, err := db.Write(ctx, func(b *Batch) error { return b.DeleteWhere(filter) })
	return summary.Deleted, err
}

// A Summary counts the records that a write Added, Replaced and Deleted, and the
// puts that it Repeated.
type Summary = store.Summary

// Write calls fill, and then commits all that it did to the batch, in order and
// at once. If fill or the commit fails, or ctx ends first, nothing changes.
//
// A batch may be of any size: it is embedded on all cores and streamed to the
// file, in bounded memory. Readers see none of it until Write returns.
func (db *DB) Write(ctx context.Context, fill func(*Batch) error) (Summary, error) {
	return db.store.Write(ctx, func(w *store.Writer) error { return fill(&Batch{w}) })
}

// A Batch is a write in progress. It is for one goroutine, and only until the
// function that was given it returns.
type Batch struct{ writer *store.Writer }

// Put adds or replaces records. If it refuses one, with ErrBadRecord or
// lcot.ErrBadMeasure, it takes none of them, and the batch can go on.
func (b *Batch) Put(records ...Record) error { return b.writer.Put(records...) }

// Delete removes the records with these IDs, if there are any.
func (b *Batch) Delete(ids ...string) error { return b.writer.Delete(ids...) }

// DeleteWhere removes the records that pass filter, those put earlier in the
// batch included. Each call indexes the batch so far, so join filters with
// query.Or sooner than call it many times.
func (b *Batch) DeleteWhere(filter query.Filter) error {
	choose, err := query.Chooser(filter)
	if err != nil {
		return err
	}
	return b.writer.DeleteRows(choose)
}
