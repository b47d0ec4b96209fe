package lcotdb

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// Sample returns at most n of the records that pass all of filters, in the order of
// their IDs, and how many passed. Each is equally likely to be chosen, and an
// unchanged file gives the same ones again. Only those are read.
func (db *DB) Sample(ctx context.Context, n int, filters ...query.Filter) (sample []Record, passed int, err error) {
	choose, err := query.ChooserContext(ctx, query.And(filters...))
	if err != nil {
		return nil, 0, err
	}
	if len(filters) == 0 {
		choose = everyRow
	}
	type place struct {
		segment *store.Segment
		row     int
	}
	err = db.store.View(func(snapshot *store.Snapshot) error {
		var reservoir []place
		random := rand.New(rand.NewPCG(1, 1))
		err := eachChosen(ctx, snapshot, choose, func(segment *store.Segment, row int) {
			if passed++; passed <= n {
				reservoir = append(reservoir, place{segment, row})
			} else if i := random.IntN(passed); i < n {
				reservoir[i] = place{segment, row}
			}
		})
		if err != nil {
			return err
		}
		for _, p := range reservoir {
			r, err := p.segment.Record(p.row)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			sample = append(sample, r)
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	slices.SortFunc(sample, func(a, b Record) int { return strings.Compare(a.ID, b.ID) })
	return sample, passed, nil
}

// everyRow is the Chooser of no filter, which needs no index.
func everyRow(segment *store.Segment, pick func(row int)) error {
	for row := range segment.Rows() {
		if !segment.IsDead(row) {
			pick(row)
		}
	}
	return nil
}
