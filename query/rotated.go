package query

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/rotation"
)

// rotatedState serves the search by embedded distance at any rotation.
type rotatedState struct {
	path     rotation.Path
	covering []rotation.Probe
	rotated  []rotatedVisitor
}

// A rotatedVisitor is the index.Visitor for one probe of the query's path.
type rotatedVisitor struct {
	query *queryState
	probe *rotation.Probe
}

// probeSpacing returns how far apart to put the probes, in the index's units. The
// more records a tree has, the more it pays to search it with short radii.
func (r *runner) probeSpacing() float64 {
	degrees := 14 * math.Pow(20_000/float64(r.tree.Len()+1), 0.2)
	return degrees / 360 * float64(r.space.Period()/r.space.Step())
}

func (q *queryState) appendRotatedProbes(probes []index.Probe, allowed index.SlotSet) []index.Probe {
	q.covering, q.rotated = q.path.AppendProbes(q.covering[:0], q.runner.probeSpacing()), q.rotated[:0]
	for i := range q.covering {
		q.rotated = append(q.rotated, rotatedVisitor{q, &q.covering[i]})
	}
	// Going outwards from the likeliest probe shrinks the pruning radius soonest.
	count, first := len(q.rotated), q.likeliestProbe()
	for i := range count {
		v := &q.rotated[(first+count+[2]int{-i / 2, (i + 1) / 2}[i%2])%count]
		probes = append(probes, index.Probe{Vector: v.probe.Vector, Visitor: v, Allowed: allowed})
	}
	return probes
}

// likeliestProbe returns the probe that is nearest to a few of the tree's vectors.
func (q *queryState) likeliestProbe() (best int) {
	const samples, tried = 8, 32
	r, least := q.runner, uint64(math.MaxUint64)
	for vector := range slices.Chunk(r.sample(samples), r.space.Width()) {
		for i := 0; i < len(q.covering); i += len(q.covering)/tried + 1 {
			if squared := kernel.Distance(vector, q.covering[i].Vector); squared < least {
				best, least = i, squared
			}
		}
	}
	return best
}

// Reach implements index.Visitor.
func (v *rotatedVisitor) Reach() float64 { return v.probe.Reach(v.query.pruning) }

// Visit implements index.Visitor.
func (v *rotatedVisitor) Visit(slot int, squared uint64) (wantsDuplicates bool) {
	q := v.query
	match, ok := v.probe.Refine(q.runner.vectorAt(slot), squared, q.ranking.limit)
	return ok && q.offer(slot, match.Squared, match.Rotation)
}
