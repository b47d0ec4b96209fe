//go:build clickhouse

package clickhouse

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/internal/testkit/shards"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

var cluster *shards.Cluster

func TestMain(m *testing.M) {
	var err error
	if cluster, err = shards.Start(); err != nil {
		log.Fatal(err)
	}
	defer cluster.Close()
	os.Setenv(passwordVariable, cluster.Password)
	m.Run()
}

var tableCount atomic.Int32

// newTable opens a table that does not exist yet.
func newTable(t *testing.T) *Table {
	return open(t, cluster.URL(fmt.Sprint("t", tableCount.Add(1))), nil)
}

// via opens the same table through a server, which may start with "USER@".
func via(t *testing.T, server string, table *Table) *Table {
	return open(t, "clickhouse://"+server+"/lcot/"+table.table, nil)
}

func mustPush(t *testing.T, table *Table, source string, db *lcotdb.DB) Summary {
	t.Helper()
	summary, err := table.Push(t.Context(), source, db)
	if err != nil || summary.Leftover != nil {
		t.Fatalf("pushing %q: %v, %v", source, err, summary.Leftover)
	}
	return summary
}

// wantRows counts all the rows on the servers, visible or not.
func wantRows(t *testing.T, table *Table, want int) {
	t.Helper()
	if got := dbtest.Must(cluster.Shards[0].Query(t.Context(), "SELECT count() FROM "+table.name(""))); got != fmt.Sprint(want) {
		t.Errorf("the servers hold %s rows, want %d", got, want)
	}
}

func newFile(t *testing.T, settings lcotdb.Settings, records []lcotdb.Record) *lcotdb.DB {
	t.Helper()
	db := dbtest.Open(t, dbtest.Path(t), &lcotdb.Options{Settings: settings})
	dbtest.Check(t, db.Put(t.Context(), records...))
	return db
}

// bump makes up a histogram of 32 bins with one mode.
func bump(random *rand.Rand) lcot.Measure {
	center, sharpness := random.Float64(), 4*random.Float64()
	weights := make([]float64, 32)
	for i := range weights {
		weights[i] = math.Exp(sharpness*math.Cos(2*math.Pi*(float64(i)/32-center))) + random.Float64()/10
	}
	return dbtest.Must(lcot.Histogram(weights))
}

// bumps makes up n records, of which a fifth repeat an earlier measure.
func bumps(seed uint64, n int) []lcotdb.Record {
	random := rand.New(rand.NewPCG(seed, 0))
	records := make([]lcotdb.Record, n)
	for i := range records {
		records[i] = lcotdb.Record{ID: fmt.Sprint(seed, "/", i), Measure: bump(random), Meta: lcotdb.Meta{"n": lcotdb.Int(int64(i))}}
		if i%5 == 4 {
			records[i].Measure, records[i].Meta = records[random.IntN(min(i, 10))].Measure, nil
		}
	}
	return records
}

func bumpFile(t *testing.T, seed uint64, n int) *lcotdb.DB {
	return newFile(t, lcotdb.Settings{}, bumps(seed, n))
}

var probe = bumps(99, 1)[0].Measure

func withoutSources(hits []Hit) []lcotdb.Hit {
	var plain []lcotdb.Hit
	for _, hit := range hits {
		plain = append(plain, hit.Hit)
	}
	return plain
}

func equalHits(got []Hit, want []lcotdb.Hit) bool {
	return len(got)+len(want) == 0 || reflect.DeepEqual(withoutSources(got), want)
}

// wantSame compares a search of the table with the same search of a file.
func wantSame(t *testing.T, table *Table, db *lcotdb.DB, m lcot.Measure, k int, opts ...query.Option) {
	t.Helper()
	got, err := table.Nearest(t.Context(), m, k, opts...)
	if want := dbtest.Must(db.Nearest(t.Context(), m, k, opts...)); err != nil || !equalHits(got, want) {
		t.Fatalf("got %d hits, %v; want %d\n%.600s\n%.600s", len(got), err, len(want), fmt.Sprint(got), fmt.Sprint(want))
	}
}

func TestSetupMistakes(t *testing.T) {
	table, db := newTable(t), bumpFile(t, 1, 10)
	first, both := cluster.Shards[0].Address, strings.Join(table.servers, ",")
	pushError := func(table *Table) error {
		_, err := table.Push(t.Context(), "a", db)
		return err
	}
	_, err := table.Info(t.Context())
	wantError(t, err, "a push creates the tables")
	wantError(t, pushError(via(t, both, table)), "?cluster=NAME", shards.Name)
	wantError(t, pushError(open(t, "clickhouse://"+first+"/lcot/"+table.table+"?cluster="+shards.Name, nil)), "names every server")
	mustPush(t, table, "a", db)

	_, err = open(t, cluster.URL(table.table), &Options{Password: "wrong"}).Info(t.Context())
	wantError(t, err, passwordVariable)
	wantError(t, pushError(via(t, "reader@"+first, table)), "readonly")
	wantSame(t, via(t, "reader@"+first, table), db, probe, 3)

	foreign := newTable(t)
	dbtest.Must(cluster.Shards[0].Query(t.Context(), "CREATE TABLE "+foreign.name("")+" (x UInt8) ENGINE = Log"))
	wantError(t, pushError(foreign), "choose another name")
}

func TestOneServerNeedsNoCluster(t *testing.T) {
	sharded := newTable(t)
	table, db := via(t, cluster.Shards[0].Address, sharded), bumpFile(t, 2, 300)
	mustPush(t, table, "a", bumpFile(t, 1, 500))
	mustPush(t, table, "a", db)
	wantSame(t, table, db, probe, 10)
	wantRows(t, table, 300)
	_, err := sharded.Push(t.Context(), "a", db)
	wantError(t, err, "not for a cluster")
}
