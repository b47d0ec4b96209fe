package lcot

import (
	"math"
	"unsafe"
)

// startBits returns the bits of p.start, which sort as it does. Every step of a merge
// waits for them, and math.Float64bits would bring them by way of a floating-point
// register, which makes the step a third longer.
func startBits(p *piece) uint64 { return *(*uint64)(unsafe.Pointer(&p.start)) }

// squaredDistance returns the integral of wrap(a - b)², in one merging pass. It
// does without [intervals] because exact search spends its time here.
func squaredDistance(a, b curve) float64 {
	if a[0].slope == 0 && b[0].slope == 0 {
		return squaredSteps(a, b)
	}
	var start, total float64
	for i, j := uint(1), uint(1); i < uint(len(a)) && j < uint(len(b)); {
		p, q := &a[i-1], &b[j-1]
		endA, endB := startBits(&a[i]), startBits(&b[j])
		end := math.Float64frombits(min(endA, endB))
		i += uint(oneIf(endA <= endB))
		j += uint(oneIf(endB <= endA))

		length := end - start
		total += float64(length * wrappedSquares(wrap(p.at(start)-q.at(start)), float64((p.slope-q.slope)*length)))
		start = end
	}
	return total / 3
}

// squaredSteps is squaredDistance for the curves of atoms, whose pieces are all
// flat. Each step of a merge waits for the one before, so it merges from both ends
// at once, and then adds what lies between.
func squaredSteps(a, b curve) float64 {
	// The front is in pieces i and j, the back in k and l.
	i, j, k, l := 0, 0, len(a)-2, len(b)-2
	low, high, front, back := 0.0, 1.0, 0.0, 0.0
	for i+j < k+l {
		endA, endB := startBits(&a[i+1]), startBits(&b[j+1])
		end, gap := math.Float64frombits(min(endA, endB)), wrap(a[i].value-b[j].value)
		front, low = front+float64((end-low)*(gap*gap)), end
		inB := oneIf(endA > endB)
		i, j = i+1-inB, j+inB

		startA, startB := startBits(&a[k]), startBits(&b[l])
		start, gap := math.Float64frombits(max(startA, startB)), wrap(a[k].value-b[l].value)
		back, high = back+float64((high-start)*(gap*gap)), start
		inA := oneIf(startA > startB)
		k, l = k-inA, l-1+inA
	}
	gap := wrap(a[i].value - b[j].value)
	return front + back + float64((high-low)*(gap*gap))
}

// wrappedSquares returns three times the mean of wrap(x)² as x runs evenly from
// first, which is wrapped, to first+rise. The rise is at most a turn, up or down.
func wrappedSquares(first, rise float64) float64 {
	last := first + rise
	squares := float64(3*first*last) + float64(rise*rise)
	if last*last > 0.25 {
		beyond := math.Abs(last) - 0.5
		squares -= 3 * beyond * beyond / math.Abs(rise)
	}
	return squares
}
