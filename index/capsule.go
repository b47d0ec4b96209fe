package index

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A capsule holds the sketches of what one chord of a curve stands for, at one shift.
// They are within stray of a line. Its distances are in the sketches' units.
type capsule struct {
	line          kernel.Line
	length, stray float64
	chord, shift  int
	halves        int // the index of the first of two smaller capsules, or 0 until needed
}

// A capsuleSet makes a curve's capsules for one tree, each when it is first needed.
type capsuleSet struct {
	Curve
	tree     *Tree
	capsules []capsule // the first are the root chord's, by shift
	strays   []float64 // for each chord, or 0 until needed

	// A vertex is prepared by storing it twice over, so that its shifts are slices, and
	// lifting it.
	prepared []bool
	twice    []uint16
	lifted   []int16
}

func (s *capsuleSet) reset(t *Tree, c *Curve) {
	s.tree, s.Curve, s.capsules = t, *c, s.capsules[:0]
	s.strays = append(s.strays[:0], make([]float64, len(c.Chords))...)
	s.prepared = append(s.prepared[:0], make([]bool, len(c.Vertices))...)
	s.twice = slices.Grow(s.twice[:0], 2*t.width*len(c.Vertices))
	s.lifted = slices.Grow(s.lifted[:0], 4*t.width*len(c.Vertices))
	first := s.sketch(0, 0)
	for shift, from := 0, first; shift < t.width; shift++ {
		to := first
		if shift+1 < t.width {
			to = s.sketch(0, shift+1)
		}
		s.add(0, shift, from, to)
		from = to
	}
	s.sketch(len(c.Vertices)-1, 0) // to prepare it
}

// sketch returns that of a shifted vertex, which it prepares.
func (s *capsuleSet) sketch(vertex, shift int) sketch.Point {
	width := s.tree.width
	lifted := sketch.Lifted(s.lifted[4*width*vertex : 4*width*(vertex+1)])
	if !s.prepared[vertex] {
		s.prepared[vertex] = true
		sketch.Lift(lifted, s.Vertices[vertex])
		copy(s.vector(vertex, width), s.Vertices[vertex])
		copy(s.vector(vertex, 0), s.Vertices[vertex])
	}
	return lifted.Shifted(shift, s.tree.axes)
}

// vector returns a prepared vertex after a shift.
func (s *capsuleSet) vector(vertex, shift int) []uint16 {
	end := 2*s.tree.width*(vertex+1) - shift
	return s.twice[end-s.tree.width : end]
}

func (s *capsuleSet) add(chord, shift int, from, to sketch.Point) {
	if c := &s.Chords[chord]; c.isGap() {
		to = from
	} else if s.strays[chord] == 0 {
		s.strays[chord] = s.tree.gain * (c.Deviation + sketch.Sagitta(s.Vertices[c.From], s.Vertices[c.To]))
	}
	s.capsules = append(s.capsules, capsule{stray: s.strays[chord], chord: chord, shift: shift})
	added := &s.capsules[len(s.capsules)-1]
	added.length = math.Sqrt(added.line.Set((*[sketch.Axes]int16)(&from), (*[sketch.Axes]int16)(&to)))
}

func (s *capsuleSet) canSplit(c *capsule) bool { return s.Chords[c.chord].Left != 0 }

// split returns the first of the two halves of capsule i. It may move the capsules.
func (s *capsuleSet) split(i int) int {
	if whole := &s.capsules[i]; whole.halves == 0 {
		chord := &s.Chords[whole.chord]
		between := s.sketch(s.Chords[chord.Left].To, whole.shift)
		whole.halves = len(s.capsules)
		s.add(chord.Left, whole.shift, whole.line.From, between)
		s.add(chord.Right, whole.shift, between, whole.line.To)
	}
	return s.capsules[i].halves
}
