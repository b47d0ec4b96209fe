package lcotdb_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

func filledDB(t *testing.T, config lcot.Config, records []lcotdb.Record) (*lcotdb.DB, *Model) {
	t.Helper()
	path := Path(t)
	db := Open(t, path, &lcotdb.Options{Settings: lcotdb.Settings{Config: config}})
	Check(t, db.Put(t.Context(), records...))
	Check(t, db.Close())
	db = Open(t, path, &lcotdb.Options{ReadOnly: true})
	return db, NewModel(db.Space(), records...)
}

func direction(degrees ...float64) lcot.Measure {
	angles := make([]lcot.Angle, len(degrees))
	for i, x := range degrees {
		angles[i] = lcot.Degrees.Angle(x)
	}
	return Must(lcot.Atoms(angles, nil))
}

func TestEverySmallDatabaseWithEveryK(t *testing.T) {
	random := Random(1)
	for n := range 21 {
		db, model := filledDB(t, lcot.Config{}, Records(random, 0, n))
		for k := range n + 3 {
			m := Measure(random)
			SameHits(t, Must(db.Nearest(t.Context(), m, k)), model.Scan(Search{Measure: m, K: k}))
		}
	}
}

func TestDuplicatesAreAllFoundAtRadiusZero(t *testing.T) {
	random := Random(2)
	records := Records(random, 0, 1000)
	for i := range 100 {
		records[i].Measure = Must(lcot.Histogram([]float64{1 + random.Float64(), random.Float64(), random.Float64(), float64(i)}))
	}
	for i := range records {
		records[i].Measure = records[i%100].Measure
	}
	db, model := filledDB(t, lcot.Config{}, records)
	for _, r := range records[:100] {
		want := model.Scan(Search{Measure: r.Measure, K: 10})
		SameHits(t, Must(db.Within(t.Context(), r.Measure, 0)), want)
		SameHits(t, Must(db.Within(t.Context(), r.Measure, 0, query.Exact())), want)
	}
}

func TestIdenticalRecordsComeInOrderOfID(t *testing.T) {
	records := Records(Random(3), 0, 5000)
	for i := range records {
		records[i].Measure = direction(40)
	}
	db, model := filledDB(t, lcot.Config{}, records)
	for _, k := range []int{1, 10, 300, 6000} {
		for _, m := range []lcot.Measure{direction(40), direction(220), direction(1, 2)} {
			SameHits(t, Must(db.Nearest(t.Context(), m, k)), model.Scan(Search{Measure: m, K: k}))
		}
	}
}

func TestEveryKindOfSearchEqualsAScanAfterUpdates(t *testing.T) {
	random, ctx := Random(4), t.Context()
	db := Open(t, Path(t), nil)
	model := NewModel(db.Space())
	for _, count := range []int{6000, 700, 30} {
		records := Records(random, 0, count)
		Check(t, db.Put(ctx, records...))
		model.Put(records...)
	}
	if segments := Must(db.Info()).Segments; segments != 3 {
		t.Fatalf("there are %d segments, so the test misses its point", segments)
	}
	queries := make([]lcot.Measure, 9)
	for i := range queries {
		queries[i] = Measure(random)
	}
	for _, c := range []struct {
		search  Search
		options []query.Option
		queries int
	}{
		{Search{K: 10}, nil, 9},
		{Search{K: 500}, nil, 9},
		{Search{K: 10, Exact: true}, []query.Option{query.Exact()}, 9},
		{Search{K: 10, AnyRotation: true}, []query.Option{query.AnyRotation()}, 4},
		{Search{K: 100, AnyRotation: true}, []query.Option{query.AnyRotation()}, 2},
		{Search{K: 5, Exact: true, AnyRotation: true}, []query.Option{query.Exact(), query.AnyRotation()}, 1},
	} {
		batch := Must(db.NearestBatch(ctx, queries[:c.queries], c.search.K, c.options...))
		for i, m := range queries[:c.queries] {
			c.search.Measure = m
			want := model.Scan(c.search)
			SameHits(t, Must(db.Nearest(ctx, m, c.search.K, c.options...)), want)
			SameHits(t, batch[i], want)
		}
	}
}

