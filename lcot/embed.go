package lcot

import (
	"math"
	"sync"
)

// An Embedding is a measure reduced to a fixed number of coordinates. The caller
// owns it, and it has meaning only in the [Space] that made it.
type Embedding struct {
	// Vector holds the map's mean displacement over equal shares of the
	// reference's mass, in 65,536ths of the space's period.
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
	areas  []float64 // the map's integral up to the start of each piece
	owners []int32   // for each edge of the grid, the last piece to start since the edge before
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

const (
	// levels is the number of values that a coordinate takes in one turn.
	levels = 1 << 16
	// farSide is the gap beyond which the other way round is shorter. The margin
	// keeps rounding from deciding the way between antipodal atoms.
	farSide = 0.5 + 1e-9
	// roundingAllowance, for each piece and coordinate, covers the rounding in the
	// sums that make a squared residual. Their terms are below 8.
	roundingAllowance = 0x1p-47
)

// quantize fills vector with the mean displacement of w's map over each of
// len(vector) equal spans of mass, and returns a bound on the squared residual.
//
// A span's mean is a difference of the map's integral, so no loop here asks
// whether a piece or a span ends first: the CPU would guess wrong half the time.
// Only a span in which the map rises by over half a turn has to be wrapped, and
// since the map rises by one turn in all, there is at most one.
func (w *workspace) quantize(vector []uint16) float64 {
	squares := w.integrate(len(vector))
	pieces, areas, owners := w.pieces, w.areas[:len(w.pieces)], w.owners[1:][:len(vector)]
	spans := float64(len(vector))
	width := 1 / spans

	var steep span
	var index, area, crossTerms float64
	owner, value := 0, pieces[0].value
	for j := range vector {
		owner += max(int(owners[j])-owner, 0)
		p := &pieces[owner]
		into := float64((index+1)*width) - p.start
		endValue := p.value + float64(p.slope*into)
		endArea := areas[owner] + float64(into*(p.value+endValue))/2
		mean := float64((endArea - area) * spans)

		var level float64
		vector[j], level = coordinate(mean, float64((index+0.5)*width))
		crossTerms += float64(level * (level - 2*mean))
		if endValue-value > farSide {
			steep = span{j, index * width, (index + 1) * width, level}
		}
		index, area, value = index+1, endArea, endValue
	}
	squares += float64(crossTerms * width)
	if steep.end > 0 {
		squares += steep.rewrap(pieces, vector)
	}
	return max(squares, 0) + float64(float64(len(pieces)+len(vector))*roundingAllowance)
}

// integrate fills w.areas and w.owners, and returns the integral of the square
// of the map.
func (w *workspace) integrate(spans int) float64 {
	w.areas, w.owners = resize(w.areas, len(w.pieces)), resize(w.owners, spans+1)
	pieces, areas, owners := w.pieces, w.areas, w.owners
	clear(owners)
	var area, squares float64
	for i, next := range pieces[1:] {
		p := &pieces[i]
		areas[i] = area
		owners[spans-int((1-p.start)*float64(spans))] = int32(i)
		length := next.start - p.start
		rise := float64(p.slope * length)
		area += float64(length * (p.value + rise/2))
		squares += float64(length * (float64(3*p.value*(p.value+rise)) + float64(rise*rise)))
	}
	return squares / 3
}

// coordinate rounds the displacement from centre to mean. It returns that, and
// the mean that it stands for.
func coordinate(mean, centre float64) (uint16, float64) {
	steps := nearest((mean - centre) * levels)
	return uint16(int32(steps)), centre + steps/levels
}

// A span is the share of mass that one coordinate describes.
type span struct {
	index      int
	start, end float64
	level      float64 // the map's plain mean, as rounded
}

// rewrap replaces the span's coordinate by a mean that takes the short way round
// from the map's value at its centre. It returns the change in squared residual.
func (s span) rewrap(c curve, vector []uint16) float64 {
	first := c.find(s.start)
	centre := (s.start + s.end) / 2
	anchor := c[c.find(centre)].at(centre)

	var area float64
	for i := first; c[i].start < s.end && i < len(c)-1; i++ {
		length, low, rise := s.clip(c, i)
		low -= anchor
		area += float64(length * (low + rise/2 - shareAbove(low, rise) + shareAbove(-low-rise, rise)))
	}
	var level float64
	vector[s.index], level = coordinate(anchor+area/(s.end-s.start), centre)

	var change float64
	for i := first; c[i].start < s.end && i < len(c)-1; i++ {
		length, low, rise := s.clip(c, i)
		plain := float64(3*(low-s.level)*(low-s.level+rise)) + float64(rise*rise)
		change += float64(length * (wrappedSquares(low-level, rise) - plain))
	}
	return change / 3
}

// clip describes the part of piece i that lies within the span.
func (s span) clip(c curve, i int) (length, low, rise float64) {
	start := max(c[i].start, s.start)
	length = min(c[i+1].start, s.end) - start
	return length, c[i].at(start), float64(c[i].slope * length)
}

// shareAbove returns how much of the run from low to low+rise is past farSide.
func shareAbove(low, rise float64) float64 {
	switch {
	case low > farSide:
		return 1
	case low+rise > farSide:
		return (low + rise - farSide) / rise
	}
	return 0
}
