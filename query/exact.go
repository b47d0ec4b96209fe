package query

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/internal/engine/rotation"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// An exact search, by LCOT or COT, narrows the records down in three steps, each
// costlier and each sure to keep the true answer. The index passes those whose
// vectors are near enough. A tighter bound on each vector rules most of those out.
// What remains is read and measured.

// exactState serves an exact search.
type exactState struct {
	pending []candidate     // to be measured; key and rotation are estimates
	taken   map[rowRef]bool // pending or measured, so not to be taken again

	// For LCOT without rotation.
	continuous lcot.Map
	sieve      lcot.Sieve

	// For COT, and for any rotation.
	source lcot.Measure
	balls  rotation.Balls
	inBall []ballVisitor
	last   measured
}

// measured is a record's measure, and its distance from the query.
type measured struct {
	measure            lcot.Measure
	distance, rotation lcot.Angle
}

// pendingLimit is how many records wait to be measured, so that their reads overlap
// and the likeliest go first.
const pendingLimit = 16

// solves reports whether an exact search minimises over rotations or shifts.
func (r *runner) solves() bool { return r.plan.Metric == lcot.MetricCOT || r.plan.AnyRotation }

func (q *queryState) prepareExact(m lcot.Measure) error {
	r := q.runner
	if most := 1 << 25 / r.space.Width(); r.plan.AnyRotation && m.Len() > most {
		return fmt.Errorf("%w: the query has %d points, and an exact search at any rotation takes at most %d; bin it, or search without one of the two options",
			lcot.ErrTooLarge, m.Len(), most)
	}
	if q.source = m; !r.solves() {
		r.space.MapInto(&q.continuous, m, q.embedding.Shift)
		r.space.SieveInto(&q.sieve, &q.continuous)
	}
	return nil
}

// searchExactly first measures the k nearest embeddings, so that the real search
// starts with a small pruning radius.
func (r *runner) searchExactly(ctx context.Context, snapshot *store.Snapshot, k int, radius lcot.Angle) error {
	r.ctx = ctx
	if k < snapshot.Len() {
		if err := r.search(ctx, snapshot); err != nil {
			return err
		}
	}
	for _, q := range r.queries {
		q.pending, q.taken, q.last = append(q.pending[:0], q.ranking.finish()...), map[rowRef]bool{}, measured{}
		for _, c := range q.pending {
			q.taken[c.rowRef] = true
		}
		q.begin(k, radius, true)
		if q.measurePending(); r.solves() {
			q.balls.Reset(r.space, &q.orbit, r.plan.AnyRotation, q.bound())
		}
	}
	if err := r.search(ctx, snapshot); err != nil {
		return err
	}
	for _, q := range r.queries {
		q.measurePending()
		q.taken, q.last, q.source = nil, measured{}, lcot.Measure{}
	}
	return r.err
}

// bound returns a distance that no hit exceeds, even as rounding computes it.
func (q *queryState) bound() lcot.Angle { return q.distance(q.ranking.limit) + plan.Rounding }

// probeSpacing returns how far apart to put the probes, in the index's units. The
// more records a tree has, the more it pays to search it with short radii.
func (r *runner) probeSpacing() float64 {
	degrees := 14 * math.Pow(20_000/float64(r.tree.Len()+1), 0.2)
	return degrees / 360 * float64(r.space.Period()/r.space.Step())
}

func (q *queryState) appendExactProbes(probes []index.Probe, allowed index.SlotSet) []index.Probe {
	r := q.runner
	switch q.inBall = q.inBall[:0]; {
	case !r.solves():
		return append(probes, index.Probe{Vector: q.embedding.Vector, Visitor: sieveVisitor{q}, Allowed: allowed, UseRadii: true})
	case !r.space.Config().Reference.IsZero(): // the balls' bounds need the uniform one
		return append(probes, index.Probe{Vector: q.embedding.Vector, Visitor: scanVisitor{q}, Allowed: allowed})
	}
	cover := q.balls.Cover(q.bound(), r.probeSpacing())
	for i := range cover {
		q.inBall = append(q.inBall, ballVisitor{query: q, probe: &cover[i], bound: -1})
	}
	for i, v := range q.inBall {
		probes = append(probes, index.Probe{Vector: v.probe.Vector, Visitor: &q.inBall[i], Allowed: allowed})
	}
	return probes
}

// A sieveVisitor is the index.Visitor of a search by LCOT.
type sieveVisitor struct{ *queryState }

