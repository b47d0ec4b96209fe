package clickhouse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/internal/engine/rotation"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// ErrAmbiguous means that NearestTo was given no source, and an ID that several have.
var ErrAmbiguous = errors.New("ambiguous ID")

// A Hit is a result of a search, with the source that holds it. IDs are unique
// only within a source, so hits are ordered by distance, then ID, then source.
type Hit struct {
	lcotdb.Hit
	Source string
}

// Nearest returns the k records nearest to m, among all sources. It takes the
// options of package query, but refuses the metrics lcot and cot, which need the
// stored measures, and Func, which no server can run, with lcotdb.ErrUnsupported.
func (t *Table) Nearest(ctx context.Context, m lcot.Measure, k int, opts ...query.Option) ([]Hit, error) {
	p, err := newPlan(k, opts)
	if err != nil {
		return nil, err
	}
	return read(ctx, t, func(v *view) ([]Hit, error) {
		embedding, err := v.space.Embed(m)
		if err != nil {
			return nil, err
		}
		return t.search(ctx, v, p, m, embedding.Vector, "")
	})
}

// Within returns every record at a distance of at most radius from m.
func (t *Table) Within(ctx context.Context, m lcot.Measure, radius lcot.Angle, opts ...query.Option) ([]Hit, error) {
	return t.Nearest(ctx, m, lcotdb.All, append(slices.Clip(opts), query.Radius(radius))...)
}

// NearestTo is Nearest for a published record, which is left out of the hits.
// The source may be empty if only one has the ID. A missing record gives
// lcotdb.ErrNotFound. IDs have no index, so this reads all those of the source.
//
// A cluster holds no measures, so with AnyRotation the query is estimated from its
// vector, and the distances are approximate.
func (t *Table) NearestTo(ctx context.Context, source, id string, k int, opts ...query.Option) ([]Hit, error) {
	p, err := newPlan(k, opts)
	if err != nil {
		return nil, err
	}
	return read(ctx, t, func(v *view) ([]Hit, error) {
		partition, err := t.findPartition(ctx, v, source, id)
		if err != nil {
			return nil, err
		}
		itself := fmt.Sprintf("(cell = %d AND id = %s)", partition, quote(id))
		var vector []uint16
		err = t.selectRow(ctx, "groupArrayArray(vector)", t.name("")+" WHERE "+itself, func(d *decoder) { vector = d.vector() })
		if err != nil {
			return nil, err
		}
		if len(vector) != v.space.Width() {
			return nil, errIncomplete
		}
		var m lcot.Measure
		if p.AnyRotation && p.Fits(v.space) == nil {
			if m, err = rotation.Restore(v.space, vector); err != nil {
				return nil, err
			}
		}
		return t.search(ctx, v, p, m, vector, itself)
	})
}

func newPlan(k int, opts []query.Option) (plan.Plan, error) {
	p, err := plan.New(k, opts)
	switch {
	case err != nil:
	case p.Exact:
		err = fmt.Errorf("%w: an exact search, by %s, needs the measures, and a cluster holds only their embeddings; search the source files", lcotdb.ErrUnsupported, p.Metric)
	case p.Filter.HasFunc():
		err = fmt.Errorf("%w: a cluster cannot run a Go function; filter by comparisons instead", lcotdb.ErrUnsupported)
	}
	return p, err
}

// findPartition returns the partition of the one record that has this ID.
func (t *Table) findPartition(ctx context.Context, v *view, source, id string) (uint64, error) {
	pushes := slices.DeleteFunc(v.entries(), func(e entry) bool { return source != "" && e.Name != source })
	if len(pushes) == 0 && source != "" {
		return 0, missingSource(source)
	}
	var unseen int64
	for _, e := range pushes {
		unseen += e.Records
	}
	var partitions []uint64
	from := fmt.Sprintf("%s WHERE generation IN (%s)", t.name(""), list(append(pushes.generations(), 0)))
	err := t.selectRow(ctx, "count(), groupArrayIf(cell, id = "+quote(id)+")", from, func(d *decoder) {
		unseen -= d.int64()
		for range d.array() {
			partitions = append(partitions, d.uint64())
		}
	})
	switch {
	case err != nil:
		return 0, err
	case unseen != 0:
		return 0, errIncomplete
	case len(partitions) == 0:
		return 0, fmt.Errorf("the ID %q: %w", id, lcotdb.ErrNotFound)
	case len(partitions) > 1:
		return 0, fmt.Errorf("%w: %d sources have the ID %q, among them %q and %q; name the source that you mean",
			ErrAmbiguous, len(partitions), id, v.sourceOf(partitions[0]), v.sourceOf(partitions[1]))
	}
	return partitions[0], nil
}

// search finds the hits among the rows that pass the filter. It leaves out those
// that pass the SQL condition except, unless that is empty. Only a search at any
// rotation needs the query's measure beside its vector.
func (t *Table) search(ctx context.Context, v *view, p plan.Plan, m lcot.Measure, vector []uint16, except string) ([]Hit, error) {
	if err := p.Fits(v.space); err != nil || p.K == 0 {
		return nil, err
	}
	condition, err := t.condition(ctx, v, p.Filter)
	if err != nil {
		return nil, err
	}
	if except != "" {
		condition.sql += " AND NOT " + except
	}
	k, radius := p.Sought()
	s := &scan{table: t, view: v, passes: []pass{plainPass(vector)}, condition: condition, k: k, limit: p.SquaredLimit(v.space, radius)}
	s.withVectors = p.AnyRotation || !math.IsInf(float64(p.Radius), 1)
	if p.AnyRotation {
		if s.passes, err = rotatedPasses(ctx, v.space, m); err != nil {
			return nil, err
		}
	}
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	found := s.best
	if p.HasRatio && len(found) > 0 {
		if !p.KeepsBest(found[0].Distance, found[len(found)-1].Distance, len(found) > 1) {
			return nil, nil
		}
		found = found[:1]
	}
	var hits []Hit
	for _, m := range plan.Page(&p, found) {
		if m.Distance <= p.Radius || p.OnEdge(v.space, vector, m.vector) {
			hits = append(hits, m.Hit)
		}
	}
	return hits, nil
}
