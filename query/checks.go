package query

import (
	"context"
	"math"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// searchApproximately spends the plan's checks on each query in turn.
func (r *runner) searchApproximately(ctx context.Context, snapshot *store.Snapshot, k int, radius lcot.Angle) error {
	all := r.queries
	defer func() { r.queries, r.checkedShare = all, 0 }()
	for i := range all {
		r.queries, r.checkedShare = all[i:i+1], float64(r.plan.Checks)/float64(snapshot.Len())
		var err error
		if k >= snapshot.Len() && !math.IsInf(float64(radius), 1) { // no number of hits is owed
			err = r.search(ctx, snapshot)
		} else {
			err = r.searchUntilEnough(ctx, snapshot, k, radius)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// searchUntilEnough starts again with four times the checks for as long as they give fewer
// than k hits, as when most of what they considered was deleted. It leaves the radius for the
// results to apply, since a hit beyond it shows that it is the radius that keeps them few.
func (r *runner) searchUntilEnough(ctx context.Context, snapshot *store.Snapshot, k int, radius lcot.Angle) error {
	for q := r.queries[0]; ; r.checkedShare *= 4 {
		q.begin(k, lcot.Angle(math.Inf(1)), false)
		if err := r.search(ctx, snapshot); err != nil || r.checkedShare >= 1 {
			return err
		}
		if found := q.ranking.finish(); len(found) == k || len(found) > 0 && q.distance(found[len(found)-1].key) > radius {
			return nil
		}
	}
}

// checks returns what the current segment adds to a query's checks, or 0 for no limit.
func (r *runner) checks() int {
	if r.checkedShare >= 1 {
		return 0
	}
	return int(math.Ceil(r.checkedShare * float64(r.segment.Rows())))
}
