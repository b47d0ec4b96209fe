package lcot

import (
	"cmp"
	"slices"
)

// frechetMean returns the point of the circle with the least weighted sum of
// squared arcs to the atoms, and that sum. Their weights must add up to 1. It
// overwrites atoms.
//
// The best point is the plain mean of the atoms once the circle is cut open
// opposite it, so it is enough to try a cut between each two neighbours. On a tie
// the plain mean of the angles as given wins, which is the paper's average.
func frechetMean(atoms []atom) (mean, cost float64) {
	var origin float64
	for _, a := range atoms {
		origin += float64(a.weight * a.angle)
	}
	var first, second float64 // moments about origin
	low, high := 0.5, -0.5
	for i, a := range atoms {
		x := wrap(a.angle - origin)
		atoms[i].angle = x
		first += float64(a.weight * x)
		second += float64(a.weight * x * x)
		low, high = min(low, x), max(high, x)
	}
	mean, cost = first, second-float64(first*first)
	if high-low <= 0.5 { // within a half circle, no other cut can win
		return origin + mean, cost
	}
	slices.SortFunc(atoms, func(a, b atom) int { return cmp.Compare(a.angle, b.angle) })
	for _, a := range atoms[:len(atoms)-1] {
		first += a.weight // the atom moves up a turn
		second += float64(a.weight * (2*a.angle + 1))
		if variance := second - float64(first*first); variance < cost-tie {
			mean, cost = first, variance
		}
	}
	return origin + mean, cost
}

// tie is the difference in cost below which two means are equally good.
const tie = 1e-12

// An angleSums gathers any number of weighted angles in fixed memory, for their Fréchet
// mean. Each sector of the circle keeps a weight and a moment, so the mean is exact
// unless the best cut passes between two angles in one sector.
type angleSums [sectors]struct{ weight, moment float64 }

const sectors = 512

func (t *angleSums) add(angle, weight float64) {
	index := nearest(angle * sectors)
	sector := &t[int(index)&(sectors-1)]
	sector.weight += weight
	sector.moment += float64(weight * (angle - index/sectors))
}

// mean returns the Fréchet mean of the angles, whose weights must add up to 1.
func (t *angleSums) mean() float64 {
	var buffer [sectors]atom
	atoms := buffer[:0]
	for i, sector := range t {
		if sector.weight > 0 {
			atoms = append(atoms, atom{float64(i)/sectors + sector.moment/sector.weight, sector.weight})
		}
	}
	mean, _ := frechetMean(atoms)
	return mean
}
