package index

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A capsule is all the points within the distance stray of a line. It encloses the sketches
// of the stretch of a curve under one chord, at one shift. Its distances are in the sketches' units.
type capsule struct {
	line          kernel.Line
	length, stray float64
	chord, shift  int
	halves        int // the index of the first of two smaller capsules, or 0 until needed
}

// resetCapsules makes the capsules of the root chord, each of which ends where the next begins.
func (w *curveWalker) resetCapsules() {
	width := w.tree.width
	w.capsules = w.capsules[:0]
	w.strays = append(w.strays[:0], make([]float64, len(w.Chords))...)
	w.isLifted = append(w.isLifted[:0], make([]bool, len(w.Vertices))...)
	w.lifted = slices.Grow(w.lifted[:0], 4*width*len(w.Vertices))
	from := w.sketch(0, 0)
	for shift := range width {
		to := w.sketch(0, (shift+1)%width)
		w.addCapsule(0, shift, from, to)
		from = to
	}
}

// sketch returns the sketch of a vertex after a shift.
func (w *curveWalker) sketch(vertex, shift int) sketch.Point {
	size := 4 * w.tree.width
	lifted := sketch.Lifted(w.lifted[size*vertex : size*(vertex+1)])
	if !w.isLifted[vertex] {
		w.isLifted[vertex] = true
		sketch.Lift(lifted, w.Vertex(vertex, 0))
	}
	return lifted.Shifted(shift, w.tree.axes)
}

// addCapsule takes the sketches of the chord's ends. The polyline strays from the chord,
// and the chord's sketches bend away from the line between those two.
func (w *curveWalker) addCapsule(chord, shift int, from, to sketch.Point) {
	if c := &w.Chords[chord]; c.IsGap() {
		to = from
	} else if w.strays[chord] == 0 {
		w.strays[chord] = w.tree.gain * (c.Deviation + sketch.Sagitta(w.Vertex(c.From, 0), w.Vertex(c.To, 0)))
	}
	w.capsules = append(w.capsules, capsule{stray: w.strays[chord], chord: chord, shift: shift})
	added := &w.capsules[len(w.capsules)-1]
	added.length = math.Sqrt(added.line.Set((*[sketch.Axes]int16)(&from), (*[sketch.Axes]int16)(&to)))
}

// split returns the first of the two halves of capsule i. It may move the capsules.
func (w *curveWalker) split(i int) int {
	if whole := &w.capsules[i]; whole.halves == 0 {
		chord := &w.Chords[whole.chord]
		between := w.sketch(w.Chords[chord.Left].To, whole.shift)
		whole.halves = len(w.capsules)
		w.addCapsule(chord.Left, whole.shift, whole.line.From, between)
		w.addCapsule(chord.Right, whole.shift, between, whole.line.To)
	}
	return w.capsules[i].halves
}
