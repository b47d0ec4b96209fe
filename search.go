package lcotdb

import (
	"context"
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/mutual"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// All is the k that puts no limit on the number of hits.
const All = math.MaxInt

// Nearest returns the k records nearest to m, or all if there are fewer. Hits
// are in order of distance, then of ID.
func (db *DB) Nearest(ctx context.Context, m lcot.Measure, k int, options ...query.Option) ([]Hit, error) {
	return query.Nearest(ctx, db.store, m, k, options...)
}

// Within returns the records at a distance of at most radius from m, in the
// order of Nearest.
func (db *DB) Within(ctx context.Context, m lcot.Measure, radius lcot.Angle, options ...query.Option) ([]Hit, error) {
	return db.Nearest(ctx, m, All, append([]query.Option{query.Radius(radius)}, options...)...)
}

// NearestTo is Nearest for the stored record with this ID, which is left out of
// its own results.
func (db *DB) NearestTo(ctx context.Context, id string, k int, options ...query.Option) ([]Hit, error) {
	return query.NearestTo(ctx, db.store, id, k, options...)
}

// NearestBatch is Nearest for each of measures, on all cores and one snapshot.
// For ranges, give All and query.Radius.
func (db *DB) NearestBatch(ctx context.Context, measures []lcot.Measure, k int, options ...query.Option) ([][]Hit, error) {
	return query.NearestBatch(ctx, db.store, measures, k, options...)
}

// NearestMutual is NearestBatch for k = 1, but a measure keeps its hit only if it is
// in turn the nearest of measures to that record. Of several that tie, the first
// keeps it. The search back has the same metric and rotation, and no other option.
// It indexes the measures in a temporary file.
func (db *DB) NearestMutual(ctx context.Context, measures []lcot.Measure, options ...query.Option) ([][]Hit, error) {
	snapshot, err := db.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	best, err := snapshot.NearestBatch(ctx, measures, 1, options...)
	if err != nil {
		return nil, err
	}
	search := mutual.Search{Queries: measures, Options: options, Settings: db.Settings(), Get: snapshot.Get}
	if err := search.Filter(ctx, best); err != nil {
		return nil, err
	}
	return best, nil
}
