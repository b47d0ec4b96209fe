package query

import (
	"slices"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/internal/engine/rotation"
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

// rotatedProbe returns the probe that searches along the query's path.
func (q *queryState) rotatedProbe(allowed index.SlotSet) index.Probe {
	q.refined.vector = q.refined.vector[:0]
	return index.Probe{Vector: q.embedding.Vector, Visitor: rotatedVisitor{q}, Allowed: allowed}
}

// A rotatedVisitor extends the visitor of the default search to the query's path.
type rotatedVisitor struct{ *queryState }

var _ curve.Visitor = rotatedVisitor{}

// Curve implements curve.Visitor.
func (v rotatedVisitor) Curve() *curve.Curve { return v.path.Curve() }

// Reach implements curve.Visitor.
func (v rotatedVisitor) Reach() float64 { return v.pruning + rotation.Rounding }

// VisitChord implements curve.Visitor.
func (v rotatedVisitor) VisitChord(slot, chord, step int) (wantsDuplicates bool) {
	vector, last := v.runner.vectorAt(slot), &v.refined
	if chord != last.chord || step != last.step || !slices.Equal(vector, last.vector) { // duplicates come in runs
		last.vector, last.chord, last.step = append(last.vector[:0], vector...), chord, step
		last.match, last.found = v.path.Refine(vector, chord, step, v.ranking.limit)
	}
	return last.found && v.offer(slot, last.match.Squared, last.match.Rotation)
}
