package rotation

import (
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// A Match is a point of a Path, and a vector's squared distance from it.
type Match struct {
	Squared  uint64
	Rotation lcot.Angle
}

// Nearest returns the point of the path that is nearest to x, and of equally near
// points the one of least rotation. It searches every step; probes find the same.
func (p *Path) Nearest(x []uint16) Match {
	r := refiner{path: p, x: x, best: Match{math.MaxUint64, lcot.Turn}}
	root := &p.curve.Chords[0]
	for r.step = range p.width {
		r.descend(root, r.squaredTo(root.From), r.squaredTo(root.To))
	}
	return r.best
}

// Refine is Nearest for the part of the path under one chord of its Curve, at one
// step. It finds nothing if the squared distance is over limit.
func (p *Path) Refine(x []uint16, chord, step int, limit uint64) (m Match, ok bool) {
	r, c := refiner{path: p, x: x, best: Match{limit, lcot.Turn}, step: step}, &p.curve.Chords[chord]
	r.descend(c, r.squaredTo(c.From), r.squaredTo(c.To))
	return r.best, r.best.Rotation < lcot.Turn
}

// A Probe is a vertex of a Path, with the two chords that meet there. Of each
// chord it answers for the vectors that are no nearer to the other end.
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
				if !math.IsInf(c.Deviation, 1) { // across a jump there is nothing to reach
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

// Rounding covers the rounding of a Match's squared distance to a whole number.
const Rounding = 1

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

// A refiner keeps the best match of one vector, while it looks at one step of a path.
type refiner struct {
	path *Path
	x    []uint16
	step int
	best Match
}

func (r *refiner) squaredTo(vertex int) uint64 {
	return kernel.Distance(r.x, r.path.curve.Vertex(vertex, r.step))
}

// descend searches the path under c, given the squared distances to its ends.
func (r *refiner) descend(c *curve.Chord, fromFirst, fromLast uint64) {
	_, squared := kernel.NearestOnLine(c.Squared, fromFirst, fromLast)
	if reach := math.Sqrt(float64(r.best.Squared)) + c.Deviation + Rounding; squared > reach*reach {
		return
	}
	if c.Left == 0 {
		r.piece(c, fromFirst, fromLast)
		return
	}
	left, right := &r.path.curve.Chords[c.Left], &r.path.curve.Chords[c.Right]
	fromMiddle := r.squaredTo(left.To)
	if fromFirst <= fromLast {
		r.descend(left, fromFirst, fromMiddle)
		r.descend(right, fromMiddle, fromLast)
	} else {
		r.descend(right, fromMiddle, fromLast)
		r.descend(left, fromFirst, fromMiddle)
	}
}

// piece tries both ends of a chord between neighbours, and its nearest point.
func (r *refiner) piece(c *curve.Chord, fromFirst, fromLast uint64) {
	r.vertex(c.From, fromFirst)
	r.vertex(c.To, fromLast)
	a, b := &r.path.vertices[c.From], &r.path.vertices[c.To]
	share, squared := kernel.NearestOnLine(c.Squared, fromFirst, fromLast)
	if !b.joined || share == 0 || share == 1 {
		return
	}
	rounded := uint64(max(squared, 0) + 0.5)
	if float64(fromFirst)+c.Squared >= levels*levels/8 { // differences may wrap, which makes that only a bound
		rounded = squaredBetween(r.x, r.path.vector(a, r.step), r.path.vector(b, r.step), share)
	}
	// Digits beyond a thousandth of a degree would only show the vectors' rounding.
	const ticks = 360_000
	rotation := r.path.angle(float64(r.step) + a.phase + float64(share*(b.phase-a.phase)))
	r.offer(rounded, lcot.Angle(math.Round(float64(rotation)*ticks)/ticks))
}

// squaredBetween returns x's squared distance from the point that lies a share of the
// way between two vectors.
func squaredBetween(x, from, to []uint16, share float64) uint64 {
	// With 16 more bits of fraction, 32-bit differences wrap as the circle does.
	along, sum := int32(share*(1<<16)), int64(0)
	for j, coordinate := range x {
		d := int64(int32(int16(coordinate-from[j]))<<16-along*int32(int16(to[j]-from[j]))) >> 8
		sum += d * d
	}
	return uint64(sum+1<<15) >> 16
}

func (r *refiner) vertex(i int, squared uint64) {
	if squared <= r.best.Squared {
		r.offer(squared, r.path.angle(float64(r.step)+r.path.vertices[i].phase))
	}
}

func (r *refiner) offer(squared uint64, rotation lcot.Angle) {
	if rotation >= r.path.space.Period() {
		rotation = 0
	}
	if squared < r.best.Squared || squared == r.best.Squared && rotation < r.best.Rotation {
		r.best = Match{squared, rotation}
	}
}
