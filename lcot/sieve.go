package lcot

import (
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// phases is how many times finer than an embedding a Sieve is.
const phases = 16

// A Sieve holds lower bounds on the continuous LCOT from one measure to others,
// of which it needs only the embeddings. The bounds are far tighter than
// [Space.Distance] less both residuals. Fill one with [Space.SieveInto]; it may
// then be read concurrently.
type Sieve struct {
	// Each span is cut into equal parts, called phases. There is a vector for each
	// phase, of the map's mean displacement there from the centre of the whole span.
	vectors  []uint16
	fine     []uint16
	residual Angle

	// The plain vector, and a mask that is zero where a span is steep.
	vector, smooth []uint16

	step Angle
}

// SieveInto overwrites dst with the sieve of a map from this space. It does not
// allocate once dst has grown. The sieve of an empty map rules nothing out.
func (s *Space) SieveInto(dst *Sieve, m *Map) {
	if len(m.pieces) == 0 {
		dst.vectors = dst.vectors[:0]
		return
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	w.pieces = append(w.pieces[:0], m.pieces...)
	dst.fine, dst.vectors = resize(dst.fine, phases*s.width), resize(dst.vectors, phases*s.width)
	residual := math.Sqrt(w.quantize(dst.fine))
	for phase := range phases {
		offset := uint16(int(math.Round(levels * ((float64(phase)+0.5)/phases - 0.5) / float64(s.width))))
		for j := range s.width {
			dst.vectors[phase*s.width+j] = dst.fine[j*phases+phase] + offset
		}
	}
	dst.residual = s.unfold(residual + 0.5/levels) // the offsets are rounded
	dst.step = s.step

	dst.vector, dst.smooth = resize(dst.vector, s.width), resize(dst.smooth, s.width)
	w.quantize(dst.vector)
	low := m.pieces[0].value
	for j := range dst.smooth {
		high := m.pieces[0].value + 1
		if end := float64(j+1) / float64(s.width); j+1 < s.width {
			high = m.pieces[m.pieces.find(end)].at(end)
		}
		if dst.smooth[j] = math.MaxUint16; high-low > 1.0/3 {
			dst.smooth[j] = 0
		}
		low = high
	}
}

// RulesOut reports whether the continuous LCOT from the sieve's measure to e's is
// sure to exceed radius. E must come from the same space.
func (s *Sieve) RulesOut(e Embedding, radius Angle) bool {
	return len(s.vectors) == phases*len(e.Vector) && (s.smoothBound(e.Vector) > radius || s.fineBound(e) > radius)
}

// fineBound is the triangle inequality, in which the sieve's finer vectors leave
// little residual on its side.
func (s *Sieve) fineBound(e Embedding) Angle {
	var squared uint64
	for phase := range phases {
		squared += kernel.Distance(e.Vector, s.vectors[phase*len(e.Vector):])
	}
	return s.step*Angle(math.Sqrt(float64(squared)/phases)) - s.residual - e.Residual
}

// smoothBound needs no residual. Where neither map rises by over a third of a turn
// within a span, their difference strays from its mean by at most that. If the
// mean is under a sixth, nothing wraps, and the mean square is at least the
// square of the mean. A map rises by one turn in all, so the other measure has at
// most two steeper spans; the two largest terms are dropped for them.
func (s *Sieve) smoothBound(vector []uint16) Angle {
	var sum, largest, second uint64
	own, smooth := s.vector[:len(vector)], s.smooth[:len(vector)]
	for j, x := range vector {
		d := int64(int16((x - own[j]) & smooth[j]))
		term := uint64(d * d)
		if term > levels/7*(levels/7) { // too far off to be sure that nothing wraps
			term = 0
		}
		sum += term
		largest, second = max(largest, term), max(second, min(largest, term))
	}
	// Rounding moved each difference by at most one level.
	return s.step * Angle(math.Sqrt(float64(sum-largest-second))-math.Sqrt(float64(len(vector))))
}
