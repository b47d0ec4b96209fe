package query

import (
	"context"
	"math"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// searchApproximately spends the plan's checks on each query. A query that then has
// fewer than k hits, as when most of what it considered was deleted, starts again with
// four times as many. One with a radius does not: it usually has fewer than k, and would
// always end as an exact search.
func (r *runner) searchApproximately(ctx context.Context, snapshot *store.Snapshot, k int, radius lcot.Angle) error {
	all := r.queries
	defer func() { r.queries, r.checkedShare = all, 0 }()
	for i, q := range all {
		r.queries = all[i : i+1]
		for share := float64(r.plan.Checks) / float64(snapshot.Len()); ; share *= 4 {
			r.checkedShare = share
			if err := r.search(ctx, snapshot); err != nil {
				return err
			}
			if share >= 1 || len(q.ranking.finish()) == k || !math.IsInf(float64(radius), 1) {
				break
			}
			q.begin(k, radius, false)
		}
	}
	return nil
}

// checks returns what the current segment adds to a query's checks, or 0 for no limit.
func (r *runner) checks() int {
	if r.checkedShare >= 1 {
		return 0
	}
	return int(math.Ceil(r.checkedShare * float64(r.segment.Rows())))
}
