package lcotdb_test

import (
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

var rankings = map[string][]query.Option{
	"embedding":      nil,
	"lcot":           {query.Exact()},
	"cot":            {query.Metric(lcot.MetricCOT)},
	"rotated":        {query.AnyRotation()},
	"rotated, exact": {query.AnyRotation(), query.Exact()},
	"range":          {query.Radius(70 * lcot.Degree)},
	"filter":         {query.Where(query.Ge("n", 20))},
	"ratio":          {query.Ratio(1)},
}

func TestPagesJoinUp(t *testing.T) {
	random, ctx := Random(1), t.Context()
	records := Records(random, 0, 80)
	for i := range 30 { // so that ties cross the ends of pages
		records[i].Measure = records[30+i%5].Measure
	}
	db, _ := filledDB(t, lcot.Config{}, records)
	queries := []lcot.Measure{Measure(random), records[0].Measure}
	for name, options := range rankings {
		t.Run(name, func(t *testing.T) {
			const k = 13
			whole, joined := Must(db.NearestBatch(ctx, queries, lcotdb.All, options...)), make([][]lcotdb.Hit, len(queries))
			for offset := 0; offset < len(records)+k; offset += k {
				for i, page := range Must(db.NearestBatch(ctx, queries, k, append(slices.Clip(options), query.Offset(offset))...)) {
					joined[i] = append(joined[i], page...)
				}
			}
			for i, want := range whole {
				SameHits(t, joined[i], want)
				SameHits(t, Must(db.Nearest(ctx, queries[i], lcotdb.All, append(slices.Clip(options), query.Offset(3))...)), want[min(3, len(want)):])
			}
		})
	}
	SameHits(t, Must(db.NearestTo(ctx, records[0].ID, 4, query.Offset(2))), Must(db.NearestTo(ctx, records[0].ID, 6))[2:])
	SameHits(t, Must(db.Nearest(ctx, queries[0], 5, query.Offset(lcotdb.All))), nil)
	if _, err := db.Nearest(ctx, queries[0], 5, query.Offset(-1)); err == nil {
		t.Error("a negative offset was accepted")
	}
}

func TestMutualHitsEqualThoseOfAScanBothWays(t *testing.T) {
	random := Random(2)
	db, stored := filledDB(t, lcot.Config{}, Records(random, 0, 30))
	queries := Records(random, 100, 40) // whose IDs sort in their order
	queries[7].Measure = queries[3].Measure
	asked := NewModel(db.Space(), queries...)
	var measures []lcot.Measure
	for _, q := range queries {
		measures = append(measures, q.Measure)
	}
	kept := 0
	for i, got := range Must(db.NearestMutual(t.Context(), measures)) {
		want := stored.Scan(Search{Measure: measures[i], K: 1})
		if asked.Scan(Search{Measure: stored.Records[want[0].ID].Measure, K: 1})[0].ID != queries[i].ID {
			want = nil
		}
		SameHits(t, got, want)
		kept += len(got)
	}
	if kept == 0 || kept == len(queries) {
		t.Errorf("%d hits were kept, so the data tests nothing", kept)
	}
}
