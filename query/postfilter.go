package query

import (
	"context"
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// A filter is usually turned into a set of slots before the search. For one that
// passes much of a large database, that takes far longer than the search does, and
// post-filtering is quicker: finding more than k of the nearest records without the
// filter, and keeping the first k that pass. But the records near a query may all
// fail. So post-filtering gets about as much time as the set would take, and then
// gives way to it. The hits are the same.

// slotsPerCandidate is how many slots a set takes in, in the time that one more
// record is found and tested.
const slotsPerCandidate = 500

// searchEmbeddings runs the default search.
func (r *runner) searchEmbeddings(ctx context.Context, snapshot *store.Snapshot, k int, radius lcot.Angle) error {
	if r.mayPostFilter(snapshot, k) {
		share, listed := estimate(snapshot.Segments()[0], &r.plan.Filter)
		budget := listed * float64(snapshot.Len()) / slotsPerCandidate
		// Two standard deviations above the mean number that it takes for k to pass.
		count := math.Ceil((float64(k) + 2*math.Sqrt(float64(k)*(1-share))) / share)
		for ; count <= budget; budget, count = budget-count, 2*count {
			if done, err := r.postFilter(ctx, snapshot, k, int(count), radius); done || err != nil {
				return err
			}
			r.queries[0].begin(k, radius, false)
		}
	}
	return r.search(ctx, snapshot)
}

// mayPostFilter reports whether post-filtering could pay. It never does for a batch,
// which shares one set, nor for a filter that needs the whole index to be understood.
func (r *runner) mayPostFilter(snapshot *store.Snapshot, k int) bool {
	return !r.plan.Filter.IsZero() && !r.plan.AnyRotation && len(r.queries) == 1 && len(r.allowed) == 0 && !r.callsFunc &&
		k <= snapshot.Len()/slotsPerCandidate && !isUnresolved(r.plan.Filter)
}

// postFilter ranks those of the count nearest records that pass the filter, and
// reports whether that is the whole answer.
func (r *runner) postFilter(ctx context.Context, snapshot *store.Snapshot, k, count int, radius lcot.Angle) (done bool, err error) {
	q, filter := r.queries[0], r.plan.Filter
	q.begin(count, radius, false)
	r.plan.Filter = plan.Filter{}
	err = r.search(ctx, snapshot)
	if r.plan.Filter, r.allowed = filter, r.allowed[:0]; err != nil {
		return false, err
	}
	nearest := q.ranking.finish()
	prefetchIDs(nearest)
	for _, c := range nearest {
		c.segment.Prefetch(c.row)
	}
	passing, meta := nearest[:0], store.Meta{}
	for i := 0; i < len(nearest) && len(passing) < k; i++ {
		c := nearest[i]
		if _, err := c.segment.MetaInto(meta, c.row); err != nil {
			return false, err
		}
		if filter.Match(string(c.id()), meta) {
			passing = append(passing, c)
		}
	}
	q.ranking.kept, q.ranking.sorted = passing, len(passing)
	return len(passing) == k || len(nearest) < count, nil
}

// estimate returns the share of a segment's slots that pass a filter, if its operands
// are unrelated, and how many slots the making of its set would read, as a share too.
func estimate(segment *store.Segment, filter *plan.Filter) (share, listed float64) {
	switch filter.Op {
	case plan.Parsed:
		return estimate(segment, filter.Expression.Comparisons)
	case plan.And, plan.Or, plan.Not:
		all, some := 1.0, 0.0
		for i := range filter.Operands {
			s, l := estimate(segment, &filter.Operands[i])
			all, some, listed = all*s, min(some+s, 1), listed+l
		}
		return [...]float64{plan.And: all, plan.Or: some, plan.Not: 1 - all}[filter.Op], listed
	}
	// Post-filtering does not depend on the index, and the set reports its damage.
	_ = eachAccepted(segment, filter, func(slots store.Slots) { listed += float64(slots.Len()) / float64(segment.Rows()) })
	return min(listed, 1), listed
}
