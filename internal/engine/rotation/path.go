// Package rotation holds the geometry of searches that rotate the query. As a
// measure rotates, its vector traces a closed curve. A [Path] follows that curve for
// the embedded distance at any rotation, and [Balls] enclose it for the bounds of
// searches by true transport.
//
// Distances here are those of package index: roots of sums of squared differences
// of 16-bit coordinates. The reference must be uniform.
package rotation

import (
	"context"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/curve"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// levels is the number of values that a coordinate takes in one period.
const levels = 1 << 16

// A Path is a polyline through the vectors of a measure at every rotation, true to
// a few levels in each coordinate. The embedded distance at any rotation is the
// distance to this polyline.
//
// Rotating by one step, a period over the number of coordinates, only shifts a
// vector cyclically. So a Path holds the vertices of the first step alone.
type Path struct {
	space    *lcot.Space
	width    int
	vertices []vertex // in order of rotation
	vectors  []uint16 // each twice over, so that its cyclic shifts are slices
	curve    curve.Curve

	// These buffers are kept only so that their memory is reused.
	cover []int
	jumps []lcot.Angle
	stops []float64
}

type vertex struct {
	phase  float64 // its rotation, in steps
	offset int     // in vectors
	sum    int     // of its coordinates, as wrapError gives it
	joined bool    // to the vertex before, with no gap; a wrapped mean can jump as the measure rotates
	along  float64 // the length of the path up to it

	fromEnds [2]uint64 // its squared distances from the ends of the chord that is being added
}

const (
	// Only a piece that is this short, in steps, may be taken as straight.
	longestPiece = 0.5

	// One that is this short is cut in three a last time. What still does not meet is a gap.
	shortestPiece = 1.0 / 6500

	// straightness is how many levels, as a root mean square, a vertex may lie from
	// the chord between its neighbours. The path strays by up to twice that, at a kink.
	straightness = 2
)

// Reset makes p the path of an orbit from this space, reusing its memory. That takes
// seconds for the largest measures, so it stops, and leaves p unusable, if ctx ends.
func (p *Path) Reset(ctx context.Context, space *lcot.Space, orbit *lcot.Orbit) error {
	p.space, p.width = space, space.Width()
	p.vertices, p.vectors = p.vertices[:0], p.vectors[:0]
	first := p.embed(orbit, 0)
	last := vertex{phase: 1, offset: len(p.vectors), sum: first.sum}
	p.vectors = append(append(p.vectors, p.vector(&first, 1)...), p.vector(&first, 1)...)
	p.vertices = append(p.vertices, first)
	for _, phase := range p.findStops(orbit, max(first.sum, -first.sum) > p.width) {
		p.trace(ctx, orbit, p.vertices[len(p.vertices)-1], p.embed(orbit, phase))
	}
	p.trace(ctx, orbit, p.vertices[len(p.vertices)-1], last)
	if err := ctx.Err(); err != nil {
		return err
	}
	p.buildCurve()
	return nil
}

// Curve returns the path for a search of an index. It is valid until the next Reset.
func (p *Path) Curve() *curve.Curve { return &p.curve }

// findStops returns, in order, phases that trace would need many vertices to find. They
// affect only the speed. The path has a kink where a jump of the map crosses the edge of a
// span. If the map has a steep span, the path can also have a gap where a jump crosses the
// centre, about which a mean is wrapped, so there is a stop on each side of that.
func (p *Path) findStops(orbit *lcot.Orbit, isSteep bool) []float64 {
	const leastJump, aside = 1.0 / 8, 0.49 * shortestPiece
	p.jumps, p.stops = orbit.AppendJumps(p.jumps[:0], leastJump), p.stops[:0]
	pastEdge := []float64{0, 0.5 - aside, 0.5 + aside}
	if !isSteep {
		pastEdge = pastEdge[:1]
	}
	for _, rotation := range p.jumps {
		for _, past := range pastEdge {
			phase := float64(rotation/p.angle(1)) + past
			if phase -= math.Floor(phase); phase > 0 && phase < 1 {
				p.stops = append(p.stops, phase)
			}
		}
	}
	slices.Sort(p.stops)
	return slices.Compact(p.stops)
}

func (p *Path) embed(orbit *lcot.Orbit, phase float64) vertex {
	offset := len(p.vectors)
	p.vectors = slices.Grow(p.vectors, 2*p.width)[:offset+p.width]
	vector := p.vectors[offset:]
	orbit.Vector(vector, p.angle(phase))
	p.vectors = append(p.vectors, vector...)
	return vertex{phase: phase, offset: offset, sum: wrapError(vector)}
}

func (p *Path) angle(steps float64) lcot.Angle {
	return p.space.Period() * lcot.Angle(steps) / lcot.Angle(p.width)
}

// vector returns the vector of a vertex after a further rotation by whole steps.
func (p *Path) vector(v *vertex, steps int) []uint16 {
	return p.vectors[v.offset+p.width-steps:][:p.width]
}

func (p *Path) squared(a, b *vertex) uint64 { return kernel.Distance(p.vector(a, 0), p.vector(b, 0)) }

// trace adds the vertices after a, up to b. It tests two points between them, since
// the middle of an S-shaped piece can lie on its chord.
func (p *Path) trace(ctx context.Context, orbit *lcot.Orbit, a, b vertex) {
	if ctx.Err() != nil {
		return
	}
	length := b.phase - a.phase
	v := [...]vertex{a, p.embed(orbit, a.phase+length/3), p.embed(orbit, b.phase-length/3), b}
	squares := [...]uint64{p.squared(&v[0], &v[1]), p.squared(&v[1], &v[2]), p.squared(&v[2], &v[3])}
	straight := length <= longestPiece && p.isStraight(v[:3], squares[0]+squares[1]) && p.isStraight(v[1:], squares[1]+squares[2])
	for i, squared := range squares {
		if next := v[i+1]; straight || length <= shortestPiece {
			next.joined = straight || squared <= uint64(16*p.width)
			next.along = p.vertices[len(p.vertices)-1].along + math.Sqrt(float64(squared))
			p.vertices = append(p.vertices, next)
		} else {
			p.trace(ctx, orbit, v[i], next)
		}
	}
}

// isStraight tests three vertices, given the middle one's squared distances from the
// other two, added up.
func (p *Path) isStraight(v []vertex, squares uint64) bool {
	// The mean of a steep span can run round the whole circle within a tiny rotation.
	// The vectors on either side hide that, but their sums show it.
	if bend := v[0].sum + v[2].sum - 2*v[1].sum; max(bend, -bend) > levels/4 {
		return false
	}
	// The parallelogram law gives the square of the bend, or more if differences wrap.
	return 2*squares <= p.squared(&v[0], &v[2])+uint64(4*straightness*straightness*p.width)
}