// Visit implements index.Visitor.
func (v sieveVisitor) Visit(slot int, squared uint64) (wantsDuplicates bool) {
	r := v.runner
	record := lcot.Embedding{Vector: r.vectorAt(slot), Residual: lcot.Angle(r.tree.Radius(slot)) * r.space.Step()}
	if !v.sieve.RulesOut(record, v.bound()) {
		v.take(slot, squared, 0)
	}
	return true
}

// A ballVisitor is the index.Visitor for one probe of the query's balls.
type ballVisitor struct {
	query *queryState
	probe *rotation.BallProbe
	bound lcot.Angle // for which reach was computed
	reach float64
}

// Reach implements index.Visitor.
func (v *ballVisitor) Reach() float64 {
	if bound := v.query.bound(); bound != v.bound {
		v.bound, v.reach = bound, v.query.balls.Reach(v.probe, bound)
	}
	return v.reach
}

// Visit implements index.Visitor.
func (v *ballVisitor) Visit(slot int, squared uint64) (wantsDuplicates bool) {
	q := v.query
	lead, ok := q.balls.Test(v.probe, q.runner.vectorAt(slot), squared, q.bound())
	if ok {
		q.take(slot, uint64(lead.Squared), lead.Gamma)
	}
	return ok
}

// A scanVisitor is the index.Visitor that takes every record.
type scanVisitor struct{ *queryState }

// Reach implements index.Visitor.
func (scanVisitor) Reach() float64 { return math.Inf(1) }

// Visit implements index.Visitor.
func (v scanVisitor) Visit(slot int, squared uint64) (wantsDuplicates bool) {
	v.take(slot, squared, 0)
	return true
}

// take queues the record in a slot to be measured.
func (q *queryState) take(slot int, estimate uint64, gamma lcot.Angle) {
	// If the ranking would refuse this record even at distance zero, because k
	// earlier IDs are at zero already, there is no need to read it.
	c, ok := q.candidateAt(slot, 0, 0)
	if !ok || !q.ranking.wants(&c) || !q.mayBeHit(c.rowRef) || q.taken[c.rowRef] {
		return
	}
	if len(q.inBall) > 1 { // another probe may reach it too
		q.taken[c.rowRef] = true
	}
	c.key, c.rotation = estimate, gamma
	if q.pending = append(q.pending, c); len(q.pending) >= pendingLimit {
		q.measurePending()
	}
}

func (q *queryState) measurePending() {
	r := q.runner
	for _, c := range q.pending {
		c.segment.Prefetch(c.row)
	}
	slices.SortFunc(q.pending, func(a, b candidate) int { return cmp.Compare(a.key, b.key) })
	for _, c := range q.pending {
		if r.fail(r.ctx.Err()); r.err != nil {
			break
		}
		if !q.passesFilter(c.rowRef) {
			continue
		}
		m, shift, err := c.segment.Measure(c.row)
		if r.fail(err); err != nil {
			break
		}
		if !m.Equal(q.last.measure) { // duplicates come in runs
			q.last = q.measure(m, shift, c.rotation)
		}
		if c.key, c.rotation = exactKey(q.last.distance), q.last.rotation; q.ranking.wants(&c) {
			q.admit(c)
		}
	}
	q.pending = q.pending[:0]
}

// measure returns the distance to m, or an infinite one if m cannot be a hit. A hit's
// distance does not depend on the bound or the guess, so equal measures always tie.
func (q *queryState) measure(m lcot.Measure, shift float64, guess lcot.Angle) measured {
	r, result := q.runner, measured{measure: m, distance: lcot.Angle(math.Inf(1))}
	switch {
	case r.plan.AnyRotation:
		if by, distance, ok := q.orbit.Align(m, q.bound()); ok {
			result.distance, result.rotation = distance, by
		}
	case r.plan.Metric == lcot.MetricLCOT:
		r.space.MapInto(&r.stored, m, shift)
		result.distance = r.space.MapDistance(&q.continuous, &r.stored)
	case !q.orbit.FartherThan(m, q.bound(), guess):
		transport, err := r.space.COT(q.source, m, 2)
		r.fail(err)
		result.distance = transport.Distance
	}
	return result
}

// exactKey returns a distance's bits, which sort as distances do.
func exactKey(distance lcot.Angle) uint64 { return math.Float64bits(math.Abs(float64(distance))) }
