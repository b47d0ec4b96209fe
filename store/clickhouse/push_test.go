//go:build clickhouse

package clickhouse

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
)

// An interceptor runs before each request of a table, and may fail it.
type interceptor struct {
	http.RoundTripper
	requests atomic.Int32
	before   func(request int) error
}

func (i *interceptor) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := i.before(int(i.requests.Add(1))); err != nil {
		return nil, err
	}
	return i.RoundTripper.RoundTrip(r)
}

// intercepted opens table again, with a hook before its numbered requests.
func intercepted(t *testing.T, table *Table, before func(request int) error) *Table {
	second := open(t, cluster.URL(table.table), nil)
	second.insertBytes = 30_000
	second.client.http.Transport = &interceptor{RoundTripper: second.client.http.Transport, before: before}
	return second
}

// atEachRequest calls try with a table that runs event before its first request,
// then with one that does so before its second, and so on until try makes no more.
func atEachRequest(t *testing.T, table func() *Table, event func(), try func(*Table)) {
	for n, reached := 1, true; reached; n++ {
		reached = false
		try(intercepted(t, table(), func(request int) error {
			if request == n {
				reached = true
				event()
			}
			return nil
		}))
	}
}

// wantOneOf checks that a search gave all the records of one of the files.
func wantOneOf(t *testing.T, table *Table, files ...*lcotdb.DB) {
	t.Helper()
	got, err := table.Nearest(t.Context(), probe, lcotdb.All)
	if err != nil || !slices.ContainsFunc(files, func(db *lcotdb.DB) bool {
		return equalHits(got, dbtest.Must(db.Nearest(t.Context(), probe, lcotdb.All)))
	}) {
		t.Errorf("got %d hits, which are no whole push; error %v", len(got), err)
	}
}

func TestPushReplacesAndDropRemoves(t *testing.T) {
	table, smaller, other := newTable(t), bumpFile(t, 1, 3000), bumpFile(t, 2, 40)
	mustPush(t, table, "a", bumpFile(t, 1, 5000))
	if got := mustPush(t, table, "a", smaller); got != (Summary{Published: 3000, Removed: 5000}) {
		t.Errorf("got %+v", got)
	}
	wantOneOf(t, table, smaller)
	wantRows(t, table, 3000)

	mustPush(t, table, "b", other)
	dbtest.Must(cluster.Shards[0].Query(t.Context(), "OPTIMIZE TABLE "+table.name(catalogSuffix+localSuffix)+" FINAL"))
	if s := dbtest.Must(table.Info(t.Context())).Sources; len(s) != 2 || s[0].Name != "a" || s[0].Records != 3000 || s[1].Bytes < 40*128 || s[1].Pushed.Year() < 2020 {
		t.Errorf("got %+v", s)
	}
	if got := dbtest.Must(table.Drop(t.Context(), "a")); got != (Summary{Removed: 3000}) {
		t.Errorf("got %+v", got)
	}
	wantOneOf(t, table, other)
	dbtest.Must(table.Drop(t.Context(), "b"))
	wantOneOf(t, table, bumpFile(t, 0, 0))
	wantRows(t, table, 0)
	_, err := table.Drop(t.Context(), "c")
	wantKind(t, err, lcotdb.ErrNotFound)
	_, err = table.Push(t.Context(), "", other)
	wantError(t, err, "source name")
}

func TestRowsLeftOnUnnamedServersAreReportedAndInvisible(t *testing.T) {
	table, db := newTable(t), bumpFile(t, 2, 100)
	mustPush(t, table, "a", bumpFile(t, 1, 20000))
	wantError(t, dbtest.Must(via(t, cluster.Shards[0].Address, table).Push(t.Context(), "a", db)).Leftover, "name every server")
	wantOneOf(t, table, db)
	mustPush(t, table, "a", db)
	wantRows(t, table, 100)
}

func TestOtherSettingsAreRefused(t *testing.T) {
	table, records := newTable(t), bumps(1, 10)
	mustPush(t, table, "a", newFile(t, lcotdb.Settings{Unit: lcot.Hours}, records))
	for name, settings := range map[string]lcotdb.Settings{
		"dims 32":    {Config: lcot.Config{Dims: 32}},
		"axial":      {Config: lcot.Config{Axial: true}},
		"cells 4":    {Config: lcot.Config{Cells: 4}},
		"references": {Config: lcot.Config{Reference: probe}},
		`"hue"`:      {Feature: "hue"},
	} {
		for _, source := range []string{"a", "b"} {
			_, err := table.Push(t.Context(), source, newFile(t, settings, records))
			wantKind(t, err, lcotdb.ErrSettings)
			wantError(t, err, name)
		}
	}
	mustPush(t, table, "a", newFile(t, lcotdb.Settings{Unit: lcot.Radians}, records))
	if unit := dbtest.Must(table.Settings(t.Context())).Unit; unit != lcot.Hours {
		t.Errorf("the table's unit became %v", unit)
	}
	wantRows(t, table, 10)

	dbtest.Must(table.Drop(t.Context(), "a"))
	narrow := newFile(t, lcotdb.Settings{Config: lcot.Config{Dims: 32}}, records)
	mustPush(t, table, "b", narrow)
	wantOneOf(t, table, narrow)
}

