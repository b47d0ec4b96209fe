package main

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

const fewestRounds = 3

// A round is the time of each call in one pass over the queries.
type round struct {
	times       []time.Duration
	allocations float64 // in a call, on average
}

func (r round) mean() time.Duration {
	var sum time.Duration
	for _, t := range r.times {
		sum += t
	}
	return sum / time.Duration(len(r.times))
}

func (r round) percentile(p int) time.Duration {
	return slices.Sorted(slices.Values(r.times))[(len(r.times)*p+99)/100-1]
}

// medianRound runs one round to warm up, then several more, and returns the median
// of those. Unlike each query's best time, a whole round includes recurring pauses,
// such as the garbage collector's.
func (o options) medianRound(ctx context.Context, runRound func() (round, error)) (round, error) {
	runtime.GC()
	if _, err := runRound(); err != nil {
		return round{}, err
	}
	var rounds []round
	for start := time.Now(); len(rounds) < fewestRounds || time.Since(start) < o.duration; {
		r, err := runRound()
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return round{}, err
		}
		rounds = append(rounds, r)
	}
	slices.SortFunc(rounds, func(a, b round) int { return cmp.Compare(a.mean(), b.mean()) })
	return rounds[len(rounds)/2], nil
}

// timeCalls times call(0) to call(n-1). The garbage collector shares their cores.
func (o options) timeCalls(ctx context.Context, cores, n int, call func(i int) error) (round, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	return o.medianRound(ctx, func() (round, error) {
		times := make([]time.Duration, n)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for i := range times {
			start := time.Now()
			err := call(i)
			times[i] = time.Since(start)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return round{}, err
			}
		}
		runtime.ReadMemStats(&after)
		return round{times, float64(after.Mallocs-before.Mallocs) / float64(n)}, nil
	})
}

// timeAnswers times a search that cannot fail, for the first n queries.
func (o options) timeAnswers(ctx context.Context, n int, search func(i int) answer) (round, []answer, error) {
	answers := make([]answer, n)
	r, err := o.timeCalls(ctx, 1, n, func(i int) error {
		answers[i] = search(i)
		return nil
	})
	return r, answers, err
}

// timeNearest times DB.Nearest for every query, and checks its answers to the
// first of them against truth.
func (b *bench) timeNearest(ctx context.Context, db *lcotdb.DB, truth []answer, options ...query.Option) (round, []answer, error) {
	hits := make([][]lcotdb.Hit, len(b.measures))
	r, err := b.timeCalls(ctx, 1, len(hits), func(i int) (err error) {
		hits[i], err = db.Nearest(ctx, b.measures[i], k, options...)
		return err
	})
	if err != nil {
		return round{}, nil, err
	}
	answers := answersOf(hits)
	return r, answers, agree("lcotdb", answers, truth, sameNeighbour)
}

func (o options) timeBatch(ctx context.Context, cores int, db *lcotdb.DB, measures []lcot.Measure) (time.Duration, [][]lcotdb.Hit, error) {
	var hits [][]lcotdb.Hit
	r, err := o.timeCalls(ctx, cores, 1, func(int) (err error) {
		hits, err = db.NearestBatch(ctx, measures, k)
		return err
	})
	if err != nil {
		return 0, nil, err
	}
	return r.mean(), hits, nil
}
