// Package mutual applies the test of mutual nearest neighbours, or cross-check, to
// the best hits of a batch of queries.
package mutual

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/record"
	"github.com/lcotdb/lcotdb/store"
)

// A Search is a batch of queries, and the database in which they were sought.
type Search struct {
	Queries  []lcot.Measure
	Options  []query.Option
	Settings record.Settings
	Get      func(ctx context.Context, id string) (record.Record, error)
}

// Filter takes the best hit of each query, if it has one, and drops it unless the
// query is in turn the nearest to that record. Of queries that tie, the first wins.
func (s Search) Filter(ctx context.Context, best [][]query.Hit) error {
	forward, err := plan.New(1, s.Options)
	if err != nil || forward.Offset > 0 { // one hit at most has no second page
		clear(best)
		return err
	}
	var found []lcot.Measure
	places := map[string]int{} // in found
	for _, hits := range best {
		for _, hit := range hits {
			if _, ok := places[hit.ID]; ok {
				continue
			}
			stored, err := s.Get(ctx, hit.ID)
			if err != nil {
				return err
			}
			places[hit.ID], found = len(found), append(found, stored.Measure)
		}
	}
	if len(found) == 0 || len(s.Queries) == 1 {
		return nil
	}
	back, err := s.searchBack(ctx, found, &forward)
	if err != nil {
		return fmt.Errorf("searching among the queries: %w", err)
	}
	for i, hits := range best {
		if len(hits) > 0 && back[places[hits[0].ID]][0].ID != s.id(i) {
			best[i] = nil
		}
	}
	return nil
}

// id names a query so that the order of IDs, which settles ties, is that of the batch.
func (s Search) id(i int) string {
	return fmt.Sprintf("%0*d", len(strconv.Itoa(len(s.Queries))), i)
}

// searchBack finds the nearest query to each measure. The queries go into a
// temporary database, which serves every metric and avoids measuring every pair.
func (s Search) searchBack(ctx context.Context, measures []lcot.Measure, forward *plan.Plan) ([][]query.Hit, error) {
	folder, err := os.MkdirTemp("", "lcotdb-mutual-*")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	queries, err := store.Open(filepath.Join(folder, "queries.db"), store.Options{
		Create: func() (record.Settings, error) { return s.Settings, nil },
	})
	if err != nil {
		return nil, err
	}
	defer queries.Close()
	_, err = queries.Write(ctx, func(w *store.Writer) (err error) {
		for i := 0; i < len(s.Queries) && err == nil; i++ {
			err = w.Put(record.Record{ID: s.id(i), Measure: s.Queries[i]})
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return query.NearestBatch(ctx, queries, measures, 1, func(back *plan.Plan) {
		back.Metric, back.AnyRotation = forward.Metric, forward.AnyRotation
	})
}
