package query

import (
	"cmp"
	"context"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/store"
)

// A segmentVisitor is the index.Visitor of one query in one of several segments that are
// searched together.
type segmentVisitor struct {
	*queryState
	segment *store.Segment
	tree    *index.Tree
}

// Visit implements index.Visitor.
func (v *segmentVisitor) Visit(slot int, squared uint64) (wantsDuplicates bool) {
	v.runner.segment, v.runner.tree = v.segment, v.tree
	return v.queryState.Visit(slot, squared)
}

// searchTogether runs the default search of one query in all the segments at once. One
// after another, the first would be searched with the pruning radius of its own records alone.
func (r *runner) searchTogether(ctx context.Context, segments []*store.Segment) error {
	if cap(r.visitors) < len(segments) {
		r.visitors, r.trees = make([]segmentVisitor, len(segments)), make([]*index.Tree, len(segments))
	}
	visitors, trees := r.visitors[:len(segments)], r.trees[:len(segments)]
	defer func() { clear(visitors); clear(trees) }() // the pool must not keep a snapshot alive
	r.probes = r.probes[:0]
	for i, segment := range segments {
		allowed, err := r.enter(ctx, i, segment)
		if err != nil {
			return err
		}
		visitors[i], trees[i] = segmentVisitor{r.queries[0], segment, r.tree}, r.tree
		r.probes = r.queries[0].appendProbes(r.probes, allowed)
		r.probes[i].Visitor = &visitors[i]
	}
	err := index.SearchEach(ctx, trees, r.probes)
	return cmp.Or(err, r.err)
}
