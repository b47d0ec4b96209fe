//go:build clickhouse

package clickhouse

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

func TestSearchesEqualThoseOfOneFile(t *testing.T) {
	for name, config := range map[string]lcot.Config{
		"plain":     {},
		"axial":     {Axial: true, Dims: 16},
		"cells":     {Cells: 4},
		"reference": {Reference: dbtest.Must(lcot.HistogramFrom(10*lcot.Degree, []float64{1, 3, 2})), Dims: 32},
	} {
		t.Run(name, func(t *testing.T) {
			settings, records, table := lcotdb.Settings{Config: config}, bumps(1, 9000), newTable(t)
			table.insertBytes = 200_000
			for i, part := range [][]lcotdb.Record{records[:1], records[1:2000], records[2000:], nil} {
				mustPush(t, table, fmt.Sprint("part", i), newFile(t, settings, part))
			}
			whole := newFile(t, settings, records)
			compareSearches(t, via(t, cluster.Shards[1].Address, table), whole, records)
		})
	}
}

func compareSearches(t *testing.T, table *Table, whole *lcotdb.DB, records []lcotdb.Record) {
	rare := query.Where(query.In("n", 5, 50, 500, 5000, 8888))
	for _, record := range slices.Concat(bumps(2, 3), records[:2]) {
		m := record.Measure
		edge := dbtest.Must(whole.Nearest(t.Context(), m, 30))[29].Distance
		for _, k := range []int{0, 1, 10, 700} {
			wantSame(t, table, whole, m, k)
		}
		wantSame(t, table, whole, m, 10, rare)
		wantSame(t, table, whole, m, 10, query.Offset(25))
		wantSame(t, table, whole, m, lcotdb.All, query.Offset(25), query.Radius(edge))
		wantSame(t, table, whole, m, 5, query.Offset(1), query.Ratio(1))
		wantSame(t, table, whole, m, 10, query.Where(query.Ge("n", 4000.5)), query.Radius(edge))
		wantSame(t, table, whole, m, lcotdb.All, query.Radius(lcot.Angle(math.Nextafter(float64(edge), 0))))
		wantSame(t, table, whole, m, 5, query.Ratio(1))
		wantSame(t, table, whole, m, 5, query.Ratio(0.6), rare)
		wantSame(t, table, whole, m, 5, query.Ratio(0.1), query.Where(query.Eq("n", 7)))
		if got := dbtest.Must(table.Within(t.Context(), m, edge)); !equalHits(got, dbtest.Must(whole.Within(t.Context(), m, edge))) {
			t.Fatalf("within %v: got %v", edge, got)
		}
	}
	wantSame(t, table, whole, probe, lcotdb.All)
	for _, record := range records[:3] {
		if got := dbtest.Must(table.NearestTo(t.Context(), "", record.ID, 5)); !equalHits(got, dbtest.Must(whole.NearestTo(t.Context(), record.ID, 5))) {
			t.Fatalf("nearest to %s: got %v", record.ID, got)
		}
	}
	if config := whole.Settings().Config; config.Cells > 1 || !config.Reference.IsZero() {
		_, err := table.Nearest(t.Context(), probe, 1, query.AnyRotation())
		wantKind(t, err, lcotdb.ErrUnsupported)
		return
	}
	twofold := dbtest.Must(lcot.Histogram([]float64{5, 1, 1, 1, 5, 1, 1, 1})) // two turns always tie
	wantSame(t, table, whole, twofold, 20, query.AnyRotation())
	wantSame(t, table, whole, probe, 3, query.AnyRotation(), rare)
	wantSame(t, table, whole, records[4].Measure.Rotate(lcot.Hour), 10, query.AnyRotation())
}

