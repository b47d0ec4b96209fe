package match

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// A finder is one call of Find.
type finder struct {
	snapshot *lcotdb.Snapshot
	filters  []query.Filter
	wanted   int  // matches
	query    view // the most telling features first

	candidates []*candidate
	byImage    map[lcotdb.Value]*candidate
	matches    []Match
}

// find searches for the query's features in rounds, each as large as all before it. Most
// pictures are found in the first. A match accounts for a part of the query, and the
// rounds go on in the rest for as long as each finds another image.
func (f *finder) find(ctx context.Context) error {
	pending := make([]*feature, len(f.query.features))
	for i := range pending {
		pending[i] = &f.query.features[i]
	}
	pending = pending[:min(len(pending), mostSearched)]
	for searched := 0; len(pending) > 0; {
		round := pending[:min(len(pending), max(firstRound, searched))]
		pending, searched = pending[len(round):], searched+len(round)
		if err := f.search(ctx, round); err != nil {
			return err
		}
		before := len(f.matches)
		if err := f.verifyLeaders(ctx, len(pending) == 0 && before == 0); err != nil {
			return err
		}
		if before > 0 && len(f.matches) == before {
			break
		}
		for _, m := range f.matches[before:] {
			pending = f.awayFrom(m.Inliers, pending)
		}
	}
	return nil
}

func (f *finder) search(ctx context.Context, round []*feature) error {
	measures := make([]lcot.Measure, len(round))
	for i, asked := range round {
		measures[i] = asked.measure
	}
	options := []query.Option{query.Checks(checks)}
	for _, filter := range f.filters {
		options = append(options, query.Where(filter))
	}
	hits, err := f.snapshot.NearestBatch(ctx, measures, min(f.wanted, mostWanted)+2, options...)
	for i := range hits {
		f.vote(round[i], hits[i])
	}
	return err
}

// verifyLeaders verifies the candidates in the order of their leads, until a few have
// failed, or twice as many have matched as are wanted. A faint lead is worth reading an
// image for only as a last resort.
func (f *finder) verifyLeaders(ctx context.Context, isLastResort bool) error {
	least := strongLead
	if isLastResort {
		least = faintLead
	}
	failures := 0
	for _, c := range f.leaders(least) {
		if err := ctx.Err(); err != nil || failures == mostFailures || len(f.matches)/2 >= f.wanted {
			return err
		}
		if c.stored == nil {
			stored, err := f.load(ctx, c)
			if err != nil {
				return err
			}
			c.stored = stored
		}
		v := verifier{f.fitterTo(c.stored.tolerance()), &f.query, c.stored, c.lead.framed}
		if found := v.verify(c.lead); v.accepts(found) {
			c.matched, c.stored = true, nil
			f.matches = append(f.matches, newMatch(c.image.String(), found))
		} else {
			c.refuted = c.lead.weight
			failures++
		}
	}
	return nil
}

func (f *finder) fitterTo(storedTolerance float64) fitter {
	return fitter{inQuery: f.query.tolerance(), inStored: storedTolerance, querySize: f.query.diagonal()}
}

// leaders returns the candidates with a new lead of at least this weight, the best first.
func (f *finder) leaders(least float64) (leaders []*candidate) {
	slices.SortStableFunc(f.candidates, func(a, b *candidate) int { return cmp.Compare(b.weight, a.weight) })
	fitter := f.fitterTo(placeTolerance) // an image's size is not known until it is read
	for rank, c := range f.candidates {
		if c.matched || c.weight < least {
			continue
		}
		if c.counted < len(c.votes) {
			slices.SortStableFunc(c.votes, func(a, b pair) int { return cmp.Compare(b.weight, a.weight) })
			c.lead, c.counted = leadByFrames(c.votes, fitter), len(c.votes)
			if rank-2 < f.wanted { // as many as a keypoint has hits
				// The lead by frames is the looser, so it may well have a few more votes.
				if other := leadByPlaces(c.votes, fitter); other.weight > 0.8*c.lead.weight {
					c.lead = other
				}
			}
		}
		if c.lead.weight >= max(least, 1.5*c.refuted) {
			leaders = append(leaders, c)
		}
	}
	slices.SortStableFunc(leaders, func(a, b *candidate) int { return cmp.Compare(b.lead.weight, a.lead.weight) })
	return leaders
}

// awayFrom drops the features that share a square of a coarse grid with an inlier.
func (f *finder) awayFrom(inliers []Pair, features []*feature) []*feature {
	side := f.query.diagonal() / 8
	square := func(p Point) [2]int {
		return [2]int{int((p.X - f.query.low.X) / side), int((p.Y - f.query.low.Y) / side)}
	}
	taken := map[[2]int]bool{}
	for _, inlier := range inliers {
		taken[square(inlier.Query)] = true
	}
	return slices.DeleteFunc(features, func(asked *feature) bool { return taken[square(asked.Point)] })
}

func newMatch(image string, found fit) Match {
	m := Match{Image: image, Transform: found.transform, Inliers: make([]Pair, len(found.inliers))}
	for i, p := range found.inliers {
		m.Inliers[i] = Pair{p.query.Point, p.stored.Point}
	}
	// Dividing by a negative corner would put the inliers beyond the horizon.
	if corner := math.Abs(found.transform[2][2]); corner > 1e-9 {
		for i := range 9 {
			entry := &m.Transform[i/3][i%3]
			if *entry /= corner; math.Abs(*entry) < 1e-11 { // only rounding, as between copies
				*entry = 0
			}
		}
	}
	return m
}
