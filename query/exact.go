package query

import (
	"context"
	"fmt"
	"math"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// An exact search narrows the records down in three steps, each costlier and
// each sure to keep the true answer. The index passes those whose embedding is
// near enough, given both residuals. The query's sieve rules most of those out.
// What remains is read and integrated.

const (
	// rounding covers the error of float64 arithmetic in an exact distance near zero.
	rounding = 1e-7 * lcot.Turn

	// pendingLimit is how many records wait to be integrated, so that their reads overlap.
	pendingLimit = 16
)

// checkExactMemory refuses a search whose maps and sieves, one for each rotation of
// the query, would take over a gigabyte.
func checkExactMemory(m lcot.Measure, width, rotations int) error {
	if size := int64(rotations) * int64(48*m.Len()+64*width); size > 1<<30 {
		return fmt.Errorf("%w: an exact search at %d rotations of %d points needs %d MiB; bin the query, or search without one of the two options",
			lcot.ErrTooLarge, rotations, m.Len(), size>>20)
	}
	return nil
}

// searchExactly first finds the k nearest embeddings. The worst of their exact
// distances bounds the answer, so the real search starts with a small pruning radius.
func (r *runner) searchExactly(ctx context.Context, snapshot *store.Snapshot, k int, radius lcot.Angle) error {
	r.ctx = ctx
	if k < snapshot.Len() {
		if err := r.search(ctx, snapshot); err != nil {
			return err
		}
	}
	for _, q := range r.queries {
		bound := radius
		if found := q.ranking.finish(); len(found) == k {
			var worst lcot.Angle
			for _, c := range found {
				worst = max(worst, q.exactDistance(c))
			}
			bound = min(bound, worst)
		}
		q.begin(k, bound, true)
	}
	if err := r.search(ctx, snapshot); err != nil {
		return err
	}
	for _, q := range r.queries {
		q.integratePending()
	}
	return r.err
}

func (p *probe) visitExactly(slot int) {
	r := p.runner
	r.vector = r.tree.AppendVector(r.vector[:0], slot)
	record := lcot.Embedding{Vector: r.vector, Residual: lcot.Angle(r.tree.Radius(slot)) * r.space.Step()}
	if p.sieve.RulesOut(record, p.distance(p.ranking.limit)+rounding) {
		return
	}
	// If the ranking would refuse this record even at distance zero, because k
	// earlier IDs are at zero already, there is no need to read it.
	if c, ok := p.candidateAt(slot, 0); ok && p.ranking.wants(&c) && p.mayBeHit(c.rowRef) {
		if p.pending = append(p.pending, c); len(p.pending) == pendingLimit {
			p.integratePending()
		}
	}
}

func (q *queryState) integratePending() {
	for _, c := range q.pending {
		c.segment.Prefetch(c.row)
	}
	for _, c := range q.pending {
		if q.runner.fail(q.runner.ctx.Err()); q.runner.err != nil {
			break
		}
		if !q.passesFunc(c.rowRef) {
			continue
		}
		if c.key = exactKey(q.exactDistance(c)); q.ranking.wants(&c) {
			q.admit(c)
		}
	}
	q.pending = q.pending[:0]
}

func (q *queryState) exactDistance(c candidate) lcot.Angle {
	r := q.runner
	m, shift, err := c.segment.Measure(c.row)
	if err != nil {
		r.fail(err)
		return lcot.Turn
	}
	r.space.MapInto(&r.stored, m, shift)
	return r.space.MapDistance(&q.probes[c.step].continuous, &r.stored)
}

// exactKey returns a distance's bits, which sort as distances do.
func exactKey(distance lcot.Angle) uint64 { return math.Float64bits(math.Abs(float64(distance))) }
