package query_test

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

func modelledDB(t *testing.T, config lcot.Config, records []lcotdb.Record) (*lcotdb.DB, *Model) {
	db := Open(t, Path(t), &lcotdb.Options{Settings: lcotdb.Settings{Config: config}})
	last := len(records) - len(records)/10 // which makes a second segment
	Check(t, errors.Join(db.Put(t.Context(), records[:last]...), db.Put(t.Context(), records[last:]...)))
	return db, NewModel(db.Space(), records...)
}

// These filters pass enough records to be tested after the search. That on the
// direction fails all that lie near some of the queries, and must give way to a set.
func TestBroadFiltersEqualAScan(t *testing.T) {
	random, records := Random(1), make([]lcotdb.Record, 40_000)
	for i := range records {
		direction := random.Float64()
		records[i] = lcotdb.Record{
			ID: strconv.Itoa(i), Measure: Must(lcot.Atoms([]lcot.Angle{lcot.Angle(direction)}, nil)),
			Meta: lcotdb.Meta{"direction": lcotdb.Float(direction), "n": lcotdb.Int(int64(i % 10))},
		}
	}
	db, model := modelledDB(t, lcot.Config{Dims: 4}, records)
	var deleted []string
	for i := 100; i < len(records); i += 5 {
		deleted = append(deleted, records[i].ID)
	}
	Must(db.Delete(t.Context(), deleted...))
	isLive := func(r lcotdb.Record) bool { i := Must(strconv.Atoi(r.ID)); return i < 100 || i%5 != 0 }
	number := func(r lcotdb.Record, key string) float64 { x, _ := r.Meta[key].Float(); return x }
	for _, c := range []struct {
		filter query.Filter
		keep   func(lcotdb.Record) bool
	}{
		{query.Lt("n", 7), func(r lcotdb.Record) bool { return number(r, "n") < 7 }},
		{Must(query.Parse("n not in (1,2)")), func(r lcotdb.Record) bool { return number(r, "n") != 1 && number(r, "n") != 2 }},
		{query.Ge("direction", 0.4), func(r lcotdb.Record) bool { return number(r, "direction") >= 0.4 }},
		{query.Not(query.Or(query.Lt("n", 3), query.Eq("none", 1))), func(r lcotdb.Record) bool { return number(r, "n") >= 3 }},
		{query.And(query.Lt("n", 5), query.Ge("n", 5)), func(lcotdb.Record) bool { return false }},
	} {
		for _, r := range records[:6] {
			ctx, where := t.Context(), query.Where(c.filter)
			want := model.Scan(Search{Measure: r.Measure, K: 20, Keep: func(r lcotdb.Record) bool { return isLive(r) && c.keep(r) }})
			first := func(hits []lcotdb.Hit, k int) []lcotdb.Hit { return hits[:min(k, len(hits))] }
			for _, k := range []int{1, 2, 5} {
				SameHits(t, Must(db.Nearest(ctx, r.Measure, k, where)), first(want, k))
			}
			others := slices.DeleteFunc(slices.Clone(want), func(hit lcotdb.Hit) bool { return hit.ID == r.ID })
			SameHits(t, Must(db.NearestTo(ctx, r.ID, 3, where)), first(others, 3))
			if len(want) > 0 {
				within := slices.DeleteFunc(slices.Clone(want), func(hit lcotdb.Hit) bool { return hit.Distance > want[0].Distance })
				SameHits(t, Must(db.Nearest(ctx, r.Measure, 5, where, query.Radius(want[0].Distance))), first(within, 5))
				if want[0].Distance >= 0.5*want[1].Distance {
					want = nil
				}
				SameHits(t, Must(db.Nearest(ctx, r.Measure, 1, where, query.Ratio(0.5))), first(want, 1))
			}
		}
	}
}

