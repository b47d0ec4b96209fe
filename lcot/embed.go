package lcot

import (
	"math"
	"sync"
)

// An Embedding is a measure reduced to a fixed number of coordinates. The caller
// owns it, and it has meaning only in the [Space] that made it.
type Embedding struct {
	// Vector holds the map's mean displacement over equal shares of the
	// reference's mass, in 65,536ths of the space's period. With several cells it
	// holds each cell's coordinates instead.
	Vector []uint16
	// Residual bounds what Vector leaves out: [Space.Distance] and [Space.Exact]
	// never differ by more than the sum of the two residuals.
	Residual Angle
	// Shift is the paper's α, which lets [Space.MapInto] skip solving for it.
	Shift float64
}

// Embed returns the embedding of m. It has the same bits on every CPU.
func (s *Space) Embed(m Measure) (Embedding, error) {
	var e Embedding
	err := s.EmbedInto(&e, m)
	return e, err
}

// EmbedInto is like [Space.Embed], but overwrites e. It does not allocate once
// e.Vector has the capacity.
func (s *Space) EmbedInto(e *Embedding, m Measure) error {
	if err := s.Check(m); err != nil {
		return err
	}
	s.embed(e, m)
	return nil
}

func (s *Space) embed(e *Embedding, m Measure) {
	e.Vector = resize(e.Vector, s.width)
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	if s.config.Cells > 1 {
		e.Residual, e.Shift = 0, 0
		s.embedCells(e.Vector, m, w)
		return
	}
	e.Shift = s.solve(&w.Map, m, 2)
	e.Residual = s.unfold(math.Sqrt(w.quantize(e.Vector)))
}

// A workspace is the scratch memory of one embedding.
type workspace struct {
	Map
	areas      []float64 // the map's integral up to the start of each piece
	edgePieces []int32   // the piece that holds each edge between spans
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}
