package lcot

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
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
//
// Measures with several sharp modes leave some mass between the modes, which
// [Space.COTBarycenter] avoids.
func (s *Space) Barycenter(ctx context.Context, measures []Measure, weights []float64) (Measure, error) {
	if err := s.checkSingle("a barycenter", measures...); err != nil {
		return Measure{}, err
	}
	measures, shares, err := weighted(measures, weights)
	if err != nil {
		return Measure{}, err
	}
	return s.average(ctx, s.reference, measures, shares)
}

// average returns the measure onto which a reference is carried by the mean of its
// optimal maps to the measures.
func (s *Space) average(ctx context.Context, reference curve, measures []Measure, shares []float64) (mean Measure, err error) {
	var points float64
	for _, m := range measures {
		points += float64(m.Len())
	}
	var arcs []arc
	if points*float64(len(measures)) <= exactWork {
		arcs, err = s.exactMean(ctx, reference, measures, shares)
	} else {
		arcs, err = s.sampledMean(ctx, reference, measures, shares)
	}
	if err == nil {
		mean, err = s.assemble(arcs, fineGrid(measures...))
	}
	if err = cmp.Or(err, expired(ctx)); err != nil {
		return Measure{}, err
	}
	return mean, nil
}

// expired is ctx.Err, but does not wait for a deadline's timer, which can fire late
// while every core is busy.
func expired(ctx context.Context) error {
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		return cmp.Or(ctx.Err(), context.DeadlineExceeded)
	}
	return ctx.Err()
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
func (s *Space) exactMean(ctx context.Context, reference curve, measures []Measure, shares []float64) ([]arc, error) {
	b := meanMap{ctx: ctx, shares: shares, atoms: make([]atom, len(measures))}
	for _, m := range measures {
		t := Map{quantile: quantile(nil, m, s.folds)}
		if t.alignUntil(ctx, reference, 2, 0); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		b.maps = append(b.maps, t.pieces)
	}
	for start := 0.0; start < 1; {
		end := 1.0
		for k, c := range b.maps {
			b.maps[k] = c[oneIf(c[1].start <= start):]
			end = min(end, b.maps[k][1].start)
		}
		if b.average(start, end); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		start = end
	}
	return b.arcs, nil
}

// A meanMap walks several maps together, and collects the arcs of their mean.
type meanMap struct {
	ctx    context.Context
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
	if length <= negligible || b.ctx.Err() != nil {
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
func (s *Space) sampledMean(ctx context.Context, reference curve, measures []Measure, shares []float64) ([]arc, error) {
	sums := make([]angleSums, samples)
	var t Map
	for k, m := range measures {
		t.quantile = quantile(t.quantile, m, s.folds)
		if t.alignUntil(ctx, reference, 2, 0.01/samples); ctx.Err() != nil {
			return nil, ctx.Err()
		}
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
		if err := ctx.Err(); err != nil {
			return nil, err
		}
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
