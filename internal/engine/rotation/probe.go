package rotation

import (
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/lcot"
)

// A Probe is a vertex of a Path, with the two chords that meet there. Of each
// chord it answers for the vectors that are no nearer to the other end. Probes serve a
// store that can only search round a point, such as ClickHouse.
type Probe struct {
	Vector []uint16

	path                  *Path
	before, after         *curve.Chord
	stepBefore, stepAfter int
	deviation, halfSquare float64 // the greater of its chords' deviations, and of their squared half lengths
}

// AppendProbes appends probes that cover the path, about spacing apart. The spacing
// affects only the speed: fewer probes must each reach further.
func (p *Path) AppendProbes(probes []Probe, spacing float64) []Probe {
	p.cover = p.appendCover(p.cover[:0], 0, spacing)
	for step := range p.width {
		before, stepBefore := &p.curve.Chords[p.cover[len(p.cover)-1]], (step+p.width-1)%p.width
		for _, i := range p.cover {
			after := &p.curve.Chords[i]
			probe := Probe{Vector: p.curve.Vertex(after.From, step), path: p, before: before, after: after, stepBefore: stepBefore, stepAfter: step}
			for _, c := range [...]*curve.Chord{before, after} {
				if !math.IsInf(c.Deviation, 1) { // across a gap there is nothing to reach
					probe.deviation, probe.halfSquare = max(probe.deviation, c.Deviation), max(probe.halfSquare, c.Squared/4)
				}
			}
			probes = append(probes, probe)
			before, stepBefore = after, step
		}
	}
	return probes
}

func (p *Path) appendCover(cover []int, i int, spacing float64) []int {
	c := &p.curve.Chords[i]
	if c.Left == 0 || math.Sqrt(c.Squared)+6*c.Deviation <= spacing {
		return append(cover, i)
	}
	return p.appendCover(p.appendCover(cover, c.Left, spacing), c.Right, spacing)
}

// Reach returns how far from the probe a vector can be, if the probe answers for it
// and it is within radius of the path. It is then within radius plus the deviation
// of a chord, and Pythagoras gives its distance from the chord's nearer end.
func (p *Probe) Reach(radius float64) float64 {
	radius += p.deviation + Rounding
	return math.Sqrt(radius*radius + p.halfSquare)
}

// LeastRadius is the inverse of Reach.
func (p *Probe) LeastRadius(distance float64) float64 {
	return max(math.Sqrt(max(distance*distance-p.halfSquare, 0))-p.deviation-Rounding, 0)
}

// Refine returns the point nearest to x of the part of the path that the probe
// answers for, unless its squared distance is over limit. It takes the squared
// distance from x to the probe.
func (p *Probe) Refine(x []uint16, squared, limit uint64) (m Match, ok bool) {
	r := refiner{path: p.path, x: x, best: Match{limit, lcot.Turn}, step: p.stepAfter}
	r.vertex(p.after.From, squared)
	if other := r.squaredTo(p.after.To); squared <= other {
		r.descend(p.after, squared, other)
	}
	r.step = p.stepBefore
	if other := r.squaredTo(p.before.From); squared <= other {
		r.descend(p.before, other, squared)
	}
	return r.best, r.best.Rotation < lcot.Turn
}
