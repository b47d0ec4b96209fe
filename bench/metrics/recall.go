package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// compareMetrics reports each way to search against solving COT for every record.
func (b bench) compareMetrics(ctx context.Context, queries []lcot.Measure) error {
	truth := make([][]lcotdb.Hit, len(queries))
	scanTime, err := timeEach(len(queries), func(i int) (err error) {
		truth[i], err = b.scan(queries[i], false)
		return err
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(b.report, "\n%d queries\trecall by COT\tsame hits\ttime\tspeed-up\n", len(queries))
	fmt.Fprintf(b.report, "solving for every record\t\t\t%s\t\n", milliseconds(scanTime))
	for _, metric := range []lcot.Metric{"", lcot.MetricEmbedding, lcot.MetricLCOT, lcot.MetricCOT} {
		found := make([][]lcotdb.Hit, len(queries))
		took, err := timeEach(len(queries), func(i int) (err error) {
			if metric == "" {
				found[i], err = b.scan(queries[i], true)
			} else {
				found[i], err = b.db.Nearest(ctx, queries[i], k, query.Metric(metric))
			}
			return err
		})
		if err != nil {
			return err
		}
		recalled, same := 0, 0
		for i, hits := range found {
			count, err := b.countWithin(queries[i], hits, truth[i][k-1].Distance)
			if err != nil {
				return err
			}
			recalled += count
			if slices.EqualFunc(hits, truth[i], func(a, b lcotdb.Hit) bool { return byDistanceThenID(a, b) == 0 }) {
				same++
			}
		}
		fmt.Fprintf(b.report, "%s\t%.3f\t%d of %d\t%s\t%.0f×\n", cmp.Or(metric, "the same, stopping early"),
			float64(recalled)/float64(k*len(queries)), same, len(queries), milliseconds(took), float64(scanTime)/float64(took))
	}
	return nil
}

// scan solves for every record, in memory. With stopEarly it has the solver of the
// search, which gives up on a record once that is sure to be too far.
func (b bench) scan(m lcot.Measure, stopEarly bool) (best []lcotdb.Hit, err error) {
	var orbit lcot.Orbit
	if err := b.db.Space().OrbitInto(&orbit, m); err != nil {
		return nil, err
	}
	for row, other := range b.measures {
		if stopEarly && len(best) == k && orbit.FartherThan(other, best[k-1].Distance, 0) {
			continue
		}
		transport, err := b.db.Space().COT(m, other, 2)
		if err != nil {
			return nil, err
		}
		if len(best) < k || transport.Distance <= best[k-1].Distance {
			best = append(best, lcotdb.Hit{ID: strconv.Itoa(row), Distance: transport.Distance})
			slices.SortFunc(best, byDistanceThenID)
			best = best[:min(k, len(best))]
		}
	}
	return best, nil
}

func byDistanceThenID(a, b lcotdb.Hit) int {
	return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.ID, b.ID))
}

// countWithin counts the hits that are within a COT distance of m, so that any of
// several tied records counts as found.
func (b bench) countWithin(m lcot.Measure, hits []lcotdb.Hit, distance lcot.Angle) (count int, err error) {
	for _, hit := range hits {
		transport, err := b.db.Space().COT(m, b.measureOf(hit), 2)
		if err != nil {
			return 0, err
		}
		if transport.Distance <= distance+1e-7 {
			count++
		}
	}
	return count, nil
}

func (b bench) measureOf(hit lcotdb.Hit) lcot.Measure {
	row, _ := strconv.Atoi(hit.ID) // this program wrote the ID
	return b.measures[row]
}
