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
// within reach, given both residuals. The query's sieve rules most of those out.
// What remains is read and integrated.

const (
	// rounding covers the error of float64 arithmetic in an exact distance near zero.
	rounding = 1e-7 * lcot.Turn

	// pendingLimit is how many records wait to be integrated, so that their reads overlap.
	pendingLimit = 16
)

// checkExactMemory refuses a search whose maps and sieves, one for each turn of
// the query, would take over a gigabyte.
func checkExactMemory(m lcot.Measure, width, turns int) error {
	if size := int64(turns) * int64(48*m.Len()+64*width); size > 1<<30 {
		return fmt.Errorf("%w: an exact search at %d rotations of %d points needs %d MiB; bin the query, or search without one of the two options",
			lcot.ErrTooLarge, turns, m.Len(), size>>20)
	}
	return nil
}

// searchExactly first finds the k nearest embeddings. The worst of their exact
// distances bounds the answer, so the real search starts with a short reach.
func (r *runner) searchExactly(ctx context.Context, snapshot *store.Snapshot, k int, radius lcot.Angle) error {
	r.ctx = ctx
	if k < snapshot.Len() {
		if err := r.search(ctx, snapshot); err != nil {
			return err
		}
	}
	for _, t := range r.targets {
		bound := radius
		if found := t.ranking.finish(); len(found) == k {
			var worst lcot.Angle
			for _, c := range found {
				worst = max(worst, t.exactDistance(c))
			}
			bound = min(bound, worst)
		}
		t.begin(k, bound, true)
	}
	if err := r.search(ctx, snapshot); err != nil {
		return err
	}
	for _, t := range r.targets {
		t.integratePending()
	}
	return r.err
}

func (u *turn) visitExactly(slot int) {
	r := u.runner
	r.vector = r.tree.AppendVector(r.vector[:0], slot)
	record := lcot.Embedding{Vector: r.vector, Residual: lcot.Angle(r.tree.Radius(slot)) * r.space.Step()}
	if u.sieve.RulesOut(record, u.distance(u.ranking.limit)+rounding) {
		return
	}
	// Among ties at zero, a late ID is not wanted even at the least distance.
	if c, ok := u.candidateAt(slot, 0); ok && u.ranking.wants(&c) && u.mayBeHit(c.place) {
		if u.pending = append(u.pending, c); len(u.pending) == pendingLimit {
			u.integratePending()
		}
	}
}

func (t *target) integratePending() {
	for _, c := range t.pending {
		c.segment.Prefetch(c.row)
	}
	for _, c := range t.pending {
		if t.runner.fail(t.runner.ctx.Err()); t.runner.err != nil {
			break
		}
		if !t.passesFunc(c.place) {
			continue
		}
		if c.key = exactKey(t.exactDistance(c)); t.ranking.wants(&c) {
			t.admit(c)
		}
	}
	t.pending = t.pending[:0]
}

func (t *target) exactDistance(c candidate) lcot.Angle {
	r := t.runner
	m, shift, err := c.segment.Measure(c.row)
	if err != nil {
		r.fail(err)
		return lcot.Turn
	}
	r.space.MapInto(&r.stored, m, shift)
	return r.space.MapDistance(&t.turns[c.turn].continuous, &r.stored)
}

// exactKey returns a distance's bits, which sort as distances do.
func exactKey(distance lcot.Angle) uint64 { return math.Float64bits(math.Abs(float64(distance))) }