func TestFilterThatOnlyTheFarthestPass(t *testing.T) {
	records, m := Records(Random(5), 0, 5000), direction(10, 30)
	space := Must(lcot.NewSpace(lcot.Config{}))
	for _, hit := range NewModel(space, records...).Scan(Search{Measure: m, K: lcotdb.All})[4950:] {
		hit.Meta["far"] = lcotdb.Bool(true) // the record's own map
	}
	db, model := filledDB(t, lcot.Config{}, records)
	want := model.Scan(Search{Measure: m, K: lcotdb.All})[4950:]
	SameHits(t, Must(db.Nearest(t.Context(), m, 10, query.Where(query.Eq("far", true)))), want[:10])
	SameHits(t, Must(db.Nearest(t.Context(), m, 99, query.Where(query.Eq("far", true)))), want)
}

func TestMultiCellSearchesEqualAScan(t *testing.T) {
	random := Random(6)
	descriptor := func() lcot.Measure {
		bins := make([]float64, 128)
		for i := range bins {
			bins[i] = math.Floor(200 * math.Pow(random.Float64(), 4))
		}
		clear(bins[8*random.IntN(16):][:8])
		return Must(lcot.Histogram(bins))
	}
	records, queries := Records(random, 0, 3000), make([]lcot.Measure, 40)
	for i := range records {
		records[i].Measure = descriptor()
	}
	for i := range queries {
		queries[i] = descriptor()
	}
	db, model := filledDB(t, lcot.Config{Cells: 16}, records)
	for i, hits := range Must(db.NearestBatch(t.Context(), queries, 10)) {
		SameHits(t, hits, model.Scan(Search{Measure: queries[i], K: 10}))
		SameHits(t, Must(db.Nearest(t.Context(), queries[i], 10)), hits)
	}
	model.Compare(t, db)
}

func TestDistancesAndRotationsReadAsAngles(t *testing.T) {
	for _, c := range []struct {
		axial              bool
		stored, query      lcot.Measure
		options            []query.Option
		distance, rotation float64
	}{
		{false, direction(350), direction(10), nil, 20, 0},
		{false, direction(0), direction(360), nil, 0, 0},
		{false, direction(0), direction(180), []query.Option{query.Exact()}, 180, 0},
		{true, direction(10), direction(190), nil, 0, 0},
		{true, direction(5), direction(175), []query.Option{query.Exact()}, 10, 0},
		{false, direction(100, 130), direction(10, 40), []query.Option{query.AnyRotation()}, 0, 90},
		{false, direction(10, 40), direction(100, 130), []query.Option{query.AnyRotation(), query.Exact()}, 0, 270},
		{true, direction(55, 85), direction(10, 40), []query.Option{query.AnyRotation()}, 0, 45},
	} {
		db, _ := filledDB(t, lcot.Config{Axial: c.axial}, []lcotdb.Record{{ID: "a", Measure: c.stored}})
		hit := Must(db.Nearest(t.Context(), c.query, 1, c.options...))[0]
		if math.Abs(hit.Distance.Degrees()-c.distance) > 0.006 || hit.Rotation.Degrees() != c.rotation {
			t.Errorf("%v to %v: got %v turned by %v, want %v° and %v°", c.query.Angles(), c.stored.Angles(), hit.Distance, hit.Rotation, c.distance, c.rotation)
		}
	}
}

