package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lcotdb/lcotdb/lcot"
)

// A trial is something to time, which is given the number of its turn.
type trial struct {
	name  string
	do    func(turn int) error
	times []time.Duration
}

// compare runs the trials in turn, so that noise falls on all alike, and prints each beside
// the first. Their order varies, since one leaves threads awake or asleep for the next.
func compare(out io.Writer, turns int, trials ...*trial) error {
	random := rand.New(rand.NewPCG(1, 1))
	for turn := range turns {
		for _, i := range random.Perm(len(trials)) {
			t, start := trials[i], time.Now()
			if err := t.do(turn); err != nil {
				return err
			}
			t.times = append(t.times, time.Since(start))
		}
	}
	baseMedian, baseMean := trials[0].summary()
	for _, t := range trials {
		median, mean := t.summary()
		fmt.Fprintf(out, "%-28s median %7.1f µs %5.2f×   mean %7.1f µs %5.2f×\n", t.name, median, median/baseMedian, mean, mean/baseMean)
	}
	return nil
}

// summary is in microseconds.
func (t *trial) summary() (median, mean float64) {
	slices.Sort(t.times)
	for _, d := range t.times {
		mean += d.Seconds() * 1e6 / float64(len(t.times))
	}
	return t.times[len(t.times)/2].Seconds() * 1e6, mean
}

func (s *site) timeSearches(ctx context.Context, out io.Writer, queries []lcot.Measure, rounds int) error {
	var answer bytes.Buffer
	requests := bodies(queries, "")
	return compare(out, rounds*len(queries),
		&trial{name: "an empty request", do: func(int) error { return s.call(ctx, emptyPath, nil, &answer) }},
		&trial{name: "GET /v1/info", do: func(int) error { return s.call(ctx, "/v1/info", nil, &answer) }},
		&trial{name: "a search over HTTP", do: func(turn int) error { return s.call(ctx, "/v1/query", requests[turn%len(queries)], &answer) }},
		&trial{name: "the search alone", do: func(turn int) error {
			// Another query than the last, whose part of the tree would still be in the cache.
			_, err := s.db.Nearest(ctx, queries[(turn+len(queries)/2)%len(queries)], k)
			return err
		}},
	)
}

// firstRequests are the page and the data that it opens with. Its scripts and styles are
// left out, since they are the same for any file and would only hide a difference.
var firstRequests = []string{"/", "/page/database", "/page/records?offset=0"}

// timeOpening opens each file anew for every turn, so that nothing is remembered.
func timeOpening(ctx context.Context, out io.Writer, largePath, smallPath string, rounds int) error {
	var answer bytes.Buffer
	opening := func(name, path string) *trial {
		return &trial{name: name, do: func(int) error {
			s, err := open(path, true, 1)
			if err != nil {
				return err
			}
			defer s.close()
			for i := 0; i < len(firstRequests) && err == nil; i++ {
				err = s.call(ctx, firstRequests[i], nil, &answer)
			}
			return err
		}}
	}
	const turnsPerRound = 10 // a median of few is noisy
	return compare(out, turnsPerRound*rounds, opening(fmt.Sprint("opening ", smallRecords, " records"), smallPath), opening("opening all records", largePath))
}
