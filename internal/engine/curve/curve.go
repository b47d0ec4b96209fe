// Package curve describes a search for the vectors near a closed curve. Package rotation
// makes the curves and package index searches along them, without exporting either.
//
// Distances are those of package index: roots of sums of squared 16-bit differences.
package curve

import "math"

// A Curve is a polyline and all its cyclic shifts. A shift moves each coordinate on by so
// many places. The polyline may have gaps.
type Curve struct {
	// Each vertex is stored twice, end to end, so that any shift of it is a slice. The
	// last vertex is the first one, shifted by one place.
	Vertices [][]uint16

	Chords []Chord // a binary tree, whose root is the first and stands for the whole polyline
	Extent float64 // no point of the polyline is further from either of its ends
}

// Vertex returns vertex i after a shift.
func (c *Curve) Vertex(i, shift int) []uint16 {
	twice := c.Vertices[i]
	return twice[len(twice)/2-shift : len(twice)-shift]
}

// A Chord joins two vertices the short way round in each coordinate, and stands for
// the polyline between them.
type Chord struct {
	From, To int
	Squared  float64 // the distance between them, squared

	// Deviation is the most that the polyline strays from the chord. It is infinite if the
	// polyline has a gap there, or is so long that its coordinates may wrap.
	Deviation float64

	// Left and Right are the chord's halves, or 0 if it joins neighbouring vertices.
	Left, Right int
}

// IsGap reports whether the chord's ends are neighbours that the polyline does not join.
// It then stands for From alone, since To begins the next chord.
func (c *Chord) IsGap() bool { return c.Left == 0 && math.IsInf(c.Deviation, 1) }

// A Visitor collects the results of a search along a curve. If a probe's visitor is
// one, index.Tree.Search looks round the curve, in place of the probe's vector.
type Visitor interface {
	// Curve returns the curve, whose vertices are as long as the probe's vector.
	Curve() *Curve

	// Reach is as for an index.Visitor.
	Reach() float64

	// VisitChord is called with slots that may be within the pruning radius of what a
	// chord stands for, after a shift. Between them, the calls for a slot cover all of
	// the curve that is so near it. The result is that of index.Visitor.Visit.
	VisitChord(slot, chord, shift int) (wantsDuplicates bool)
}
