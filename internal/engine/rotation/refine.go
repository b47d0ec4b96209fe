package rotation

import (
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// Rounding covers the rounding of a Match's squared distance to a whole number.
const Rounding = 1

// A Match is a point of a Path, and a vector's squared distance from it.
type Match struct {
	Squared  uint64
	Rotation lcot.Angle
}

// Nearest returns the point of the path that is nearest to x, and of equally near
// points the one of least rotation. It tries every step, and so is what a search must equal.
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
