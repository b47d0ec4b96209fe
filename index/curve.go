package index

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A Curve is a search for the vectors near a closed curve: a polyline and all its
// cyclic shifts. A shift moves each coordinate on by so many places.
type Curve struct {
	Vertices [][]uint16 // the last is the first, shifted by one
	Chords   []Chord    // a binary tree, whose first chord joins those two
	Visitor  CurveVisitor

	// Allowed, unless nil, limits the search to some slots.
	Allowed SlotSet
}

// A Chord joins two vertices the short way round in each coordinate, and stands for
// the polyline between them.
type Chord struct {
	From, To int
	Squared  float64 // the distance between them, squared

	// Deviation is the most that the polyline strays from the chord, or infinity if that
	// is not known. An infinite one without halves is a gap, which stands for From alone.
	Deviation float64

	// Left and Right are the chord's halves, or 0 if it has none.
	Left, Right int
}

func (c *Chord) isGap() bool { return c.Left == 0 && math.IsInf(c.Deviation, 1) }

// A CurveVisitor collects the results of a search along a [Curve].
type CurveVisitor interface {
	// Reach is as for a [Visitor].
	Reach() float64

	// Visit is called with slots that may be within the pruning radius of the part of
	// the polyline that a chord stands for, after a shift. Between them, the calls for a
	// slot cover all of the curve that is so near it. The result is as for a [Visitor].
	Visit(slot, chord, shift int) (wantsDuplicates bool)
}

// SearchCurve is [Tree.Search] for a curve.
func (t *Tree) SearchCurve(ctx context.Context, c *Curve) error {
	misfits := func(vertex []uint16) bool { return len(vertex) != t.width }
	if len(c.Chords) == 0 || slices.ContainsFunc(c.Vertices, misfits) || c.Allowed != nil && len(c.Allowed) < ceilDiv(t.count, 64) {
		return fmt.Errorf("index: the curve does not fit a tree of %d vectors of width %d", t.count, t.width)
	}
	if t.isFlat() || t.hasCodes || c.Allowed.hasAtMost(t.count/256) { // there are no sketches to test, or no need
		return t.Search(ctx, c.appendProbes(nil, 0)...)
	}
	w := curveWalkers.Get().(*curveWalker)
	w.walk(ctx, t, c)
	curveWalkers.Put(w)
	return ctx.Err()
}

// A chordVisitor is the Visitor of a probe at the middle of a chord.
type chordVisitor struct {
	curve        CurveVisitor
	chord, shift int
	extent       float64 // how far from the probe the polyline can be
}

func (v *chordVisitor) Reach() float64 { return v.curve.Reach() + v.extent }

func (v *chordVisitor) Visit(slot int, _ uint64) bool { return v.curve.Visit(slot, v.chord, v.shift) }

// appendProbes appends probes that cover what chord i stands for, at every shift.
func (c *Curve) appendProbes(probes []Probe, i int) []Probe {
	const longest = 1 << 16 / 16 // as a root mean square; this affects only the speed
	chord := &c.Chords[i]
	from, to, deviation := c.Vertices[chord.From], c.Vertices[chord.To], chord.Deviation
	if chord.isGap() {
		to, deviation = from, 0
	}
	width, length := len(from), math.Sqrt(float64(kernel.Distance(from, to)))
	unit := math.Sqrt(float64(width)) // which also covers the rounding of the middle
	if chord.Left != 0 && length+2*deviation > longest*unit {
		return c.appendProbes(c.appendProbes(probes, chord.Left), chord.Right)
	}
	middle, visitors := make([]uint16, 2*width), make([]chordVisitor, width)
	for j, x := range from {
		middle[j] = x + uint16(int16(to[j]-x)/2)
		middle[width+j] = middle[j]
	}
	for shift := range visitors {
		visitors[shift] = chordVisitor{c.Visitor, i, shift, length/2 + deviation + unit}
		probes = append(probes, Probe{Vector: middle[width-shift:][:width], Visitor: &visitors[shift], Allowed: c.Allowed})
	}
	return probes
}
