package lcot

import (
	"math"

	"github.com/lcotdb/lcotdb/internal/kernel"
)

// phases is how many times finer than an embedding a Sieve is.
const phases = 16

// A Sieve bounds the continuous distance from one measure to others from below,
// by their embeddings alone. The bound is tighter than [Space.Distance] less both
// residuals, because the Sieve keeps its own measure in finer detail. Fill one
// with [Space.SieveInto]; it may then be read concurrently.
type Sieve struct {
	// For each of the phases in turn, the map's mean over that part of each span,
	// as a displacement from the centre of the whole span.
	vectors  []uint16
	fine     []uint16
	residual Angle
	step     Angle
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
	dst.step = s.step / Angle(math.Sqrt(phases))
}

// Bound returns a distance that the continuous LCOT from the sieve's measure to
// e's is not below. E must come from the same space.
func (s *Sieve) Bound(e Embedding) Angle {
	width := len(e.Vector)
	if len(s.vectors) != phases*width {
		return 0
	}
	var squared uint64
	for phase := range phases {
		squared += kernel.Distance(e.Vector, s.vectors[phase*width:])
	}
	return max(0, s.step*Angle(math.Sqrt(float64(squared)))-s.residual-e.Residual)
}
