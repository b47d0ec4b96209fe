package rotation

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// Balls bound true transport from a query to records, by the records' vectors.
//
// In the terms of [lcot.Orbit], COT₂² is the least of g(γ) + γ², and the squared
// distance at the best rotation is the least of g(γ). By Jensen's inequality in each
// span, g(γ) is at least the squared distance between the record's plain means and
// those of the query rotated by γ. Wrapping the differences only lowers that.
//
// The query's plain means trace a curve as γ varies. Each ball holds an arc of the
// curve, and splits into two smaller balls when a record comes near it.
type Balls struct {
	space       *lcot.Space
	orbit       *lcot.Orbit
	anyRotation bool
	scale       float64 // converts an angle to a distance between vectors
	rounding    float64 // of the two vectors that a bound compares
	leastSlope  float64

	balls   []ball
	centres []uint16
	core    core

	probes  []BallProbe
	vectors []uint16  // of the probes
	means   []float64 // scratch
}

type ball struct {
	low, high lcot.Angle // the range of γ
	penalty   float64    // the least γ² in the range, if γ counts
	extent    float64    // the greatest distance from the centre to the arc
	halves    int        // the index of the first of two smaller balls, or 0 until needed
}

// Reset prepares b for a query, and for radii up to the given one. It reuses b's memory.
func (b *Balls) Reset(space *lcot.Space, orbit *lcot.Orbit, anyRotation bool, radius lcot.Angle) {
	width := float64(space.Width())
	*b = Balls{
		space: space, orbit: orbit, anyRotation: anyRotation, scale: float64(1 / space.Step()), rounding: math.Sqrt(width) + width + 1,
		leastSlope: orbit.LeastSlope(), balls: b.balls[:0], centres: b.centres[:0],
		core:  core{radius: lcot.Angle(math.Inf(1)), limit: math.Inf(1), omitted: b.core.omitted[:0]},
		means: slices.Grow(b.means[:0], 3*space.Width())[:3*space.Width()], probes: b.probes, vectors: b.vectors,
	}
	widest := space.Period() / 2
	if !anyRotation { // γ² is at most the squared distance itself
		widest = min(widest, radius)
	}
	b.add(-widest, widest)
}

// isSmall reports whether smaller balls than i would rule out little more.
func (b *Balls) isSmall(i int, radius float64) bool {
	return b.balls[i].extent <= max(radius/8, b.rounding)
}

// add appends the ball for a range of γ.
//
// If the map's slope is at least a, then each of its means less (1 - a)γ falls as γ
// grows. The distance between two such vectors is therefore greatest at an end of
// the range. Plain means add up to zero, so they are these vectors projected, and
// no further apart.
func (b *Balls) add(low, high lcot.Angle) {
	centre, end, _ := b.scratch()
	b.orbit.Means(centre, (low+high)/2)
	for _, mean := range centre {
		b.centres = append(b.centres, uint16(int64(math.Round(mean*levels))))
	}
	var farthest float64
	for _, gamma := range [...]lcot.Angle{low, high} {
		b.orbit.Means(end, gamma)
		var squared float64
		for j, mean := range centre {
			squared += (end[j] - mean) * (end[j] - mean)
		}
		farthest = max(farthest, levels*math.Sqrt(squared))
	}
	added := ball{low: low, high: high, extent: math.Hypot(farthest, (1-b.leastSlope)*float64(high-low)/2*b.scale)}
	if least := float64(max(low, -high, 0)) * b.scale; !b.anyRotation {
		added.penalty = least * least
	}
	b.balls = append(b.balls, added)
}

func (b *Balls) split(i int) int {
	if whole := b.balls[i]; whole.halves == 0 {
		b.balls[i].halves = len(b.balls)
		b.add(whole.low, (whole.low+whole.high)/2)
		b.add((whole.low+whole.high)/2, whole.high)
	}
	return b.balls[i].halves
}

func (b *Balls) scratch() (x, y, z []float64) {
	width := b.space.Width()
	return b.means[:width], b.means[width : 2*width], b.means[2*width:]
}

func (b *Balls) centre(i int) []uint16 { return b.centres[i*b.space.Width():][:b.space.Width()] }

// A Lead says that a record may be within the radius.
type Lead struct {
	Gamma   lcot.Angle // where it may be: a warm start for the solver
	Squared float64    // an estimate of its squared distance
}

// Test reports whether the record with this vector may be within radius at a γ of
// the probe's ball. It takes the squared distance from the vector to the probe. It
// edits vector, and restores it.
func (b *Balls) Test(p *BallProbe, vector []uint16, squared uint64, radius lcot.Angle) (lead Lead, ok bool) {
	if !b.anyRotation && b.coreRulesOut(vector, radius) {
		return lead, false
	}
	centre, scaled := b.centre(p.ball), float64(radius)*b.scale
	squared = afterChange(squared, vector[p.span]-p.Vector[p.span], p.move)
	for span, change := range corrections(vector) {
		corrected := afterChange(squared, vector[span]-centre[span], change)
		vector[span] += change
		lead, ok = b.descend(p.ball, vector, corrected, scaled)
		if vector[span] -= change; ok {
			break
		}
	}
	return lead, ok
}

// afterChange returns a sum of squared differences, after one of them has changed.
func afterChange(squared uint64, difference, change uint16) uint64 {
	before, after := int64(int16(difference)), int64(int16(difference+change))
	return uint64(int64(squared) - before*before + after*after)
}

func (b *Balls) descend(i int, plain []uint16, squared uint64, radius float64) (lead Lead, ok bool) {
	here := &b.balls[i]
	gap := max(math.Sqrt(float64(int64(squared)))-here.extent-b.rounding, 0)
	if gap*gap+here.penalty > radius*radius {
		return lead, false
	}
	if b.isSmall(i, radius) {
		return Lead{(here.low + here.high) / 2, float64(squared) + here.penalty}, true
	}
	near := b.split(i)
	far := near + 1
	toNear, toFar := kernel.Distance(plain, b.centre(near)), kernel.Distance(plain, b.centre(far))
	if toFar < toNear {
		near, far, toNear, toFar = far, near, toFar, toNear
	}
	if lead, ok = b.descend(near, plain, toNear, radius); ok {
		return lead, true
	}
	return b.descend(far, plain, toFar, radius)
}
