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

// Append adds each record's measure to the stored one of its ID, as [lcot.Measure.Add]
// does, and stores a record whose ID is new. The keys of its metadata are set, and
// other keys stay. If any measure cannot be added, because its bins differ, Append
// fails with lcot.ErrBadMeasure and changes nothing.
func (db *DB) Append(ctx context.Context, records ...Record) error {
	_, err := db.Write(ctx, func(b *Batch) error { return b.Append(records...) })
	return err
}

// SetMeta changes a record's metadata alone: it removes the keys of unset, and then
// sets those of set. It fails with ErrNotFound if there is no such record.
func (db *DB) SetMeta(ctx context.Context, id string, set Meta, unset ...string) error {
	_, err := db.Write(ctx, func(b *Batch) error { return b.SetMeta(id, set, unset...) })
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

// A Summary counts the records that a write Added, Replaced, Updated and Deleted,
// and the puts that it Repeated. See [store.Summary].
type Summary = store.Summary

// Write calls fill, and then commits all that it did to the batch, in order and
// at once. If fill or the commit fails, or ctx ends first, nothing changes.
//
// A batch may be of any size: it is embedded on all cores and streamed to the
// file, in bounded memory. Readers see none of it until Write returns.
func (db *DB) Write(ctx context.Context, fill func(*Batch) error) (Summary, error) {
	return db.store.Write(ctx, func(w *store.Writer) error {
		return fill(&Batch{w, &batchState{ctx, db.store, map[string][]rowSpan{}}})
	})
}

// A Batch is a write in progress. It is for one goroutine, and only until the
// function that was given it returns.
type Batch struct {
	writer *store.Writer
	*batchState
}

// A batchState lies behind a pointer, which keeps Batch comparable.
type batchState struct {
	ctx    context.Context
	store  *store.Store
	images map[string][]rowSpan // the descriptors that the batch has put
}

// Put adds or replaces records. If it refuses one, with ErrBadRecord or
// lcot.ErrBadMeasure, it takes none of them, and the batch can go on.
func (b *Batch) Put(records ...Record) error {
	err := b.writer.Put(records...)
	if err == nil {
		b.noteImages(records)
	}
	return err
}

// Update replaces the record with this ID by what change makes of it, as the batch
// has left it so far. If there is none, change gets a Record with the zero Measure, and
// must give it one. Its Meta is never nil, and a change to its ID is ignored.
//
// Updates are applied many at a time. So change is called later in the write, on
// this goroutine, and its error fails the whole write. It may not be called at all
// if the batch goes on to put or delete that ID. It must not use the batch.
func (b *Batch) Update(id string, change func(stored Record) (Record, error)) error {
	return b.writer.Update(id, change)
}

// Append is [DB.Append] as an Update. It refuses a bad record at once, as Put does.
func (b *Batch) Append(records ...Record) error { return b.writer.Append(records...) }

// SetMeta is [DB.SetMeta] as an Update.
func (b *Batch) SetMeta(id string, set Meta, unset ...string) error {
	return b.writer.SetMeta(id, set, unset...)
}

// Delete removes the records with these IDs, if there are any.
func (b *Batch) Delete(ids ...string) error { return b.writer.Delete(ids...) }

// DeleteWhere removes the records that pass filter, those put earlier in the
// batch included. Each call indexes the batch so far, so join filters with
// query.Or sooner than call it many times.
func (b *Batch) DeleteWhere(filter query.Filter) error {
	choose, err := query.ChooserContext(b.ctx, filter)
	if err != nil {
		return err
	}
	return b.writer.DeleteRows(choose)
}
