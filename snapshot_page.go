package lcotdb

import (
	"cmp"
	"context"
	"iter"

	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// RecordsAfter is Records for a page: it starts after the given ID, which need not
// be stored and may be empty, and then passes over skip records without reading them.
func (s *Snapshot) RecordsAfter(ctx context.Context, id string, skip int, filters ...query.Filter) iter.Seq2[Record, error] {
	start := func(snapshot *store.Snapshot) (*store.Cursor, error) {
		cursor, err := passing(ctx, filters)(snapshot)
		if err != nil {
			return nil, err
		}
		if id != "" {
			cursor.SkipThrough(id)
		}
		for range min(skip, snapshot.Len()) {
			cursor.Next()
		}
		return cursor, nil
	}
	return eachFrom(ctx, s.pin, start, (*store.Segment).Record)
}

// Count returns how many records pass all of filters. Without any, it reads nothing.
func (s *Snapshot) Count(ctx context.Context, filters ...query.Filter) (records int, err error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	choose, err := query.ChooserContext(ctx, query.And(filters...))
	if err != nil {
		return 0, err
	}
	err = s.view(func(snapshot *store.Snapshot) error {
		if len(filters) == 0 {
			records = snapshot.Len()
			return nil
		}
		return eachChosen(ctx, snapshot, choose, func(*store.Segment, int) { records++ })
	})
	if err != nil {
		return 0, err
	}
	return records, nil
}

// eachChosen calls pick with the rows that choose picks, segment by segment.
func eachChosen(ctx context.Context, snapshot *store.Snapshot, choose store.Chooser, pick func(*store.Segment, int)) error {
	for _, segment := range snapshot.Segments() {
		if err := cmp.Or(ctx.Err(), segment.Load()); err != nil {
			return err
		}
		if err := choose(segment, func(row int) { pick(segment, row) }); err != nil {
			return err
		}
	}
	return nil
}
