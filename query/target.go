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

// A target is one query, and the best records found for it so far.
type target struct {
	runner    *runner
	embedding lcot.Embedding
	self      place // the stored record that is the query, if one is
	turns     []turn
	vectors   []uint16 // of the turns

	ranking ranking
	exact   bool        // the ranking is by exact distance
	reach   float64     // in the index's units
	pending []candidate // to be integrated
}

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
	return t.makeTurns(m)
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
	return t.makeTurns(m)
}

func (t *target) makeTurns(m lcot.Measure) error {
	r, width := t.runner, len(t.embedding.Vector)
	count := 1
	if r.plan.AnyRotation {
		count = width
	}
	if r.plan.Exact {
		if err := checkExactMemory(m, width, count); err != nil {
			return err
		}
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
	return nil
}

func (t *target) appendProbes(probes []index.Probe, allowed index.SlotSet) []index.Probe {
	for i := range t.turns {
		probes = append(probes, index.Probe{Vector: t.turns[i].vector, Visitor: &t.turns[i], Allowed: allowed, UseRadii: t.exact})
	}
	return probes
}

// begin starts a ranking. Its keys are squared distances between embeddings, or
// exactKeys.
func (t *target) begin(k int, radius lcot.Angle, exact bool) {
	t.exact, t.pending = exact, t.pending[:0]
	limit := exactKey(radius)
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

// Visit implements index.Visitor.
func (u *turn) Visit(slot int, squared uint64) (wantsTwins bool) {
	if u.exact {
		u.visitExactly(slot)
		return true
	}
	c, ok := u.candidateAt(slot, squared)
	if ok && !u.ranking.wants(&c) {
		return false // a higher row is a later ID
	}
	if ok && u.mayBeHit(c.place) && u.passesFunc(c.place) {
		u.admit(c)
	}
	return true
}

func (u *turn) candidateAt(slot int, key uint64) (c candidate, ok bool) {
	r := u.runner
	c = candidate{key: key, place: place{r.segment, r.tree.Row(slot)}, turn: u.number}
	if c.row < 0 {
		r.fail(r.segment.IndexDamage("a slot has no row"))
	}
	return c, c.row >= 0
}

func (t *target) mayBeHit(p place) bool { return p != t.self && !p.segment.IsDead(p.row) }

// passesFunc finishes a filter that calls the caller's function, which the
// metadata index could only narrow down.
func (t *target) passesFunc(p place) bool {
	r := t.runner
	if !r.callsFunc {
		return true
	}
	passes, err := matches(p.segment, p.row, &r.plan.Filter)
	r.fail(err)
	return passes
}

// admit ranks a candidate that the ranking wants.
func (t *target) admit(c candidate) {
	t.ranking.add(c)
	t.updateReach()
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
		hits[i] = Hit{ID: ids.String()[start:], Distance: t.distance(c.key), Rotation: plan.Rotation(t.runner.space, c.turn), Meta: meta}
	}
	return hits, nil
}
