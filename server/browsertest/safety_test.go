//go:build browser

package browsertest

import (
	"encoding/csv"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/server"
)

const markup = `<img src=x onerror=alert(1)>`

func TestTextStaysText(t *testing.T) {
	ids := []string{`"><script>alert(2)</script>`, "#view=map&token=a+b%20", "../a//b?", markup, "__proto__", "javascript:alert(3)", "中 😀"}
	var records []lcotdb.Record
	for i, id := range ids {
		meta := lcotdb.Meta{markup: lcotdb.String(id), "serial": lcotdb.Int(9007199254740993)}
		records = append(records, lcotdb.Record{ID: id, Measure: winds()[9*i].Measure, Meta: meta})
	}
	b := open(t, listen(t, server.New(newDB(t, lcotdb.Settings{}, records...), &server.Options{Name: markup})), "")
	hasNoMarkup := func() {
		t.Helper()
		b.check("no text became an element", `!one("main img, #name *, body script, [onerror], [style]")`)
	}
	b.want("#name", markup)
	b.want(".card h2", ids...)
	for i, id := range ids {
		b.click(".card:nth-child(" + strconv.Itoa(i+1) + ")")
		b.want("#query-title", id)
		b.want("#query dl *", markup, id, "serial", "9007199254740993")
		hasNoMarkup()
		b.travel(-1)
	}

	b.click(`[data-view="map"]`)
	b.choose(`[name="colour"]`, "key:"+markup)
	b.want("#legend bdi", ids...)
	b.tabTo("#chart a")
	b.await(`texts("#preview h2") == $1`, ids[0])
	b.filter("id='" + markup + "'")
	b.want("#conditions bdi", "id='"+markup+"'")
	b.want("#map-count", "1 record")
	hasNoMarkup()

	b.excuse("status of 404")
	b.visit("#view=search&id=" + url.QueryEscape(markup+"!"))
	b.wantPart("#error", markup)
	hasNoMarkup()
}

// The page's own code could not run markup even by mistake.
func TestPolicyIsEnforced(t *testing.T) {
	_, url := serveWinds(t)
	b := open(t, url, "")
	b.excuse("Trusted")
	b.excuse("Content Security Policy")
	b.check("markup is refused", `(() => { try { document.body.innerHTML = $1 } catch { return true } })()`, markup)
	b.check("an inline style is ignored", `(document.body.setAttribute("style", "display: none"), document.body.checkVisibility())`)
}

// download clicks the button, and returns the rows of the file that arrives.
func (b *tab) download() [][]string {
	b.Helper()
	folder, done := b.TempDir(), make(chan struct{})
	finish := sync.OnceFunc(func() { close(done) })
	Check(b, chromedp.Listen(b.ctx, func(event any) {
		if progress, ok := event.(*browser.EventDownloadProgress); ok && progress.State == "completed" {
			finish()
		}
	}))
	send(b, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder, EventsEnabled: new(true)})
	b.startClick("#download")
	b.receive(done, "the download ends")
	return Must(csv.NewReader(strings.NewReader(string(Must(os.ReadFile(filepath.Join(folder, "hits.csv")))))).ReadAll())
}

func TestCSV(t *testing.T) {
	db, url := serveWinds(t)
	inSheet := map[string]string{"=1+1": "'=1+1", "@SUM(A1)": "'@SUM(A1)", "007": "'007", "a,\"b\"\nc": "a,\"b\"\nc", markup: markup}
	for id := range inSheet {
		Check(t, db.Put(t.Context(), lcotdb.Record{ID: id, Measure: winds()[0].Measure}))
	}
	b := open(t, url, "#view=search&id=Cape/01&metric=cot&rotation=any&where=id!=Cape/02")
	hits := neighbours(db, "Cape/01", query.Metric(lcot.MetricCOT), query.AnyRotation(), query.Where(Must(query.Parse("id!=Cape/02"))))
	rows := b.download()
	if len(rows) != 13 || !slices.Equal(rows[0], []string{"query", "rank", "id", "distance", "rotation", "meta"}) {
		t.Fatalf("the file holds %q", rows)
	}
	for i, hit := range hits {
		id, isAwkward := inSheet[hit.ID]
		if !isAwkward {
			id = hit.ID
		}
		if row := rows[i+1]; isAwkward != (i < len(inSheet)) || row[2] != id || lcot.Degrees.Angle(Must(strconv.ParseFloat(row[3], 64))) != hit.Distance {
			t.Errorf("row %d is %q, want %+v", i+1, row, hit)
		}
	}
}

func TestPrefixAndToken(t *testing.T) {
	const token = "s3cret+/=token"
	db := newDB(t, lcotdb.Settings{}, winds()...)
	page := listen(t, http.StripPrefix("/app/roses", server.New(db, &server.Options{Token: token}))) + "app/roses"
	b := open(t, page, "#view=search&id=Cape/01")
	b.excuse("status of 401")
	b.want(".notice h2", "This server needs a token")
	b.press("wrong" + kb.Enter)
	b.wantPart("#sign-in", "refused")
	b.press(token + kb.Enter)
	b.wantHits(neighbours(db, "Cape/01"))
	b.reload()
	if rows := b.download(); len(rows) != 13 {
		t.Errorf("the download holds %q", rows)
	}
	if leaks := b.requested("s3cret"); len(leaks) > 0 {
		t.Errorf("the token went out in %q", leaks)
	}

	b = open(t, page, "/#view=map&token="+token)
	b.want("#map-count", "72 records")
	b.check("the token has left the address", `location.hash === "#view=map"`)
}