// Smaller databases have flat trees, which a search along a path does not walk.
func TestAnyRotationInALargeTreeEqualsAScan(t *testing.T) {
	random, records := Random(4), make([]lcotdb.Record, 2000)
	for i := range records {
		bins, peak := make([]float64, 36), random.IntN(36)
		for j := range 1 + random.IntN(3) { // the single bins are duplicates, and all tie
			bins[(peak+j*j*j)%36] = math.Pow(random.Float64(), float64(3*j))
		}
		records[i] = lcotdb.Record{ID: strconv.Itoa(i), Measure: Must(lcot.Histogram(bins)), Meta: lcotdb.Meta{"n": lcotdb.Int(int64(i % 3))}}
	}
	db, model := modelledDB(t, lcot.Config{}, records)
	for _, r := range records[:8] {
		m := r.Measure.Rotate(lcot.Angle(random.Float64()))
		want := model.Scan(Search{Measure: m, K: lcotdb.All, AnyRotation: true})
		for _, k := range []int{1, 10, 700} {
			SameHits(t, Must(db.Nearest(t.Context(), m, k, query.AnyRotation())), want[:k])
		}
		want = slices.DeleteFunc(want, func(hit lcotdb.Hit) bool { return hit.Meta["n"] != lcotdb.Int(1) })
		SameHits(t, Must(db.Nearest(t.Context(), m, 10, query.AnyRotation(), query.Where(query.Eq("n", 1)))), want[:10])
	}
}

// descriptors makes up records of 16 cells, in clusters.
func descriptors(count int) []lcotdb.Record {
	random, records := Random(2), make([]lcotdb.Record, count)
	for i := range records {
		centre, bins := Random(random.Uint64N(60)), make([]float64, 128)
		for j := range bins {
			bins[j] = math.Round(30 * centre.ExpFloat64() * (0.3 + random.Float64()))
		}
		records[i] = lcotdb.Record{ID: strconv.Itoa(i), Measure: Must(lcot.Histogram(bins)), Meta: lcotdb.Meta{"n": lcotdb.Int(int64(i % 50))}}
	}
	return records
}

func TestDescriptors(t *testing.T) {
	ctx, records := t.Context(), descriptors(6020)
	db, model := modelledDB(t, lcot.Config{Cells: 16}, records[20:])
	var queries []lcot.Measure
	for _, r := range records[:20] {
		queries = append(queries, r.Measure)
	}
	isEven := func(r lcotdb.Record) bool { n, _ := r.Meta["n"].Int(); return n%2 == 0 }
	even := query.Where(query.Func(func(_ string, meta lcotdb.Meta) bool { return isEven(lcotdb.Record{Meta: meta}) }))

	t.Run("exact", func(t *testing.T) {
		for i, got := range Must(db.NearestBatch(ctx, queries, 10)) {
			want := model.Scan(Search{Measure: queries[i], K: 10})
			SameHits(t, got, want)
			SameHits(t, Must(db.Within(ctx, queries[i], want[9].Distance)), want)
			SameHits(t, Must(db.Nearest(ctx, queries[i], 10, query.Checks(6000))), want)
		}
		Check(t, db.Check(ctx))
	})

	t.Run("approximate", func(t *testing.T) {
		for k, options := range map[int][]query.Option{10: {query.Checks(600)}, 300: {query.Checks(1), even}, 7: {query.Checks(1), query.Where(query.Eq("n", 2))}} {
			right := 0
			for i, got := range Must(db.NearestBatch(ctx, queries, k, options...)) {
				SameHits(t, Must(db.Nearest(ctx, queries[i], k, options...)), got)
				// The hits are a scan's of just those records: true distances, in order.
				found := map[string]bool{}
				for _, hit := range got {
					found[hit.ID] = len(options) == 1 || isEven(lcotdb.Record{Meta: hit.Meta})
				}
				SameHits(t, got, model.Scan(Search{Measure: queries[i], K: k, Keep: func(r lcotdb.Record) bool { return found[r.ID] }}))
				if len(got) != k {
					t.Fatalf("got %d hits, want %d", len(got), k)
				}
				if got[0].ID == model.Scan(Search{Measure: queries[i], K: 1})[0].ID {
					right++
				}
			}
			if k == 10 && right < 15 {
				t.Errorf("a tenth of the records gave the nearest for only %d of 20 queries", right)
			}
		}
	})
}

func TestChecksRefusals(t *testing.T) {
	db, m := Open(t, Path(t), nil), Measure(Random(1))
	for _, options := range [][]query.Option{{query.Checks(-1)}, {query.Checks(5), query.Exact()}, {query.Checks(5), query.AnyRotation()}} {
		if _, err := db.Nearest(t.Context(), m, 1, options...); err == nil {
			t.Errorf("%d options were accepted", len(options))
		}
	}
	SameHits(t, Must(db.Nearest(t.Context(), m, 1, query.Checks(5))), nil)
}
