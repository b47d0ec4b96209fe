package query

import (
	"math"
	"strings"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/plan"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// A target is one query, and the best records found for it so far.
type target struct {
	runner    *runner
	embedding lcot.Embedding
	self      place // the stored record that is the query, if one is
	turns     []turn
	vectors   []uint16 // of the turns

	ranking ranking
	exact   bool    // the ranking is by exact distance
	reach   float64 // in the index's units
}

// rounding covers the error of float64 arithmetic in an exact distance near zero.
const rounding = 1e-7 * lcot.Turn

// A turn is the query at one rotation, and the index.Visitor for it.
type turn struct {
	*target
	number int
	vector []uint16

	// These serve an exact search only.
	continuous lcot.Map
	sieve      lcot.Sieve
}

func (t *target) aimAt(m lcot.Measure) error {
	if err := t.runner.space.EmbedInto(&t.embedding, m); err != nil {
		return err
	}
	t.self = place{}
	t.makeTurns(m)
	return nil
}

// aimAtStored uses the stored embedding, and so solves no transport problem.
func (t *target) aimAtStored(snapshot *store.Snapshot, id string) error {
	segment, row, err := snapshot.Find(id)
	if err != nil {
		return err
	}
	vector, radius, err := segment.AppendVector(t.embedding.Vector[:0], row)
	if err != nil {
		return err
	}
	m, shift, err := segment.Measure(row)
	if err != nil {
		return err
	}
	t.embedding = lcot.Embedding{Vector: vector, Residual: lcot.Angle(radius) * t.runner.space.Step(), Shift: shift}
	t.self = place{segment, row}
	t.makeTurns(m)
	return nil
}

func (t *target) makeTurns(m lcot.Measure) {
	r, width := t.runner, len(t.embedding.Vector)
	count := 1
	if r.plan.AnyRotation {
		count = width
	}
	if cap(t.turns) < count {
		t.turns = make([]turn, count)
	}
	t.turns, t.vectors = t.turns[:count], t.vectors[:0]
	for number := range t.turns {
		u := &t.turns[number]
		t.vectors = plan.AppendTurned(t.vectors, t.embedding.Vector, number)
		u.target, u.number, u.vector = t, number, t.vectors[number*width:]
		if r.plan.Exact {
			turned := m
			if number > 0 {
				turned = m.Rotate(plan.Rotation(r.space, number))
			}
			r.space.MapInto(&u.continuous, turned, t.embedding.Shift)
			r.space.SieveInto(&u.sieve, &u.continuous)
		}
	}
}

func (t *target) appendProbes(probes []index.Probe, allowed index.SlotSet) []index.Probe {
	for i := range t.turns {
		probes = append(probes, index.Probe{Vector: t.turns[i].vector, Visitor: &t.turns[i], Allowed: allowed, UseRadii: t.exact})
	}
	return probes
}

// begin starts a ranking. Its keys are squared distances between embeddings, or
// the bits of exact distances, which sort as those do.
func (t *target) begin(k int, radius lcot.Angle, exact bool) {
	t.exact = exact
	limit := math.Float64bits(math.Abs(float64(radius)))
	if !exact {
		limit = plan.SquaredRadius(t.runner.space, radius)
	}
	t.ranking.reset(k, limit, len(t.turns) > 1)
	t.updateReach()
}

func (t *target) distance(key uint64) lcot.Angle {
	if t.exact {
		return lcot.Angle(math.Float64frombits(key))
	}
	return plan.Distance(t.runner.space, key)
}

func (t *target) updateReach() {
	if !t.exact {
		t.reach = math.Sqrt(float64(int64(t.ranking.limit)))
		return
	}
	// By the triangle inequality, exact ≥ embedded - the two residuals. The index
	// allows for the record's, and this for the query's and for rounding.
	t.reach = float64((t.distance(t.ranking.limit) + t.embedding.Residual + rounding) / t.runner.space.Step())
}

// Reach implements index.Visitor.
func (u *turn) Reach() float64 { return u.reach }

// Visit implements index.Visitor. The cheap reasons to pass a record over come first.
func (u *turn) Visit(slot int, squared uint64) {
	r := u.runner
	if u.exact && u.rulesOut(slot) {
		return
	}
	c := candidate{key: squared, place: place{r.segment, r.tree.Row(slot)}, turn: u.number}
	if c.row < 0 {
		r.fail(r.segment.IndexDamage("a slot has no row"))
		return
	}
	if !u.exact && !u.ranking.wants(&c) || c.place == u.self || r.segment.IsDead(c.row) {
		return
	}
	if u.exact {
		if c.key = math.Float64bits(float64(u.exactDistance(c))); !u.ranking.wants(&c) {
			return
		}
	}
	if r.callsFunc {
		passes, err := matches(r.segment, c.row, &r.plan.Filter)
		if r.fail(err); !passes {
			return
		}
	}
	u.ranking.add(c)
	u.updateReach()
}

// rulesOut spares an exact search most of the records that it would have to read.
func (u *turn) rulesOut(slot int) bool {
	r := u.runner
	r.vector = r.tree.AppendVector(r.vector[:0], slot)
	record := lcot.Embedding{Vector: r.vector, Residual: lcot.Angle(r.tree.Radius(slot)) * r.space.Step()}
	return u.sieve.Bound(record) > u.distance(u.ranking.limit)+rounding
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

// hits copies the results out of the snapshot.
func (t *target) hits() ([]Hit, error) {
	found := t.ranking.finish()
	if p := &t.runner.plan; p.HasRatio && len(found) > 0 {
		if !p.KeepsBest(t.distance(found[0].key), t.distance(found[len(found)-1].key), len(found) > 1) {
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
		hits[i] = Hit{ID: ids.String()[start:], Distance: t.distance(c.key), Rotation: plan.Rotation(t.runner.space, c.turn), Meta: meta}
	}
	return hits, nil
}
