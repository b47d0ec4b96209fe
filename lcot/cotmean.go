package lcot

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// COTBarycenter returns the weighted average of the measures by circular optimal
// transport, for p = 2. Weights and the result are as for [Space.Barycenter], and
// the space's reference plays no part.
//
// It aligns each measure to the running mean by its optimal shift, averages, and
// repeats until the mean settles. Modes of equal mass are thus averaged one by one,
// and no mass is left between them. Each round lowers the weighted sum of squared
// distances, which can have several local minima; the best of a few starts is kept.
func (s *Space) COTBarycenter(ctx context.Context, measures []Measure, weights []float64) (Measure, error) {
	if err := s.checkSingle("a barycenter", measures...); err != nil {
		return Measure{}, err
	}
	measures, shares, err := weighted(measures, weights)
	if err != nil {
		return Measure{}, err
	}
	// A round takes a solve for each measure, so most rounds are run on a sample.
	const starts, sampleSize, fewRounds, mostRounds = 4, 64, 4, 20
	sample, sampleShares := measures, shares
	if len(measures) > sampleSize {
		sample, sampleShares = evenSample(measures, shares, sampleSize), slices.Repeat([]float64{1.0 / sampleSize}, sampleSize)
	}
	firsts := sample
	if len(sample) > starts {
		firsts = evenSample(sample, sampleShares, starts)
	}
	var best Measure
	least := math.Inf(1)
	for _, first := range firsts {
		mean, err := s.settle(ctx, first, sample, sampleShares, fewRounds)
		if err != nil {
			return Measure{}, err
		}
		var cost float64
		for i, m := range sample {
			cost += sampleShares[i] * s.squaredCOT(ctx, mean, m)
		}
		if cost < least-tie {
			best, least = mean, cost
		}
	}
	best, err = s.settle(ctx, best, sample, sampleShares, mostRounds)
	if err == nil && len(sample) < len(measures) {
		best, err = s.settle(ctx, best, measures, shares, fewRounds)
	}
	if err = cmp.Or(err, expired(ctx)); err != nil {
		return Measure{}, err
	}
	return best, nil
}

// evenSample picks count measures at even steps through their shares.
func evenSample(measures []Measure, shares []float64, count int) []Measure {
	sample := make([]Measure, count)
	i, below := 0, shares[0]
	for j := range sample {
		for ; i+1 < len(measures) && below < (float64(j)+0.5)/float64(count); below += shares[i] {
			i++
		}
		sample[j] = measures[i]
	}
	return sample
}

// settle averages the measures with the running mean as the reference, until a
// round moves the mean by under a hundredth of a degree, or the rounds run out.
func (s *Space) settle(ctx context.Context, mean Measure, measures []Measure, shares []float64, rounds int) (Measure, error) {
	const settled = 0.01 / 360
	for range rounds {
		next, err := s.average(ctx, quantile(nil, mean, s.folds), measures, shares)
		if err != nil || s.squaredCOT(ctx, mean, next) < settled*settled {
			return next, err
		}
		mean = next
	}
	return mean, nil
}

// squaredCOT returns COT₂² in periods, or something larger if ctx has ended.
func (s *Space) squaredCOT(ctx context.Context, a, b Measure) float64 {
	source, t := quantile(nil, a, s.folds), Map{quantile: quantile(nil, b, s.folds)}
	t.alignUntil(ctx, source, 2, 0)
	return squaredDistance(source, t.pieces)
}