func TestAPushCutOffAtAnyPointCanBeRepeated(t *testing.T) {
	table, before, after := newTable(t), bumpFile(t, 1, 300), bumpFile(t, 2, 400)
	for n, cut := 1, true; cut; n++ {
		mustPush(t, table, "a", before)
		wantRows(t, table, 300)
		cut = false
		_, err := intercepted(t, table, func(request int) error {
			if cut = request >= n; cut {
				return errors.New("unplugged")
			}
			return nil
		}).Push(t.Context(), "a", after)
		if err != nil {
			wantOneOf(t, table, before)
		} else {
			wantOneOf(t, table, after)
		}
	}
	wantRows(t, table, 400)
}

func TestAPushAtAnyPointOfASearch(t *testing.T) {
	table, files := newTable(t), []*lcotdb.DB{bumpFile(t, 1, 3000), bumpFile(t, 2, 3000)}
	replace := func() {
		slices.Reverse(files)
		mustPush(t, table, "a", files[0])
		dbtest.Must(cluster.Shards[0].Query(t.Context(), "OPTIMIZE TABLE "+table.name(catalogSuffix+localSuffix)+" FINAL"))
	}
	replace()
	same := func() *Table { return table }
	atEachRequest(t, same, replace, func(reader *Table) {
		either := slices.Clone(files)
		wantOneOf(t, reader, either...)
		wantOneOf(t, reader, either...) // now with a view from before
	})
	atEachRequest(t, same, replace, func(reader *Table) {
		if _, err := reader.Info(t.Context()); err != nil {
			t.Error(err)
		}
	})
}

func TestAPushAtAnyPointOfAnotherOfTheSameSource(t *testing.T) {
	table, outer, inner := newTable(t), bumpFile(t, 1, 300), bumpFile(t, 2, 200)
	atEachRequest(t, func() *Table { return table }, func() { mustPush(t, table, "a", inner) }, func(pusher *Table) {
		if _, err := pusher.Push(t.Context(), "a", outer); err != nil {
			wantError(t, err, "a later push")
			wantOneOf(t, table, inner)
			wantRows(t, table, 200)
		}
		wantOneOf(t, table, outer, inner)
	})
}

func TestOfTwoFirstPushesThatDisagreeOneWins(t *testing.T) {
	wide, narrow := bumpFile(t, 1, 20), newFile(t, lcotdb.Settings{Config: lcot.Config{Dims: 8}}, bumps(2, 30))
	var table *Table
	atEachRequest(t,
		func() *Table { table = newTable(t); return table },
		func() {
			if _, err := table.Push(t.Context(), "narrow", narrow); err != nil {
				wantKind(t, err, lcotdb.ErrSettings)
			}
		},
		func(pusher *Table) {
			if _, err := pusher.Push(t.Context(), "wide", wide); err == nil {
				wantOneOf(t, table, wide)
			} else {
				wantKind(t, err, lcotdb.ErrSettings)
				mustPush(t, table, "narrow", narrow) // the loser does not stand in its way
				wantOneOf(t, table, narrow)
			}
		})
}

func TestManyFirstPushesAtOnce(t *testing.T) {
	table := newTable(t)
	var all []lcotdb.Record
	var pushers sync.WaitGroup
	for i := range uint64(6) {
		db := bumpFile(t, i, 500)
		all = append(all, bumps(i, 500)...)
		pushers.Go(func() {
			if _, err := table.Push(t.Context(), fmt.Sprint(i), db); err != nil {
				t.Error(err)
			}
		})
	}
	pushers.Wait()
	wantOneOf(t, table, newFile(t, lcotdb.Settings{}, all))
}

func TestSearchesBesidePushes(t *testing.T) {
	table, files := newTable(t), []*lcotdb.DB{bumpFile(t, 1, 4000), bumpFile(t, 2, 5000)}
	mustPush(t, table, "a", files[0])
	done := make(chan struct{})
	var readers sync.WaitGroup
	defer readers.Wait()
	defer close(done)
	for range 2 {
		readers.Go(func() {
			for {
				wantOneOf(t, table, files...)
				select {
				case <-done:
					return
				default:
				}
			}
		})
	}
	for i := range 8 {
		mustPush(t, table, "a", files[i%2])
	}
}
