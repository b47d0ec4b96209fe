// Package rotation holds the geometry of searches that rotate the query. As a
// measure rotates, its vector traces a closed curve. A [Path] follows that curve for
// the embedded distance at any rotation, and [Balls] enclose it for the bounds of
// searches by true transport. Both cover it with probes for an index.
//
// Distances here are those of package index: roots of sums of squared differences
// of 16-bit coordinates. The reference must be uniform.
package rotation

import (
	"math"
	"slices"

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
	chords   []chord  // a binary tree, whose root is the first
	cover    []int
}

type vertex struct {
	phase  float64 // its rotation, in steps
	offset int     // in vectors
	sum    int     // of its coordinates, as wrapError gives it
	joined bool    // to the vertex before; an embedding can jump as its measure rotates
	along  float64 // the length of the path up to it
}

// A chord joins two vertices, and stands for the path between them.
type chord struct {
	from, to    int
	squared     float64 // its length, squared
	deviation   float64 // of the path from it; infinite if that is not known
	left, right int     // its halves in Path.chords, or 0 if its ends are neighbours
}

const (
	// A step is cut in three at least minDepth times. After maxDepth times, what
	// remains of it is under a level.
	minDepth, maxDepth = 1, 8

	// straightness is how many levels, as a root mean square, a vertex may lie from
	// the chord between its neighbours. The path strays by up to twice that, at a kink.
	straightness = 2
)

// Reset makes p the path of an orbit from this space, reusing its memory.
func (p *Path) Reset(space *lcot.Space, orbit *lcot.Orbit) {
	*p = Path{space: space, width: space.Width(), vertices: p.vertices[:0], vectors: p.vectors[:0], chords: p.chords[:0], cover: p.cover}
	first := p.embed(orbit, 0)
	last := vertex{phase: 1, offset: len(p.vectors), sum: first.sum}
	p.vectors = append(append(p.vectors, p.vector(first, 1)...), p.vector(first, 1)...)
	p.vertices = append(p.vertices, first)
	p.trace(orbit, first, last, 0)
	p.addChord(0, len(p.vertices)-1)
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
func (p *Path) vector(v vertex, steps int) []uint16 {
	return p.vectors[v.offset+p.width-steps:][:p.width]
}

// trace adds the vertices after a, up to b. It tests two points between them, since
// the middle of an S-shaped piece can lie on its chord.
func (p *Path) trace(orbit *lcot.Orbit, a, b vertex, depth int) {
	third := (b.phase - a.phase) / 3
	first, second := p.embed(orbit, a.phase+third), p.embed(orbit, b.phase-third)
	straight := depth >= minDepth && p.isStraight(a, first, second) && p.isStraight(first, second, b)
	if !straight && depth < maxDepth {
		p.trace(orbit, a, first, depth+1)
		p.trace(orbit, first, second, depth+1)
		p.trace(orbit, second, b, depth+1)
		return
	}
	for _, v := range [...]vertex{first, second, b} {
		before := p.vertices[len(p.vertices)-1]
		squared := float64(kernel.Distance(p.vector(before, 0), p.vector(v, 0)))
		v.joined, v.along = straight || squared <= float64(16*p.width), before.along+math.Sqrt(squared)
		p.vertices = append(p.vertices, v)
	}
}

func (p *Path) isStraight(a, middle, b vertex) bool {
	// The mean of a steep span can run round the whole circle within a tiny rotation.
	// The vectors on either side hide that, but their sums show it.
	if bend := a.sum + b.sum - 2*middle.sum; max(bend, -bend) > levels/4 {
		return false
	}
	from, to := p.vector(a, 0), p.vector(b, 0)
	var bends int64
	for j, x := range p.vector(middle, 0) {
		bend := int64(int16(x-from[j])) - int64(int16(to[j]-x))
		bends += bend * bend
	}
	return bends <= int64(4*straightness*straightness*p.width)
}

// addChord adds the chord between two vertices, and all those below it.
func (p *Path) addChord(from, to int) int {
	a, b := p.vertices[from], p.vertices[to]
	first, last := p.vector(a, 0), p.vector(b, 0)
	c := chord{from: from, to: to, squared: float64(kernel.Distance(first, last))}
	index := len(p.chords)
	p.chords = append(p.chords, c)

	// Split at a jump, or else at half the length.
	split, between := from+1, p.vertices[from+1:to+1]
	if jump := slices.IndexFunc(between, func(v vertex) bool { return !v.joined }); jump >= 0 {
		c.deviation, split = math.Inf(1), min(split+jump, to-1)
	} else {
		for split < to-1 && 2*p.vertices[split].along < a.along+b.along {
			split++
		}
		if b.along == a.along {
			split = (from + to) / 2
		}
		if to > from+1 && b.along-a.along >= levels/2 { // coordinates may wrap
			c.deviation = math.Inf(1)
		}
	}
	if to > from+1 {
		// The distance from a chord is convex, so it is greatest at a vertex.
		for i := from + 1; i < to && !math.IsInf(c.deviation, 1); i++ {
			v := p.vector(p.vertices[i], 0)
			_, squared := c.project(kernel.Distance(v, first), kernel.Distance(v, last))
			c.deviation = max(c.deviation, math.Sqrt(squared))
		}
		c.left, c.right = p.addChord(from, split), p.addChord(split, to)
	}
	p.chords[index] = c
	return index
}

// project finds the point of c that is nearest to a vector, given the vector's
// squared distances from its ends. It returns how far along c that is, and the
// squared distance, by the law of cosines. Where differences wrap, the result is a
// lower bound: a wrapped square is the least of several parabolas.
func (c *chord) project(fromFirst, fromLast uint64) (share, squared float64) {
	a, b := float64(fromFirst), float64(fromLast)
	switch along := (a - b + c.squared) / 2; {
	case along <= 0:
		return 0, a
	case along >= c.squared:
		return 1, b
	default:
		share = along / c.squared
		return share, max(a-float64(share*along), 0)
	}
}
