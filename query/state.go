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

// A queryState is one query, and the best records found for it so far.
type queryState struct {
	runner    *runner
	embedding lcot.Embedding
	self      rowRef // the stored record that is the query, if one is
	probes    []probe
	vectors   []uint16 // of the probes

	ranking ranking
	exact   bool        // the ranking is by exact distance
	pruning float64     // the pruning radius, in the index's units
	pending []candidate // to be integrated
}

// A probe is the query at one rotation, and the index.Visitor for it.
type probe struct {
	*queryState
	number int
	vector []uint16

	// These serve an exact search only.
	continuous lcot.Map
	sieve      lcot.Sieve
}

func (q *queryState) load(m lcot.Measure) error {
	if err := q.runner.space.EmbedInto(&q.embedding, m); err != nil {
		return err
	}
	q.self = rowRef{}
	return q.makeProbes(m)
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
	return q.makeProbes(m)
}

func (q *queryState) makeProbes(m lcot.Measure) error {
	r, width := q.runner, len(q.embedding.Vector)
	count := 1
	if r.plan.AnyRotation {
		count = width
	}
	if r.plan.Exact {
		if err := checkExactMemory(m, width, count); err != nil {
			return err
		}
	}
	if cap(q.probes) < count {
		q.probes = make([]probe, count)
	}
	q.probes, q.vectors = q.probes[:count], q.vectors[:0]
	for number := range q.probes {
		p := &q.probes[number]
		q.vectors = plan.AppendTurned(q.vectors, q.embedding.Vector, number)
		p.queryState, p.number, p.vector = q, number, q.vectors[number*width:]
		if r.plan.Exact {
			rotated := m
			if number > 0 {
				rotated = m.Rotate(plan.Rotation(r.space, number))
			}
			r.space.MapInto(&p.continuous, rotated, q.embedding.Shift)
			r.space.SieveInto(&p.sieve, &p.continuous)
		}
	}
	return nil
}

func (q *queryState) appendProbes(probes []index.Probe, allowed index.SlotSet) []index.Probe {
	for i := range q.probes {
		probes = append(probes, index.Probe{Vector: q.probes[i].vector, Visitor: &q.probes[i], Allowed: allowed, UseRadii: q.exact})
	}
	return probes
}

// begin starts a ranking. Its keys are squared distances between embeddings, or
// exactKeys.
func (q *queryState) begin(k int, radius lcot.Angle, exact bool) {
	q.exact, q.pending = exact, q.pending[:0]
	limit := exactKey(radius)
	if !exact {
		limit = plan.SquaredRadius(q.runner.space, radius)
	}
	q.ranking.reset(k, limit, len(q.probes) > 1)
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
	q.pruning = float64((q.distance(q.ranking.limit) + q.embedding.Residual + rounding) / q.runner.space.Step())
}

// Reach implements index.Visitor.
func (p *probe) Reach() float64 { return p.pruning }

// Visit implements index.Visitor.
func (p *probe) Visit(slot int, squared uint64) (wantsDuplicates bool) {
	if p.exact {
		p.visitExactly(slot)
		return true
	}
	c, ok := p.candidateAt(slot, squared)
	if ok && !p.ranking.wants(&c) {
		return false // its duplicates have higher rows, and so later IDs
	}
	if ok && p.mayBeHit(c.rowRef) && p.passesFunc(c.rowRef) {
		p.admit(c)
	}
	return true
}

func (p *probe) candidateAt(slot int, key uint64) (c candidate, ok bool) {
	r := p.runner
	c = candidate{key: key, rowRef: rowRef{r.segment, r.tree.Row(slot)}, step: p.number}
	if c.row < 0 {
		r.fail(r.segment.IndexDamage("a slot has no row"))
	}
	return c, c.row >= 0
}

func (q *queryState) mayBeHit(p rowRef) bool { return p != q.self && !p.segment.IsDead(p.row) }

// passesFunc finishes a filter that calls the caller's function, which the
// metadata index could only narrow down.
func (q *queryState) passesFunc(p rowRef) bool {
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

// hits copies the results out of the snapshot.
func (q *queryState) hits() ([]Hit, error) {
	found := q.ranking.finish()
	if p := &q.runner.plan; p.HasRatio && len(found) > 0 {
		if !p.KeepsBest(q.distance(found[0].key), q.distance(found[len(found)-1].key), len(found) > 1) {
			return nil, nil
		}
		found = found[:1]
	}
	if len(found) == 0 {
		return nil, nil
	}
	// The IDs share one allocation.
	var ids strings.Builder
	size := 0
	for _, c := range found {
		size += len(c.id())
		kernel.Prefetch(c.id())
	}
	ids.Grow(size)
	hits := make([]Hit, len(found))
	for i, c := range found {
		meta, err := c.segment.Meta(c.row)
		if err != nil {
			return nil, err
		}
		start := ids.Len()
		ids.Write(c.id())
		hits[i] = Hit{ID: ids.String()[start:], Distance: q.distance(c.key), Rotation: plan.Rotation(q.runner.space, c.step), Meta: meta}
	}
	return hits, nil
}
