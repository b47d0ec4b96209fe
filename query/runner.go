package query

import (
	"cmp"
	"context"
	"sync"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// A runner runs one plan for groups of queries, on one goroutine and one
// snapshot. Runners are pooled, so that a search allocates only its results.
type runner struct {
	plan      plan.Plan
	space     *lcot.Space
	callsFunc bool

	queries  []*queryState // those in use; spare ones lie between its length and its capacity
	probes   []index.Probe
	visitors []segmentVisitor
	trees    []*index.Tree
	selector selector
	allowed  []index.SlotSet // for each segment, once the filter has been applied to it

	checkedShare float64 // of the records that an approximate search considers, or 0

	// Scratch for the visits of searches other than the default.
	ctx    context.Context
	vector []uint16
	stored lcot.Map

	// The segment being searched, and the first damage that a visit met in it.
	segment *store.Segment
	tree    *index.Tree
	err     error
}

var runners = sync.Pool{New: func() any { return new(runner) }}

func newRunner(space *lcot.Space, k int, options []Option) (*runner, error) {
	r := runners.Get().(*runner)
	if err := plan.Fill(&r.plan, k, options); err != nil {
		return nil, err
	}
	r.space, r.callsFunc = space, r.plan.Filter.HasFunc()
	return r, r.plan.Fits(space)
}

func (r *runner) clone() *runner {
	c := runners.Get().(*runner)
	c.plan, c.space, c.callsFunc = r.plan, r.space, r.callsFunc
	return c
}

func (r *runner) recycle() {
	for _, set := range r.allowed {
		r.selector.recycle(set)
	}
	r.plan, r.allowed, r.segment, r.tree, r.ctx, r.err = plan.Plan{}, r.allowed[:0], nil, nil, nil, nil
	runners.Put(r)
}

func (r *runner) queriesFor(count int) []*queryState {
	r.queries = r.queries[:cap(r.queries)]
	if more := count - len(r.queries); more > 0 {
		r.queries = append(r.queries, make([]*queryState, more)...)
	}
	r.queries = r.queries[:count]
	for i, q := range r.queries {
		if q == nil {
			r.queries[i] = &queryState{runner: r}
		}
	}
	return r.queries
}

// run answers the queries, and puts their results in hits.
func (r *runner) run(ctx context.Context, snapshot *store.Snapshot, hits [][]Hit) (err error) {
	if r.plan.K == 0 {
		return ctx.Err()
	}
	k, radius := r.plan.Sought()
	for _, q := range r.queries {
		if r.plan.AnyRotation {
			if err := q.path.Reset(ctx, r.space, &q.orbit); err != nil {
				return err
			}
		}
		q.begin(k, radius, false)
	}
	switch {
	case r.plan.Exact:
		err = r.searchExactly(ctx, snapshot, k, radius)
	case r.plan.Checks > 0 && r.plan.Checks < snapshot.Len():
		err = r.searchApproximately(ctx, snapshot, k, radius)
	default:
		err = r.searchEmbeddings(ctx, snapshot, k, radius)
	}
	for i := 0; i < len(r.queries) && err == nil; i++ {
		hits[i], err = r.queries[i].hits()
	}
	return err
}

func (r *runner) search(ctx context.Context, snapshot *store.Snapshot) error {
	segments := snapshot.Segments()
	if len(segments) > 1 && len(r.queries) == 1 && !r.queries[0].exact && !r.plan.AnyRotation {
		return r.searchTogether(ctx, segments)
	}
	for i, segment := range segments {
		allowed, err := r.enter(ctx, i, segment)
		if err != nil {
			return err
		}
		r.probes = r.probes[:0]
		for _, q := range r.queries {
			r.probes = q.appendProbes(r.probes, allowed)
		}
		if err := r.tree.Search(ctx, r.probes...); err != nil {
			return err
		}
	}
	return cmp.Or(r.err, ctx.Err())
}

// enter makes the i-th segment the current one, and returns the set of slots to search in it.
func (r *runner) enter(ctx context.Context, i int, segment *store.Segment) (index.SlotSet, error) {
	tree, err := segment.Tree()
	if err != nil {
		return nil, err
	}
	r.segment, r.tree = segment, tree
	if i == len(r.allowed) {
		allowed, err := r.selector.slots(ctx, r.segment, &r.plan.Filter)
		if err != nil {
			return nil, err
		}
		r.allowed = append(r.allowed, allowed)
	}
	return r.allowed[i], nil
}

// vectorAt returns the vector in a slot of the current tree, until the next call.
func (r *runner) vectorAt(slot int) []uint16 {
	r.vector = r.tree.AppendVector(r.vector[:0], slot)
	return r.vector
}

// fail remembers the first error of a visit, which cannot return one.
func (r *runner) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}