func TestRatioKeepsOnlyAClearWinner(t *testing.T) {
	db, _ := filledDB(t, lcot.Config{}, []lcotdb.Record{
		{ID: "a", Measure: direction(0), Meta: lcotdb.Meta{"alone": lcotdb.Bool(true)}},
		{ID: "b", Measure: direction(90)},
	})
	for _, c := range []struct {
		from    float64
		options []query.Option
		want    []string
	}{
		{20, nil, []string{"a"}}, // 20 against 70
		{40, nil, nil},           // 40 against 50
		{45, []query.Option{query.Ratio(1)}, nil},
		{40, []query.Option{query.Radius(45 * lcot.Degree)}, nil},
		{20, []query.Option{query.Radius(10 * lcot.Degree)}, nil},
		{40, []query.Option{query.Where(query.Eq("alone", true))}, []string{"a"}},
		{70, []query.Option{query.Exact()}, []string{"b"}},
	} {
		var got []string
		for _, hit := range Must(db.Nearest(t.Context(), direction(c.from), 10, append([]query.Option{query.Ratio(0.5)}, c.options...)...)) {
			got = append(got, hit.ID)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("from %v°: got %v, want %v", c.from, got, c.want)
		}
	}
}

func TestSearchRefusals(t *testing.T) {
	ctx, m := t.Context(), Must(lcot.Histogram([]float64{1, 2, 3, 4}))
	plain, _ := filledDB(t, lcot.Config{}, Records(Random(7), 0, 3))
	cells, _ := filledDB(t, lcot.Config{Cells: 2}, nil)
	skewed, _ := filledDB(t, lcot.Config{Reference: m}, nil)
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	errOf := func(_ any, err error) error { return err }
	for i, c := range []struct{ got, want error }{
		{errOf(plain.Nearest(ctx, lcot.Measure{}, 1)), lcot.ErrBadMeasure},
		{errOf(plain.NearestBatch(ctx, []lcot.Measure{m, {}}, 1)), lcot.ErrBadMeasure},
		{errOf(plain.NearestTo(ctx, "absent", 1)), lcotdb.ErrNotFound},
		{errOf(plain.Nearest(cancelled, m, 1)), context.Canceled},
		{errOf(plain.NearestBatch(cancelled, []lcot.Measure{m}, 1)), context.Canceled},
		{errOf(cells.Nearest(ctx, direction(3), 1)), lcot.ErrBadMeasure},
		{errOf(cells.Nearest(ctx, m, 1, query.Exact())), lcotdb.ErrUnsupported},
		{errOf(cells.Nearest(ctx, m, 1, query.AnyRotation())), lcotdb.ErrUnsupported},
		{errOf(skewed.Nearest(ctx, m, 1, query.AnyRotation())), lcotdb.ErrUnsupported},
		{errOf(plain.Nearest(ctx, Must(lcot.Histogram(slices.Repeat([]float64{1}, lcot.MaxPoints))), 1, query.Exact(), query.AnyRotation())), lcot.ErrTooLarge},
		{errOf(Open(t, Path(t), nil).DeleteWhere(ctx, query.Func(nil))), nil},
		{errOf(plain.Nearest(ctx, m, -1)), nil},
		{errOf(plain.Within(ctx, m, -1)), nil},
		{errOf(plain.Within(ctx, m, lcot.Angle(math.NaN()))), nil},
		{errOf(plain.Nearest(ctx, m, 1, query.Ratio(0))), nil},
		{errOf(plain.Nearest(ctx, m, 1, query.Where(query.Lt("n", math.NaN())))), nil},
		{errOf(plain.Nearest(ctx, m, 1, query.Where(query.Func(nil)))), nil},
	} {
		if c.got == nil || c.want != nil && !errors.Is(c.got, c.want) {
			t.Errorf("case %d gave %v, want %v", i, c.got, c.want)
		}
	}
}

func BenchmarkNearest(b *testing.B) {
	for _, count := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			random, db := Random(8), Open(b, Path(b), nil)
			records := Records(random, 0, count)
			for i := range records {
				records[i].Meta = nil
			}
			Check(b, db.Put(b.Context(), records...))
			queries := Records(random, 0, 1000)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				Must(db.Nearest(b.Context(), queries[i%len(queries)].Measure, 10))
			}
		})
	}
}
