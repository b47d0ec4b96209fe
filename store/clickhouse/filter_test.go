//go:build clickhouse

package clickhouse

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/query"
)

func parsed(expression string) query.Filter { return dbtest.Must(query.Parse(expression)) }

// wantSameFilter compares the hits of a table with those of a file.
func wantSameFilter(t *testing.T, table *Table, db *lcotdb.DB, expression string) {
	t.Helper()
	filter := parsed(expression)
	got, err := table.Nearest(t.Context(), probe, lcotdb.All, query.Where(filter))
	if want := dbtest.Must(db.Nearest(t.Context(), probe, lcotdb.All, query.Where(filter))); err != nil || !equalHits(got, want) {
		t.Errorf("%.200q: got %d hits, %v; want %d", expression, len(got), err, len(want))
	}
}

func TestPatternsListsAndIDs(t *testing.T) {
	values := awkwardValues()
	records := bumps(1, len(values)+5)
	for i, value := range values {
		records[i].Meta = lcotdb.Meta{"v": value, "v2": lcotdb.String("a")}
	}
	for i, text := range awkwardTexts {
		records[i].ID = text
	}
	records[40].Meta["id"], records[41].Meta["id"], records[42].ID = lcotdb.String("a"), lcotdb.Int(5), "20"
	table, db := newTable(t), newFile(t, lcotdb.Settings{}, records)
	mustPush(t, table, "a", db)
	for _, key := range []string{"v", "id"} {
		for _, test := range []string{
			" like '%'", " like ''", " like '_'", " like '__'", " like '___'", " like 'a%'", " like 'a_'", " like '%\x00%'", " like '%\x01'", " like '%_\n'", ` like '\%\_'`,
			` like '%\\%'`, " like '%''%'", " like '風'", " like '-%0_'", " like 'tr%'", " like '%:%'", " like '1%'", " not like '%a%'",
			" in (a,1,true,'it''s','a\x00b')", " not in (a,5,é)", "!=a", "<'a\x00c'", ">=a", "<10", ">1",
		} {
			wantSameFilter(t, table, db, key+test)
		}
	}
}

func TestDatesAreReadAcrossSources(t *testing.T) {
	records := bumps(1, 400)
	for i := range records {
		at := time.Date(2023, 12, 1+i/2, i%24, 0, 0, 0, time.FixedZone("", 3600*(i%9-4)))
		records[i].Meta = lcotdb.Meta{"day": lcotdb.String(at.Format("02/01/2006")), "t": lcotdb.String(at.Format(time.RFC3339)), "n": lcotdb.Int(int64(i))}
	}
	records[399].ID, records[399].Meta = "2024-02-01", lcotdb.Meta{"day": lcotdb.String("unknown"), "t": lcotdb.Int(20240101), `"\é`: lcotdb.Bool(true)}
	table, whole, early := newTable(t), newFile(t, lcotdb.Settings{}, records), query.Where(parsed("day<2024-01-01"))
	mustPush(t, table, "ambiguous", newFile(t, lcotdb.Settings{}, records[:20]))
	_, err := table.Nearest(t.Context(), probe, 1, early)
	wantError(t, err, "could have the day or the month first")

	mustPush(t, table, "rest", newFile(t, lcotdb.Settings{}, records[20:]))
	wantSame(t, table, whole, probe, lcotdb.All, early)
	for _, expression := range []string{
		"day>=2024-03-05", "day!=2024-01", "day in (2024-01-02,unknown)", "day<1999-01-01", "t<=2024-01-31", "t<2024-02-01T00:00:00Z", "t>=18:00", "id>=2024-01-01",
		"Day=1", "height=1", "n!=6,7,8", "day=Unknown", "n>5", "id=x",
	} {
		wantSameFilter(t, table, whole, expression)
		got, err := table.CheckFilter(t.Context(), parsed(expression))
		if want := dbtest.Must(whole.CheckFilter(t.Context(), parsed(expression))); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got the warnings %v, %v; want %v", expression, got, err, want)
		}
	}

	dbtest.Must(table.Drop(t.Context(), "rest"))
	_, err = table.Nearest(t.Context(), probe, 1, early)
	wantError(t, err, "could have the day or the month first")
}

func TestAListOfAnyLength(t *testing.T) {
	table, db := newTable(t), bumpFile(t, 1, 2000)
	mustPush(t, table, "a", db)
	numbers, ids := make([]int, 20000), make([]string, 20000)
	for i := range numbers {
		numbers[i], ids[i] = 3*i, fmt.Sprint("1/", 2*i)
	}
	both := query.Where(query.And(query.In("n", numbers...), parsed("id not in ("+strings.Join(ids, ",")+")")))
	wantSame(t, table, db, probe, lcotdb.All, both)
	wantSame(t, via(t, "reader@"+cluster.Shards[1].Address, table), db, probe, 5, both)

	var chain []query.Filter
	for _, n := range numbers[:4000] {
		chain = append(chain, query.Ne("n", n))
	}
	_, err := table.Nearest(t.Context(), probe, 1, query.Where(query.And(chain...)))
	wantError(t, err, "as one list")
}
