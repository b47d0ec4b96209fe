package kernel

// A Line is the straight line between two points of 16 coordinates.
type Line struct {
	From, To [16]int16
	Middle   [16]int16 // rounded down

	squared            int32   // its length, squared
	whole, halfInverse float32 // that as a float, and half its inverse
}

// Set makes l the line between two points that are under 2^15 apart. It returns the
// square of its length.
func (l *Line) Set(from, to *[16]int16) float64 {
	var squared int32
	for i, x := range from {
		d := int32(to[i]) - int32(x)
		l.Middle[i], squared = x+int16(d>>1), squared+d*d
	}
	l.From, l.To, l.squared = *from, *to, squared
	l.whole, l.halfInverse = float32(squared), 0.5/float32(max(squared, 1))
	return float64(squared)
}

// LineError bounds the error of a squared distance from [Line.Points], as a share of the
// greatest squared distance between the point and the line's two ends.
const LineError = 0x1p-20

// Points is [Boxes] for a block of points, measured from the line. They must
// be under 2^15 from its ends. Every version rounds its floats alike.
func (l *Line) Points(block []byte, limit float32, squares *[Lanes]float32) uint16 {
	return linePoints(l, (*[8 * RowBytes]byte)(block), limit, squares)
}

func linePointsGo(l *Line, block *[8 * RowBytes]byte, limit float32, squares *[Lanes]float32) (mask uint16) {
	var first, last [Lanes]uint32
	points(l.From[:], block[:], 0, &first)
	points(l.To[:], block[:], 0, &last)
	for lane := range squares {
		// This is the law of cosines. The conversions forbid a fused multiply-add.
		twiceDot := float32(int32(first[lane]-last[lane]) + l.squared)
		share := min(max(twiceDot*l.halfInverse, 0), 1)
		squares[lane] = float32(int32(first[lane])) - float32(share*(twiceDot-float32(share*l.whole)))
		if squares[lane] <= limit {
			mask |= 1 << lane
		}
	}
	return mask
}

// NearestOnLine finds the point of the line between two vectors that is nearest to a
// third. It takes the squares of the line's length and of the third's distances from
// its ends. It returns how far along the line that point is, and the squared distance,
// by the law of cosines. Where differences wrap, the result is a lower bound: a wrapped
// square is the least of several parabolas.
func NearestOnLine(length float64, fromFirst, fromLast uint64) (share, squared float64) {
	a, b := float64(int64(fromFirst)), float64(int64(fromLast))
	switch along := (a - b + length) / 2; {
	case along <= 0:
		return 0, a
	case along >= length:
		return 1, b
	default:
		share = along / length
		return share, a - float64(share*along)
	}
}
