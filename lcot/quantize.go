package lcot

import "math"

const (
	// levels is the number of values that a coordinate takes in one turn.
	levels = 1 << 16
	// farSide is the gap beyond which the other way round is shorter. The margin
	// keeps rounding from deciding the way between antipodal atoms.
	farSide = 0.5 + 1e-9
	// roundingAllowance, for each piece and coordinate, covers the rounding in the
	// sums that make a squared residual, and in those of an exact distance.
	roundingAllowance = 0x1p-47
)

// quantize fills vector with the mean displacement of w's map over each of
// len(vector) equal spans of mass, and returns a bound on the squared residual.
//
// A span's mean is a difference of the map's integral, so no loop here tests
// whether a piece or a span ends first, a branch that the CPU could not predict.
// The residual is ∫(T - m)² = ∫T² + ∫m(m - 2T), where m is the rounded mean.
func (w *workspace) quantize(vector []uint16) float64 {
	squares := w.integrate(len(vector))
	squares += w.average(vector)
	if steep, ok := w.steepSpan(); ok {
		squares += steep.rewrap(vector)
	}
	return max(squares, 0) + float64(float64(len(w.pieces)+len(vector))*roundingAllowance)
}

// integrate fills w.areas, and counts in w.edgePieces the pieces that start in each
// span. It returns ∫T².
func (w *workspace) integrate(spans int) float64 {
	w.areas, w.edgePieces = resize(w.areas, len(w.pieces)), resize(w.edgePieces, spans+1)
	pieces, areas, starts := w.pieces, w.areas[:len(w.pieces)], w.edgePieces
	clear(starts)
	var area, squares float64
	for i := 1; i < len(pieces); i++ {
		p := &pieces[i-1]
		areas[i-1] = area
		starts[spans-int((1-p.start)*float64(spans))]++
		length := pieces[i].start - p.start
		halfRise := float64(p.slope*length) / 2
		middle := p.value + halfRise
		area += float64(length * middle)
		squares += float64(length * (float64(middle*middle) + float64(halfRise*halfRise*(1.0/3))))
	}
	return squares
}

// average fills vector with plain means, and turns the counts in w.edgePieces into
// indexes. It returns ∫m(m - 2T).
func (w *workspace) average(vector []uint16) float64 {
	pieces, areas, edgePieces := w.pieces, w.areas[:len(w.pieces)], w.edgePieces[1:][:len(vector)]
	spans := float64(len(vector))
	width := 1 / spans
	current := w.edgePieces[0] - 1
	w.edgePieces[0] = current

	var count, area, total float64
	for j := range vector {
		current += edgePieces[j]
		edgePieces[j] = current
		count++
		end := float64(count * width)
		p := &pieces[current]
		into := end - p.start
		endArea := areas[current] + float64(into*(p.value+float64(p.slope*into)/2))
		mean := float64((endArea - area) * spans)
		area = endArea

		var level float64
		vector[j], level = coordinate(mean, end-width/2)
		total += float64(level * (level - 2*mean))
	}
	return float64(total * width)
}

// coordinate rounds the displacement from centre to mean. It returns that, and
// the mean that it stands for.
func coordinate(mean, centre float64) (uint16, float64) {
	const sixteenFractionBits = 3 << 35 // adding it rounds to a level, which lands in the lowest bits
	rounded := mean - centre + sixteenFractionBits
	return uint16(math.Float64bits(rounded)), centre + (rounded - sixteenFractionBits)
}

// A span is the share of mass that one coordinate describes.
type span struct {
	index      int
	start, end float64
	pieces     curve // those that overlap it, and one more
}

// steepSpan returns the span, if any, in which the map rises by over half a turn.
// The map rises by one turn in all, so such a span must hold the point where
// the map is half a turn above its start.
func (w *workspace) steepSpan() (s span, ok bool) {
	c, spans := w.pieces, len(w.edgePieces)-1
	s.index = min(int(c.rank(c[0].value+0.5)*float64(spans)), spans-1)
	s.start, s.end = float64(s.index)/float64(spans), float64(s.index+1)/float64(spans)
	first, last := w.edgePieces[s.index], w.edgePieces[s.index+1]
	s.pieces = c[first : last+2]
	return s, c[last].at(s.end)-c[first].at(s.start) > farSide
}

// rewrap replaces the span's plain mean by one that takes the short way round from
// the map's value at its centre. It returns the change in the squared residual.
func (s *span) rewrap(vector []uint16) float64 {
	centre, width := (s.start+s.end)/2, s.end-s.start
	anchor := s.pieces[s.pieces.find(centre)].at(centre)

	var area, squares, wrapped float64 // ∫T, ∫T², and the turns that wrapping adds to the first
	for i := range s.pieces[1:] {
		length, low, rise := s.clip(i)
		area += float64(length * (low + rise/2))
		squares += float64(length * (float64(low*(low+rise)) + float64(rise*rise*(1.0/3))))
		wrapped += float64(length * (shareBeyond(anchor-low, rise) - shareBeyond(low+rise-anchor, rise)))
	}
	plain := centre + float64(vector[s.index])/levels
	plain += nearest(area/width - plain)
	before := squares + float64(plain*(float64(plain*width)-2*area))

	var level, after float64
	vector[s.index], level = coordinate((area+wrapped)/width, centre)
	for i := range s.pieces[1:] {
		length, low, rise := s.clip(i)
		after += float64(length * wrappedSquares(wrap(low-level), rise))
	}
	return after/3 - before
}

// clip describes the part of piece i that lies within the span.
func (s *span) clip(i int) (length, low, rise float64) {
	p, end := s.pieces[i], s.pieces[i+1].start
	start := later(p.start, s.start)
	length = earlier(end, s.end) - start
	return length, p.at(start), float64(p.slope * length)
}

// shareBeyond returns the share of a straight piece that is over farSide from an
// anchor, given its rise and its greatest gap from the anchor.
func shareBeyond(gap, rise float64) float64 {
	switch beyond := gap - farSide; {
	case beyond <= 0:
		return 0
	case beyond < rise:
		return beyond / rise
	}
	return 1
}
