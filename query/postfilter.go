package query

import (
	"context"
	"errors"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// A filter is usually turned into a set of slots before the search. For one that
// passes much of a large database, that takes far longer than the search does, and
// post-filtering is quicker: searching all records, and testing only those that would
// be hits. But the records near a query may all fail. So post-filtering gets as much
// time as the set would take, and then gives way to it. The hits are the same.

const (
	slotsPerTest = 1000 // that a set takes in, in the time that one record is read and tested
	testsPerHit  = 6    // that a search makes when all records pass, with a margin
)

var errOutOfTests = errors.New("post-filtering has used up its tests")

// searchEmbeddings runs the default search.
func (r *runner) searchEmbeddings(ctx context.Context, snapshot *store.Snapshot, k int, radius lcot.Angle) error {
	if r.testsLeft = r.postFilterBudget(snapshot, k); r.testsLeft > 0 {
		r.postFilters = true
		err := r.search(ctx, snapshot)
		if r.postFilters = false; !errors.Is(err, errOutOfTests) {
			return err
		}
		r.err = nil
		r.queries[0].begin(k, radius, false)
	}
	return r.search(ctx, snapshot)
}

// postFilterBudget returns how many records post-filtering may test, or 0 if it is
// unlikely to pay. It never does for a batch, which shares one set.
func (r *runner) postFilterBudget(snapshot *store.Snapshot, k int) int {
	filter := &r.plan.Filter
	if filter.IsZero() || len(r.queries) > 1 || len(r.allowed) > 0 || r.callsFunc || r.plan.AnyRotation ||
		snapshot.Len()/slotsPerTest/testsPerHit < k || isUnresolved(*filter) {
		return 0
	}
	largest := snapshot.Segments()[0]
	share := float64(listedSlots(largest, filter)) / float64(largest.Rows())
	tests := share * float64(snapshot.Len()) / slotsPerTest
	if tests*min(share, 1) < float64(k*testsPerHit) {
		return 0
	}
	return int(tests)
}

// listedSlots returns how many slots the making of a filter's set would read.
func listedSlots(segment *store.Segment, filter *plan.Filter) (count int) {
	switch filter.Op {
	case plan.And, plan.Or, plan.Not:
		for i := range filter.Operands {
			count += listedSlots(segment, &filter.Operands[i])
		}
	case plan.Parsed:
		count = listedSlots(segment, filter.Expression.Comparisons)
	default:
		// Post-filtering does not depend on the index, and the set reports its damage.
		_ = eachAccepted(segment, filter, func(slots store.Slots) { count += slots.Len() })
	}
	return count
}

// spendTest reports whether post-filtering may test another record, and otherwise
// ends the search.
func (q *queryState) spendTest() bool {
	r := q.runner
	if r.testsLeft--; r.testsLeft < 0 {
		r.fail(errOutOfTests)
		q.pruning = 0
	}
	return r.testsLeft >= 0
}
