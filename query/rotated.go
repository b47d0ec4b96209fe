package query

import (
	"cmp"
	"context"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/rotation"
	"github.com/lcotdb/lcotdb/store"
)

// rotatedState serves the search by embedded distance at any rotation.
type rotatedState struct {
	path    rotation.Path
	refined refined
}

// refined is the latest visit, and the point of the path that it found within the limit.
type refined struct {
	vector      []uint16
	chord, step int
	match       rotation.Match
	found       bool
}

// searchRotated is search along each query's path.
func (r *runner) searchRotated(ctx context.Context, snapshot *store.Snapshot) error {
	for i, segment := range snapshot.Segments() {
		allowed, err := r.enter(i, segment)
		if err != nil {
			return err
		}
		for _, q := range r.queries {
			q.refined.vector = q.refined.vector[:0]
			curve := q.path.Curve()
			curve.Visitor, curve.Allowed = rotatedVisitor{q}, allowed
			if err := r.tree.SearchCurve(ctx, &curve); err != nil {
				return err
			}
		}
	}
	return cmp.Or(r.err, ctx.Err())
}

// A rotatedVisitor is the index.CurveVisitor of the query's path.
type rotatedVisitor struct{ query *queryState }

// Reach implements index.CurveVisitor.
func (v rotatedVisitor) Reach() float64 { return v.query.pruning + rotation.Rounding }

// Visit implements index.CurveVisitor.
func (v rotatedVisitor) Visit(slot, chord, step int) (wantsDuplicates bool) {
	q, vector := v.query, v.query.runner.vectorAt(slot)
	last := &q.refined
	if chord != last.chord || step != last.step || !slices.Equal(vector, last.vector) { // duplicates come in runs
		last.vector, last.chord, last.step = append(last.vector[:0], vector...), chord, step
		last.match, last.found = q.path.Refine(vector, chord, step, q.ranking.limit)
	}
	return last.found && q.offer(slot, last.match.Squared, last.match.Rotation)
}
