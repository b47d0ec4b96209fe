package index

import (
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// An entry is a row, with the key of the current split above it. No two entries
// are equal, so selection needs no care for duplicates.
type entry uint64

func (e entry) row() int { return int(uint32(e)) }

func keyed(key uint16, row int) entry { return entry(key)<<32 | entry(row) }

// chooseVantage returns the one of a few members whose distances to a sample
// of the others vary most.
func (b *builder) chooseVantage(members []entry) []uint16 {
	const candidates, sampleSize = 4, 16
	var best []uint16
	bestSpread := -1.0
	for i := range candidates {
		candidate := b.input[members[i*len(members)/candidates].row()]
		var distances moments
		for k := range sampleSize {
			other := b.input[members[(2*k+1)*(len(members)/(2*sampleSize))].row()]
			distances.add(int64(b.steps(kernel.Distance(candidate, other))))
		}
		if spread := distances.variance(sampleSize); spread > bestSpread {
			best, bestSpread = candidate, spread
		}
	}
	return best
}

// split moves to the front the count members that are lowest on the key along
// which they spread most.
func (b *builder) split(members []entry, count int, hasVantage bool) {
	stride := max(1, len(members)/(8*bits.Len(uint(len(members)))))
	axis, variance := b.widestAxis(members, stride)
	// A cut along an axis also tightens the boxes, so it is worth about two cuts
	// of the same spread around the vantage point.
	scale := b.gain * b.stepLength / 2
	if hasVantage && b.distanceVariance(members, stride)*scale*scale > variance {
		for i, e := range members {
			members[i] = keyed(b.distances[e.row()], e.row())
		}
	} else {
		for i, e := range members {
			members[i] = keyed(uint16(b.points[e.row()][axis])^1<<15, e.row())
		}
	}
	selectLowest(members, count)
}

// moments gives the variance of the numbers added to it.
type moments struct{ sum, sumOfSquares int64 }

func (m *moments) add(x int64) {
	m.sum += x
	m.sumOfSquares += x * x
}

func (m *moments) variance(n int) float64 {
	return float64(int64(n)*m.sumOfSquares-m.sum*m.sum) / float64(n*n)
}

// widestAxis looks at every stride-th member.
func (b *builder) widestAxis(members []entry, stride int) (widest int, variance float64) {
	var axes [sketchAxes]moments
	for i := 0; i < len(members); i += stride {
		for axis, x := range &b.points[members[i].row()] {
			axes[axis].add(int64(x))
		}
	}
	for axis := range axes {
		if v := axes[axis].variance(ceilDiv(len(members), stride)); v > variance {
			widest, variance = axis, v
		}
	}
	return widest, variance
}

func (b *builder) distanceVariance(members []entry, stride int) float64 {
	var m moments
	for i := 0; i < len(members); i += stride {
		m.add(int64(b.distances[members[i].row()]))
	}
	return m.variance(ceilDiv(len(members), stride))
}

// selectLowest is quickselect, which sorts if its pivots keep failing.
func selectLowest(entries []entry, count int) {
	for tries := 2 * bits.Len(uint(len(entries))); count > 0 && count < len(entries); tries-- {
		if len(entries) <= 4 || tries == 0 {
			slices.Sort(entries)
			return
		}
		a, b, c := entries[len(entries)/4], entries[len(entries)/2], entries[len(entries)*3/4]
		below := partition(entries, max(min(a, b), min(max(a, b), c)))
		if count <= below {
			entries = entries[:below]
		} else {
			entries, count = entries[below:], count-below
		}
	}
}

// partition moves the entries below pivot to the front. It swaps always, since
// a branch here would be mispredicted half the time.
func partition(entries []entry, pivot entry) (below int) {
	for i, e := range entries {
		entries[i], entries[below] = entries[below], e
		below += int(uint64(e-pivot) >> 63)
	}
	return below
}
