//go:build browser

package browsertest

import (
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lcotdb/lcotdb"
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
	b.visit("#offset=500")
	b.click("#records .notice a")
	b.want("#records-count", "1–48 of 72")
}

func TestErrorStates(t *testing.T) {
	_, url := serveWinds(t)
	b := open(t, url, "")
	b.excuse("status of 40")
	b.filter("month")
	b.wantPart("#error", "month")
	b.want(".card h2")
	b.click("#conditions .edit")
	b.want("#error")
	b.want("#records-count", "1–48 of 72")
	b.press("=3" + kb.Enter)
	b.want("#conditions bdi", "month=3")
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

func TestLoadingAndLosingTheServer(t *testing.T) {
	handler := server.New(newDB(t, lcotdb.Settings{}, winds()...), nil)
	release, arrived, cancelled := make(chan struct{}), make(chan struct{}), make(chan struct{})
	var isDown atomic.Bool
	url := listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case isDown.Load():
			panic(http.ErrAbortHandler)
		case strings.HasSuffix(r.URL.Path, "/records"):
			select {
			case <-release:
			case <-t.Context().Done():
			}
		case strings.HasSuffix(r.URL.Path, "/map"):
			close(arrived)
			select {
			case <-r.Context().Done():
				close(cancelled)
			case <-t.Context().Done():
			}
		}
		handler.ServeHTTP(w, r)
	}))
	b := newTab(t, url)
	b.do(chromedp.Navigate(url))
	b.await(`all("#tabs a").length`)
	b.want(`[aria-busy="true"] .notice`, "Loading…")
	close(release)
	b.settle()
	b.want(".notice")

	// Leaving a view gives up its request, so that a late answer cannot replace a newer one.
	b.do(chromedp.MouseClickXY(b.centreOf(`[data-view="map"]`)))
	b.receive(arrived, "the map is asked for")
	b.click(`[data-view="records"]`)
	b.receive(cancelled, "the map is given up")

	b.excuse("net::ERR_")
	isDown.Store(true)
	b.click(".card")
	b.wantPart("#error", "cannot be reached")
	isDown.Store(false)
	b.click("#retry")
	b.want("#error")
	b.want("#query-title", "Cape/01")
}