func TestRotatedCopiesAndTheEdgeOfARadius(t *testing.T) {
	day := dbtest.Must(lcot.Histogram([]float64{5: 4, 9, 3, 18: 5, 8, 2, 23: 0}))
	at := func(degrees lcot.Angle) lcot.Measure {
		return dbtest.Must(lcot.Atoms([]lcot.Angle{degrees * lcot.Degree}, nil))
	}
	records := append(bumps(1, 200), lcotdb.Record{ID: "day", Measure: day}, lcotdb.Record{ID: "later", Measure: day.Rotate(lcot.Hour)},
		lcotdb.Record{ID: "at90", Measure: at(90)}, lcotdb.Record{ID: "at110", Measure: at(110)})
	table, db := newTable(t), newFile(t, lcotdb.Settings{}, records)
	mustPush(t, table, "a", db)
	wantSame(t, table, db, day, 5, query.AnyRotation())
	wantSame(t, table, db, day, lcotdb.All, query.AnyRotation(), query.Radius(lcot.Degree))

	hit := dbtest.Must(table.NearestTo(t.Context(), "", "day", 1, query.AnyRotation()))[0]
	if hit.ID != "later" || hit.Distance > 0.3*lcot.Degree || math.Abs(hit.Rotation.Degrees()-15) > 0.1 {
		t.Errorf("got %+v, want the day that is an hour later", hit)
	}
	if hits := dbtest.Must(table.Within(t.Context(), at(100), 10*lcot.Degree, query.Where(query.Not(query.Ge("n", 0))))); len(hits) != 2 {
		t.Errorf("got %v, want both directions on the edge", hits)
	}
}

func TestASearchSkipsMostRows(t *testing.T) {
	const rows, granule = 40000, 64
	table, db := newTable(t), bumpFile(t, 1, rows)
	mustPush(t, table, "a", db)
	granulesRead := func() (total int) {
		for _, shard := range cluster.Shards {
			total += dbtest.Must(strconv.Atoi(dbtest.Must(shard.Query(t.Context(), "SELECT sum(value) FROM system.events WHERE event = 'SelectedMarks'"))))
		}
		return total
	}
	before, queries := granulesRead(), bumps(2, 20)
	for _, record := range queries {
		wantSame(t, table, db, record.Measure, 10)
	}
	if read := (granulesRead() - before) * granule / len(queries); read == 0 || read > rows/10 {
		t.Errorf("a search read %d of %d rows", read, rows)
	}
	wantSame(t, table, db, probe, rows/4) // a statement so large that the servers sort it
}

func TestAnOpenTableFollowsTheCatalog(t *testing.T) {
	writer := newTable(t)
	reader, bare := via(t, cluster.Shards[1].Address, writer), lcotdb.Record{ID: "bare", Measure: probe}
	mustPush(t, writer, "a", newFile(t, lcotdb.Settings{}, []lcotdb.Record{bare}))
	wantSame(t, reader, newFile(t, lcotdb.Settings{}, []lcotdb.Record{bare}), probe, 5)

	// The rows that the reader knows of stay, so only the catalog tells of these.
	mustPush(t, writer, "b", bumpFile(t, 1, 10))
	wantSame(t, reader, newFile(t, lcotdb.Settings{}, append(bumps(1, 10), bare)), probe, 5)
}

func TestTheWidestVectorsAndDistances(t *testing.T) {
	at := func(angle lcot.Angle) lcot.Measure { return dbtest.Must(lcot.Atoms([]lcot.Angle{angle}, nil)) }
	records := []lcotdb.Record{{ID: "north", Measure: at(0)}, {ID: "south", Measure: at(lcot.Turn / 2)}}
	for _, dims := range []int{2, lcot.MaxDims} {
		table, db := newTable(t), newFile(t, lcotdb.Settings{Config: lcot.Config{Dims: dims}}, records)
		mustPush(t, table, "a", db)
		wantSame(t, table, db, at(0), 2)
	}
}

