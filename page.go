package lcotdb

import (
	"context"
	"iter"

	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// RecordsAfter is Records for a page: it starts after the given ID, which need not
// be stored and may be empty, and then passes over skip records without reading them.
func (s *Snapshot) RecordsAfter(ctx context.Context, id string, skip int, filters ...query.Filter) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		skip := skip
		for r, err := range each(ctx, s.pin, filters, func(segment *store.Segment, row int) (Record, error) {
			if string(segment.ID(row)) <= id {
				return Record{}, nil
			}
			if skip--; skip >= 0 {
				return Record{}, nil
			}
			return segment.Record(row)
		}) {
			if (r.ID != "" || err != nil) && !yield(r, err) {
				return
			}
		}
	}
}

// Count returns how many records pass all of filters. Without any, it reads nothing.
func (s *Snapshot) Count(ctx context.Context, filters ...query.Filter) (records int, err error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	err = s.view(func(snapshot *store.Snapshot) error {
		if records = snapshot.Len(); len(filters) == 0 {
			return nil
		}
		cursor, err := cursorOver(snapshot, filters)
		if records = 0; err == nil {
			records = cursor.Len()
		}
		return err
	})
	return records, err
}
