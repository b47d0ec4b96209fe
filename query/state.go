package query

import (
	"math"
	"strings"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// A queryState is one query, and the best records found for it so far. It is the
// index.Visitor of the default search.
type queryState struct {
	runner    *runner
	embedding lcot.Embedding
	self      rowRef // the stored record that is the query, if one is

	ranking ranking
	exact   bool    // the ranking is by exact distance
	pruning float64 // the pruning radius, in the index's units

	orbit lcot.Orbit // for a search that rotates the query, or solves transport
	rotatedState
	exactState
}

func (q *queryState) load(m lcot.Measure) error {
	if err := q.runner.space.EmbedInto(&q.embedding, m); err != nil {
		return err
	}
	q.self = rowRef{}
	return q.prepare(m)
}

// loadStored uses the stored embedding, and so solves no transport problem.
func (q *queryState) loadStored(snapshot *store.Snapshot, id string) error {
	segment, row, err := snapshot.Find(id)
	if err != nil {
		return err
	}
	vector, residual, err := segment.AppendVector(q.embedding.Vector[:0], row)
	if err != nil {
		return err
	}
	m, shift, err := segment.Measure(row)
	if err != nil {
		return err
	}
	q.embedding = lcot.Embedding{Vector: vector, Residual: lcot.Angle(residual) * q.runner.space.Step(), Shift: shift}
	q.self = rowRef{segment, row}
	return q.prepare(m)
}

// prepare derives from the query's measure what the plan needs beyond its embedding.
func (q *queryState) prepare(m lcot.Measure) error {
	r := q.runner
	if r.plan.Exact {
		if err := q.prepareExact(m); err != nil {
			return err
		}
	}
	if !r.plan.AnyRotation && r.plan.Metric != lcot.MetricCOT {
		return nil
	}
	return r.space.OrbitInto(&q.orbit, m)
}

func (q *queryState) appendProbes(probes []index.Probe, allowed index.SlotSet) []index.Probe {
	if q.exact {
		return q.appendExactProbes(probes, allowed)
	}
	if q.runner.plan.AnyRotation {
		return append(probes, q.rotatedProbe(allowed))
	}
	return append(probes, index.Probe{Vector: q.embedding.Vector, Visitor: q, Allowed: allowed, Checks: q.runner.checks()})
}

// begin starts a ranking. Its keys are squared distances between embeddings, or
// exactKeys.
func (q *queryState) begin(k int, radius lcot.Angle, exact bool) {
	r := q.runner
	limit := exactKey(radius)
	if q.exact = exact; !exact {
		limit = r.plan.SquaredLimit(r.space, radius)
	}
	q.ranking.reset(k, limit, r.plan.AnyRotation && !exact)
	q.updatePruning()
}

func (q *queryState) distance(key uint64) lcot.Angle {
	if q.exact {
		return lcot.Angle(math.Float64frombits(key))
	}
	return plan.Distance(q.runner.space, key)
}

func (q *queryState) updatePruning() {
	if !q.exact {
		q.pruning = math.Sqrt(float64(int64(q.ranking.limit)))
		return
	}
	// By the triangle inequality, exact ≥ embedded - the two residuals. The index
	// allows for the record's, and this for the query's and for rounding.
	q.pruning = float64((q.bound() + q.embedding.Residual) / q.runner.space.Step())
}

// Reach implements index.Visitor.
func (q *queryState) Reach() float64 { return q.pruning }

// Visit implements index.Visitor.
func (q *queryState) Visit(slot int, squared uint64) (wantsDuplicates bool) {
	return q.offer(slot, squared, 0)
}

// offer ranks the record in a slot by its embedded distance, if it is a hit.
func (q *queryState) offer(slot int, squared uint64, rotation lcot.Angle) (wantsDuplicates bool) {
	c, ok := q.candidateAt(slot, squared, rotation)
	if ok && !q.ranking.wants(&c) {
		return false // its duplicates have higher rows, and so later IDs
	}
	if ok && q.mayBeHit(c.rowRef) && q.passesFilter(c.rowRef) {
		q.admit(c)
	}
	return true
}

func (q *queryState) candidateAt(slot int, key uint64, rotation lcot.Angle) (c candidate, ok bool) {
	r := q.runner
	c = candidate{key: key, rowRef: rowRef{r.segment, r.tree.Row(slot)}, rotation: rotation}
	if c.row < 0 {
		r.fail(r.segment.IndexDamage("a slot has no row"))
	}
	return c, c.row >= 0
}

func (q *queryState) mayBeHit(p rowRef) bool { return p != q.self && !p.segment.IsDead(p.row) }

// passesFilter tests a record against a filter that calls the caller's function,
// which no set of slots can settle.
func (q *queryState) passesFilter(p rowRef) bool {
	r := q.runner
	if !r.callsFunc {
		return true
	}
	passes, err := matches(p.segment, p.row, &r.plan.Filter)
	r.fail(err)
	return passes
}

// admit ranks a candidate that the ranking wants.
func (q *queryState) admit(c candidate) {
	q.ranking.add(c)
	q.updatePruning()
}

// results returns the ranking, after the ratio test and within the radius.
func (q *queryState) results() ([]candidate, error) {
	r, found := q.runner, q.ranking.finish()
	if r.plan.HasRatio && len(found) > 0 {
		if !r.plan.KeepsBest(q.distance(found[0].key), q.distance(found[len(found)-1].key), len(found) > 1) {
			return nil, nil
		}
		found = found[:1]
	}
	found = plan.Page(&r.plan, found)
	inside := len(found)
	for inside > 0 && q.distance(found[inside-1].key) > r.plan.Radius {
		inside--
	}
	if q.exact {
		return found[:inside], nil
	}
	kept := found[:inside]
	for _, c := range found[inside:] {
		var err error
		if r.vector, _, err = c.segment.AppendVector(r.vector[:0], c.row); err != nil {
			return nil, err
		}
		if r.plan.OnEdge(r.space, q.embedding.Vector, r.vector) {
			kept = append(kept, c)
		}
	}
	return kept, nil
}

// hits copies the results out of the snapshot.
func (q *queryState) hits() ([]Hit, error) {
	found, err := q.results()
	if len(found) == 0 {
		return nil, err
	}
	prefetchIDs(found)
	hits := make([]Hit, len(found))
	// The IDs share one allocation.
	var ids strings.Builder
	size := 0
	for _, c := range found {
		id := c.id()
		size += len(id)
		kernel.Prefetch(id)
	}
	ids.Grow(size)
	for i, c := range found {
		meta, err := c.segment.Meta(c.row)
		if err != nil {
			return nil, err
		}
		start := ids.Len()
		ids.Write(c.id())
		hits[i] = Hit{ID: ids.String()[start:], Distance: q.distance(c.key), Rotation: c.rotation, Meta: meta}
	}
	return hits, nil
}

// prefetchIDs lets the waits for the candidates' entries in the ID index overlap.
func prefetchIDs(candidates []candidate) {
	for _, c := range candidates {
		c.segment.PrefetchID(c.row)
	}
}