func TestAwkwardTextAndFilters(t *testing.T) {
	values, keys := awkwardValues(), awkwardTexts
	records := bumps(1, len(values)+5)
	for i, value := range values {
		records[i].Meta = lcotdb.Meta{"v": value, keys[i%len(keys)]: value}
	}
	for i, text := range awkwardTexts {
		records[i].ID = text
	}
	table, db := newTable(t), newFile(t, lcotdb.Settings{}, records)
	const source = "it's a\t\\ \"source\"\n"
	mustPush(t, table, source, db)
	mustPush(t, table, source, db)

	comparisons := []func(string, lcotdb.Value) query.Filter{
		query.Eq[lcotdb.Value], query.Ne[lcotdb.Value], query.Lt[lcotdb.Value],
		query.Le[lcotdb.Value], query.Gt[lcotdb.Value], query.Ge[lcotdb.Value],
	}
	filters := []query.Filter{query.And(), query.Or(), query.Not(query.Or()), query.In("v", values[1:]...), query.Lt("v", math.Inf(1))}
	for i, value := range values {
		filters = append(filters, comparisons[i%6](keys[i%len(keys)], value))
		for _, compare := range comparisons {
			filters = append(filters, compare("v", value))
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	pick := func() query.Filter { return filters[random.IntN(len(filters))] }
	for range 50 {
		filters = append(filters, query.Or(pick(), query.And(pick(), query.Not(pick())), pick()))
	}
	for _, filter := range filters {
		wantSame(t, table, db, probe, lcotdb.All, query.Where(filter))
	}
	for _, id := range awkwardTexts {
		got := dbtest.Must(table.NearestTo(t.Context(), source, id, lcotdb.All))
		if !equalHits(got, dbtest.Must(db.NearestTo(t.Context(), id, lcotdb.All))) || got[0].Source != source {
			t.Errorf("nearest to %q: got %v", id, got)
		}
	}
}

func TestOneIDInSeveralSources(t *testing.T) {
	table, db := newTable(t), newFile(t, lcotdb.Settings{}, []lcotdb.Record{{ID: "x", Measure: probe}, {ID: "y", Measure: probe}})
	for _, source := range []string{"c", "b", "a"} {
		mustPush(t, table, source, db)
	}
	names := func(hits []Hit, err error) (names string) {
		for _, hit := range dbtest.Must(hits, err) {
			names += hit.Source + hit.ID + " "
		}
		return names
	}
	if got := names(table.Nearest(t.Context(), probe, 4)); got != "ax bx cx ay " {
		t.Errorf("got %s", got)
	}
	if got := names(table.NearestTo(t.Context(), "b", "x", 3)); got != "ax cx ay " {
		t.Errorf("got %s", got)
	}
	_, err := table.NearestTo(t.Context(), "", "x", 3)
	wantKind(t, err, ErrAmbiguous)
	_, err = table.NearestTo(t.Context(), "a", "z", 3)
	wantKind(t, err, lcotdb.ErrNotFound)
	_, err = table.NearestTo(t.Context(), "d", "x", 3)
	wantKind(t, err, lcotdb.ErrNotFound)
}

func TestWhatAClusterCannotDoIsRefused(t *testing.T) {
	goFunction := query.Not(query.Func(func(string, lcotdb.Meta) bool { return true }))
	for _, option := range []query.Option{query.Exact(), query.Metric(lcot.MetricCOT), query.Where(goFunction)} {
		_, err := newTable(t).Nearest(t.Context(), probe, 1, option)
		wantKind(t, err, lcotdb.ErrUnsupported)
	}
}

func TestMissingRowsAreAnError(t *testing.T) {
	table, db := newTable(t), bumpFile(t, 1, 20000)
	mustPush(t, table, "a", db)
	searchAll := func(table *Table) error {
		hits, err := table.Nearest(t.Context(), probe, lcotdb.All)
		if hits != nil {
			t.Errorf("got %d hits beside the error %v", len(hits), err)
		}
		return err
	}
	if searchAll(via(t, "hasty@"+cluster.Shards[0].Address, table)) == nil {
		t.Error("a statement that stopped early gave an answer")
	}

	other := cluster.Shards[1]
	other.Stop()
	err := searchAll(table)
	if err := other.Start(); err != nil {
		t.Fatal(err)
	}
	wantError(t, err, "a shard is down")
	wantSame(t, table, db, probe, 10)

	dbtest.Must(other.Query(t.Context(), "TRUNCATE TABLE "+table.name(localSuffix)))
	wantError(t, searchAll(table), `the source "a" has`, "push it again")
	_, err = table.Info(t.Context())
	wantKind(t, err, lcotdb.ErrCorrupt)
	mustPush(t, table, "a", db)
	wantSame(t, table, db, probe, 10)
}
