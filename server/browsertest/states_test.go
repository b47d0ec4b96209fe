//go:build browser

package browsertest

import (
	"net/http"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/server"
)

func TestEmptyStates(t *testing.T) {
	b := open(t, listen(t, server.New(newDB(t, lcotdb.Settings{}), nil)), "")
	for _, view := range []string{"search", "map", "records"} {
		b.click(`[data-view="` + view + `"]`)
		b.want(".notice h2", "This database is empty")
	}

	_, url := serveWinds(t)
	b = open(t, url, "#where=staton=Cape")
	for _, view := range []string{"search", "map", "records"} {
		b.click(`[data-view="` + view + `"]`)
		b.want(".notice h2", "No record passes the filters")
		b.wantPart("#warnings", "staton")
	}
	b.visit("#view=search&id=Cape/01&where=id=Cape/01")
	b.want(".notice p", "No other record passes the filters.")
	b.visit("#offset=500")
	b.click("#records .notice a")
	b.want("#records-count", "1–48 of 72")
}

func TestErrorStates(t *testing.T) {
	_, url := serveWinds(t)
	b := open(t, url, "")
	b.excuse("status of 40")
	b.filter("month in (3")
	b.wantPart("#error", "month in (3")
	b.want(".card h2")
	b.click("#conditions .edit")
	b.want("#error")
	b.want("#records-count", "1–48 of 72")
	b.press(")" + kb.Enter)
	b.want("#conditions bdi", "month in (3)")
	b.want("#records-count", "1–6 of 6")

	for fragment, part := range map[string]string{
		"#view=search&id=gone":         "gone",
		"#view=search&bins=1,x":        "damaged",
		"#view=search&bins=1,-1":       "negative",
		"#view=search&metric=l2":       "l2",
		"#view=map&clusters=many":      "many",
		"#view=constructor&offset=-48": "-48",
	} {
		eval[string](b, "location.hash = $1", fragment)
		b.await(`texts("#error-text").join().includes($1)`, part)
	}
	b.click("#restart")
	b.want("#records-count", "1–48 of 72")
}

func TestLoading(t *testing.T) {
	db := newDB(t, lcotdb.Settings{}, winds()...)
	slow := &slowServer{Handler: server.New(db, nil)}
	b := newTab(t, listen(t, slow))
	records := slow.hold("/page/records")
	b.do(chromedp.Navigate(b.url))
	b.receive(records.arrived, "the records are asked for")
	b.want(`[aria-busy="true"] .notice`, "Loading…")
	close(records.release)
	b.settle()
	b.want(".notice")

	// While a record's neighbours load, nothing is left of the query before it.
	b.click("#record-cards .card")
	b.travel(-1)
	hits := slow.hold("/page/query")
	b.startClick("#record-cards .card:nth-child(30)")
	b.receive(hits.arrived, "the hits are asked for")
	b.want("main h1, .card h2, .notice", "Loading…")
	if rows := b.download(); rows[1][0] != "Island/06" {
		t.Errorf("the download holds %q", rows[1])
	}
	close(hits.release)
	b.settle()
	b.wantHits(neighbours(db, "Island/06"))
}

// A request that is given up cannot answer late.
func TestSlowAnswersGiveWayToNewerOnes(t *testing.T) {
	db := newDB(t, lcotdb.Settings{}, winds()...)
	slow := &slowServer{Handler: server.New(db, nil)}
	b := open(t, listen(t, slow), "")
	overtake := func(path string, older, newer func()) {
		t.Helper()
		held := slow.hold(path)
		older()
		b.receive(held.arrived, path+" is asked for")
		newer()
		b.receive(held.cancelled, path+" is given up")
	}

	overtake("/page/records", func() { b.startClick(`[rel="next"]`) }, func() { b.filter("month=1") })
	b.want("#records-count", "1–6 of 6")

	overtake("/page/map", func() { b.startClick(`[data-view="map"]`) }, func() { b.click(`[data-view="records"]`) })
	b.want("h1", "Records")

	b.click("#record-cards .card")
	overtake("/page/query", func() { b.startClick(`[value="cot"]`) }, func() { b.click(`[value="lcot"]`) })
	b.wantHits(neighbours(db, "Cape/01", query.Metric(lcot.MetricLCOT), query.Where(query.Eq("month", 1))))

	b.click(`[data-view="map"]`)
	overtake("/page/card", func() { b.tabTo("#chart a") }, func() { b.press(kb.PageDown) })
	b.await(`texts("#preview h2") == "Harbor/01"`)
}

func TestLosingTheServer(t *testing.T) {
	handler := server.New(newDB(t, lcotdb.Settings{}, winds()...), nil)
	var isDown atomic.Bool
	b := open(t, listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if isDown.Load() {
			panic(http.ErrAbortHandler)
		}
		handler.ServeHTTP(w, r)
	})), "")
	b.excuse("net::ERR_")
	isDown.Store(true)
	b.click(".card")
	b.wantPart("#error", "cannot be reached")
	isDown.Store(false)
	b.click("#retry")
	b.want("#error")
	b.want("#query-title", "Cape/01")

	isDown.Store(true)
	b.click("#download")
	b.await(`texts("#error").join().includes("cannot be reached")`)
}
