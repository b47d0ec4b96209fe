package index

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// An entry has a row in its low bits, and the key of the current split in its high bits.
// No two entries are equal, so selection need not allow for ties.
type entry uint64

func (e entry) row() int { return int(uint32(e)) }

func keyed(key uint16, row int) entry { return entry(key)<<32 | entry(row) }

// chooseVantage returns the one of a few members whose distances to a sample
// of the others vary most.
func (b *builder) chooseVantage(members []entry) []uint16 {
	const candidates, sampleSize = 4, 16
	var best []uint16
	bestVariance := -1.0
	for i := range candidates {
		candidate := b.input[members[i*len(members)/candidates].row()]
		var distances varianceSums
		for k := range sampleSize {
			other := b.input[members[(2*k+1)*(len(members)/(2*sampleSize))].row()]
			distances.add(int64(b.steps(kernel.Distance(candidate, other))))
		}
		if variance := distances.variance(sampleSize); variance > bestVariance {
			best, bestVariance = candidate, variance
		}
	}
	return best
}

// split chooses the key with the most variance, either an axis of the sketches or the
// distance from the vantage point, and moves the count lowest members to the front.
func (b *builder) split(members []entry, count int, hasVantage bool) {
	stride := max(1, len(members)/(8*bits.Len(uint(len(members)))))
	axis, variance := b.widestAxis(members, stride)
	// A cut along an axis also tightens the boxes, so distances from the vantage point
	// must have twice its standard deviation to be chosen instead.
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

// splitByMeans finds two clusters in a sample by a few rounds of 2-means, and splits
// the members by their position on the line between the two. The boxes are then a
// little looser than after a cut along an axis, but the centres of the leaf parents
// tell far better where a query's neighbours are.
func (b *builder) splitByMeans(members []entry, count int) {
	const rounds = 4
	var sample []entry
	for i, stride := 0, max(1, len(members)/(24*bits.Len(uint(len(members))))); i < len(members); i += stride {
		sample = append(sample, members[i])
	}
	var direction [sketchAxes]int64
	axis, _ := b.widestAxis(sample, 1)
	direction[axis] = 1
	low := min(max(int(int64(len(sample))*int64(count)/int64(len(members))), 1), len(sample)-1)
	for range rounds {
		b.splitAlong(direction, sample, low)
		direction = [sketchAxes]int64{}
		for i, e := range sample { // the difference of the two sides' means, scaled to stay whole
			weight := int64(low)
			if i < low {
				weight -= int64(len(sample))
			}
			for axis, x := range &b.points[e.row()] {
				direction[axis] += weight * int64(x)
			}
		}
	}
	b.splitAlong(direction, members, count)
}

// splitAlong moves to the front the count members that lie least far in a direction.
func (b *builder) splitAlong(direction [sketchAxes]int64, members []entry, count int) {
	var squaredLength float64
	for _, x := range direction {
		squaredLength += float64(x) * float64(x)
	}
	var unit [sketchAxes]int32 // of length 2^15
	for axis, x := range direction {
		unit[axis] = int32(float64(x) * (1 << 15) / math.Sqrt(max(squaredLength, 1)))
	}
	for i, e := range members {
		var dot int32
		for axis, x := range &b.points[e.row()] {
			dot += unit[axis] * int32(x)
		}
		members[i] = keyed(uint16(dot>>15)^1<<15, e.row())
	}
	selectLowest(members, count)
}

// varianceSums gives the variance of the numbers added to it.
type varianceSums struct{ sum, sumOfSquares int64 }

func (m *varianceSums) add(x int64) {
	m.sum += x
	m.sumOfSquares += x * x
}

func (m *varianceSums) variance(n int) float64 {
	return float64(int64(n)*m.sumOfSquares-m.sum*m.sum) / float64(n*n)
}

// widestAxis returns the axis of most variance, judged by every stride-th member.
func (b *builder) widestAxis(members []entry, stride int) (widest int, variance float64) {
	var axes [sketchAxes]varianceSums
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
	var m varianceSums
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
