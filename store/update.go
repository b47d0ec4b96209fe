package store

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lcotdb/lcotdb/record"
)

// An edit makes a new record of a stored one.
type edit func(stored Record) (Record, error)

// pendingEdits are updates that wait to be applied together. Reading a record that
// the same write has put means indexing the write so far, which is too slow to do
// for each update. An ID's edits always come after any put or deletion of it.
type pendingEdits struct {
	byID  map[string][]edit
	bytes int // that the edits hold, roughly
}

// Update replaces the record with this ID by what change makes of it, as the write
// has left it so far. If there is none, change gets a Record with the zero Measure.
// It is called later in the write, on this goroutine, and its error fails the write.
// It may not be called at all if the write goes on to put or delete that ID.
func (w *Writer) Update(id string, change func(stored Record) (Record, error)) error {
	return w.addEdit(id, change, 4<<10) // a guess at what the function holds on to
}

// Append adds each record's measure to the stored one, and sets the keys of its
// metadata. It refuses records as Put does. Measures that cannot be added fail the
// write, with lcot.ErrBadMeasure.
func (w *Writer) Append(records ...Record) error {
	if err := w.validate(records); err != nil {
		return err
	}
	for _, r := range records {
		r.Meta = maps.Clone(r.Meta)
		err := w.addEdit(r.ID, func(stored Record) (_ Record, err error) {
			if stored.Measure, err = stored.Measure.Add(r.Measure); err != nil {
				return stored, fmt.Errorf("record %.80q: %w", r.ID, err)
			}
			maps.Copy(stored.Meta, r.Meta)
			return stored, nil
		}, sizeOf(r))
		if err != nil {
			return err
		}
	}
	return nil
}

// SetMeta removes the keys of unset from a record's metadata, and then sets those of
// set. If there is no such record, the write fails with ErrNotFound.
func (w *Writer) SetMeta(id string, set Meta, unset ...string) error {
	r := Record{ID: id, Meta: maps.Clone(set)}
	if err := r.Validate(); err != nil {
		return err
	}
	unset = slices.Clone(unset)
	return w.addEdit(id, func(stored Record) (Record, error) {
		if stored.Measure.IsZero() {
			return stored, fmt.Errorf("%w: %q", ErrNotFound, id)
		}
		for _, key := range unset {
			delete(stored.Meta, key)
		}
		maps.Copy(stored.Meta, r.Meta)
		return stored, nil
	}, sizeOf(r))
}

// sizeOf estimates the memory that a record takes.
func sizeOf(r Record) int {
	size := 128 + len(r.ID) + 16*r.Measure.Len()
	for key, value := range r.Meta {
		if size += len(key) + 64; value.Kind() == record.KindString {
			size += len(value.String())
		}
	}
	return size
}

func (w *Writer) addEdit(id string, e edit, bytes int) error {
	return w.do(func() error {
		if w.edits.byID == nil {
			w.edits.byID = make(map[string][]edit)
		}
		w.edits.byID[id] = append(w.edits.byID[id], e)
		if w.edits.bytes += bytes; w.edits.bytes < w.store.limits.editBytes {
			return nil
		}
		return w.applyEdits()
	})
}

// applyEdits puts what the pending edits make of their records.
func (w *Writer) applyEdits() error {
	edits := w.edits.byID
	if w.edits = (pendingEdits{}); len(edits) == 0 {
		return nil
	}
	if err := w.embedder.flush(); err != nil {
		return err
	}
	if err := w.endSegment(); err != nil {
		return err
	}
	for ids := slices.Sorted(maps.Keys(edits)); len(ids) > 0; {
		records, err := w.takeRecords(ids)
		if err != nil {
			return err
		}
		for i, r := range records {
			if err := w.putEdited(r, edits[ids[i]]); err != nil {
				return err
			}
		}
		ids = ids[len(records):]
	}
	return nil
}

// takeRecords returns the records of the first few ids, and marks their rows as dead.
// Where an ID has no record, a Record has only its ID set.
func (w *Writer) takeRecords(ids []string) (records []Record, err error) {
	err = w.view(w.segments, func(snapshot *Snapshot) error {
		for size := 0; len(records) < len(ids) && size < maxJobBytes; {
			r := Record{ID: ids[len(records)]}
			i, row, err := snapshot.find(r.ID)
			if err == nil && i >= 0 {
				segment := snapshot.segments[i]
				r, err = segment.Record(row)
				w.markDead(w.segments[i], segment, row)
				w.summary.Added-- // putting it back will count it as added
				if segment.number < w.firstNew {
					w.summary.Updated++
				}
			}
			if err != nil {
				return err
			}
			records, size = append(records, r), size+sizeOf(r)
		}
		return nil
	})
	return records, err
}

func (w *Writer) putEdited(r Record, edits []edit) (err error) {
	id := r.ID
	for _, e := range edits {
		if r.Meta == nil {
			r.Meta = Meta{} // so that the edit can set a key
		}
		if r, err = e(r); err != nil {
			return err
		}
		r.ID, r.Meta = id, maps.Clone(r.Meta) // the next edit may change the map
	}
	if err := w.validate([]Record{r}); err != nil {
		return err
	}
	return w.embedder.add(r)
}
