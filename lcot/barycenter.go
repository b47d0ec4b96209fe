package lcot

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Barycenter returns the weighted LCOT average of the measures: the measure onto
// which the mean of their maps carries the reference. The mean at each point is
// the Fréchet mean on the circle. Nil weights are equal, and only their
// proportions count.
//
// The result's weights sum to 1. It is atoms if all the measures are. Otherwise it
// is a histogram that subdivides the finest one among them into at least 1,440
// bins, which [Space.Rebin] can coarsen.
//
// The mean map is exact while the number of measures times all their bins and atoms
// is at most 2^22, as for 340 histograms of 36 bins. Beyond that it is sampled at
// 2,048 points, in fixed memory and linear time.
func (s *Space) Barycenter(ctx context.Context, measures []Measure, weights []float64) (Measure, error) {
	if err := s.checkSingle("a barycenter", measures...); err != nil {
		return Measure{}, err
	}
	measures, shares, err := weighted(measures, weights)
	if err != nil {
		return Measure{}, err
	}
	var points float64
	for _, m := range measures {
		points += float64(m.Len())
	}
	g := fineGrid(measures...)
	var arcs []arc
	if points*float64(len(measures)) <= exactWork {
		arcs, err = s.exactMean(ctx, measures, shares)
	} else {
		arcs, err = s.sampledMean(ctx, measures, shares)
	}
	if err != nil {
		return Measure{}, err
	}
	return s.assemble(arcs, g)
}

const (
	exactWork = 1 << 22
	samples   = 2048
)

// weighted returns the measures that have weight, and their shares of it.
func weighted(measures []Measure, weights []float64) (kept []Measure, shares []float64, err error) {
	if len(measures) == 0 {
		return nil, nil, errors.New("a barycenter needs at least one measure")
	}
	if weights == nil {
		return measures, slices.Repeat([]float64{1 / float64(len(measures))}, len(measures)), nil
	}
	if len(weights) != len(measures) {
		return nil, nil, fmt.Errorf("there are %d measures but %d weights", len(measures), len(weights))
	}
	scale, total, err := weigh(weights)
	if err != nil {
		return nil, nil, fmt.Errorf("barycenter: %w", err)
	}
	for i, weight := range weights {
		if share := weight * scale / total; share > 0 {
			kept, shares = append(kept, measures[i]), append(shares, share)
		}
	}
	return kept, shares, nil
}

// exactMean averages the measures' maps between each two neighbouring breakpoints.
func (s *Space) exactMean(ctx context.Context, measures []Measure, shares []float64) ([]arc, error) {
	b := meanMap{shares: shares, atoms: make([]atom, len(measures))}
	var breakpoints []float64
	for _, m := range measures {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		c := s.mapOf(m, 2)
		b.maps = append(b.maps, c)
		for _, p := range c {
			breakpoints = append(breakpoints, p.start)
		}
	}
	slices.Sort(breakpoints)
	breakpoints = slices.Compact(breakpoints)
	for i, start := range breakpoints[:len(breakpoints)-1] {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for k, c := range b.maps {
			b.maps[k] = c[oneIf(c[1].start <= start):]
		}
		b.average(start, breakpoints[i+1])
	}
	return b.arcs, nil
}

// A meanMap walks several maps together, and collects the arcs of their mean.
type meanMap struct {
	maps   []curve // what is left of each, from its current piece on
	shares []float64
	atoms  []atom // scratch
	arcs   []arc
}

// average adds the mean over a run of mass on which every map is straight. The mean
// is straight too while the best cut stays put, so the run is halved until the line
// through its middle is also the best mean at its ends.
func (b *meanMap) average(start, end float64) {
	length, middle := end-start, (start+end)/2
	if length <= negligible {
		return
	}
	var slope float64
	for k, c := range b.maps {
		slope += b.shares[k] * c[0].slope
	}
	mean, _ := b.meanAt(middle)
	if slope > 0 && length > 1e-12 && !(b.holdsAt(start, middle, mean, slope) && b.holdsAt(end, middle, mean, slope)) {
		b.average(start, middle)
		b.average(middle, end)
		return
	}
	b.arcs = append(b.arcs, arc{mean - slope*length/2, slope * length, length})
}

func (b *meanMap) meanAt(u float64) (mean, cost float64) {
	for k, c := range b.maps {
		b.atoms[k] = atom{c[0].at(u), b.shares[k]}
	}
	return frechetMean(b.atoms)
}

// holdsAt reports whether the cut that gives the mean at middle is still best at u.
func (b *meanMap) holdsAt(u, middle, mean, slope float64) bool {
	var cost float64
	for k, c := range b.maps {
		gap := wrap(c[0].at(middle)-mean) + (c[0].slope-slope)*(u-middle)
		cost += b.shares[k] * gap * gap
	}
	_, least := b.meanAt(u)
	return cost <= least+10*tie
}

// sampledMean averages the measures' maps at evenly spaced masses.
func (s *Space) sampledMean(ctx context.Context, measures []Measure, shares []float64) ([]arc, error) {
	sums := make([]angleSums, samples)
	var t Map
	for k, m := range measures {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.solve(&t, m, 2)
		c := t.pieces
		for j := range sums {
			u := (float64(j) + 0.5) / samples
			for c[1].start <= u {
				c = c[1:]
			}
			sums[j].add(c[0].at(u), shares[k])
		}
	}
	means := make([]float64, samples)
	for j := range sums {
		means[j] = sums[j].mean()
	}
	arcs := make([]arc, samples)
	hasBins := slices.ContainsFunc(measures, Measure.IsHistogram)
	for j, mean := range means {
		var width float64
		if hasBins { // the smaller step to a neighbour, since the larger may be a jump
			width = max(min(wrap(mean-means[(j+samples-1)%samples]), wrap(means[(j+1)%samples]-mean)), 0)
		}
		arcs[j] = arc{mean - width/2, width, 1.0 / samples}
	}
	return arcs, nil
}
