package rotation

import (
	"iter"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// A vector holds the plain mean of a map's displacement over each span, except in
// a steep span, where the map rises by over half a period. There it holds a wrapped
// mean. A map rises by one period in all, so it has at most one steep span.

// wrapError returns how far the wrapped mean of a vector is from the plain one, to
// within half a level for each coordinate. Plain means add up to zero, so it is the
// sum of the coordinates.
func wrapError(vector []uint16) int {
	var sum uint16
	for ; len(vector) >= 8; vector = vector[8:] {
		sum += vector[0] + vector[1] + vector[2] + vector[3] + (vector[4] + vector[5] + vector[6] + vector[7])
	}
	for _, x := range vector {
		sum += x
	}
	return int(int16(sum))
}

// corrections yields a few spans, each with a change to its coordinate. One of those
// changes makes vector hold the plain means of its map. Each coordinate is still
// rounded, and one may be off by a further level for each coordinate.
func corrections(vector []uint16) iter.Seq2[int, uint16] {
	return func(yield func(int, uint16) bool) {
		wrapped := wrapError(vector)
		if 2*max(wrapped, -wrapped) <= len(vector) {
			yield(0, 0)
			return
		}
		change := uint16(-wrapped)
		// The two neighbours of the steep span are over half a period apart.
		last, span := len(vector)-1, spanLevels(len(vector))
		into, found := rise(vector[last], vector[0], span), false
		for j, x := range vector[:last] {
			out := rise(x, vector[j+1], span)
			if into+out >= levels/2-8 {
				if found = true; !yield(j, change) {
					return
				}
			}
			into = out
		}
		if into+rise(vector[last], vector[0], span) >= levels/2-8 {
			yield(last, change)
			return
		}
		// If all the mass is at one point, they are a whole period apart, and look alike.
		for j := range vector {
			if found || !yield(j, change) {
				return
			}
		}
	}
}

// spanLevels returns the width of a span in levels, rounded down.
func spanLevels(width int) uint16 { return uint16(levels / width) }

// rise returns how many levels a map rises from the mean of one span to that of the
// next. A map never falls, but rounding can make it seem to.
func rise(from, to, span uint16) int {
	const noise = 2
	return int(to-from+span+noise) - noise
}

// Restore estimates the measure of which only a vector is known, so that it can be
// rotated by less than a step. Unlike [lcot.Space.Invert], it puts each jump of the
// map back at its place within a span.
func Restore(space *lcot.Space, vector []uint16) (best lcot.Measure, err error) {
	if best, err = space.Invert(lcot.Embedding{Vector: vector}); err != nil {
		return best, err
	}
	least := uint64(math.MaxUint64)
	for span, change := range corrections(vector) {
		plain := slices.Clone(vector)
		plain[span] += change
		m, err := sharpen(space, plain)
		if err != nil {
			return m, err
		}
		e, err := space.Embed(m)
		if err != nil {
			return m, err
		}
		if squared := kernel.Distance(e.Vector, vector); squared < least {
			best, least = m, squared
		}
	}
	return best, nil
}

// sharpen gives each span two atoms, at the map's likely values at its two ends,
// with the weights that keep its mean.
func sharpen(space *lcot.Space, plain []uint16) (lcot.Measure, error) {
	n := len(plain)
	toNext := func(j int) float64 { return float64(max(rise(plain[(j+2*n)%n], plain[(j+1+2*n)%n], spanLevels(n)), 0)) }
	halfRise := func(j int) float64 { return min(toNext(j-1), toNext(j)) / 2 } // a jump next door must not count
	var angles []lcot.Angle
	var weights []float64
	for j, x := range plain {
		below, above := halfRise(j), halfRise(j)
		if below > 2*max(halfRise(j-1), halfRise(j+1)) { // the span holds a jump
			below, above = toNext(j-1)-halfRise(j-1), toNext(j)-halfRise(j+1)
		}
		mean, upper := (float64(j)+0.5)/float64(n)+float64(x)/levels, 0.5
		if below+above > 0 {
			upper = below / (below + above)
		}
		angles = append(angles, lcot.Angle(mean-below/levels)*space.Period(), lcot.Angle(mean+above/levels)*space.Period())
		weights = append(weights, 1-upper, upper)
	}
	return lcot.Atoms(angles, weights)
}
