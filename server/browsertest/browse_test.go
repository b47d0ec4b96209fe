//go:build browser

package browsertest

import (
	"slices"
	"strconv"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/server"
)

func (b *tab) filter(condition string) {
	b.Helper()
	b.startClick("#condition")
	b.press(condition + kb.Enter)
}

func TestBrowseAndFilter(t *testing.T) {
	_, url := serveWinds(t)
	ids := idsOf(winds())
	b := open(t, url, "")
	b.want("#about", "72 records · degrees")
	b.want("#tabs a", "Records", "Search", "Map")
	b.want("#record-cards h2", ids[:48]...)
	b.check("each card has a rose", `all("#record-cards .rose .fill-record").length === 48`)

	b.click("#record-cards .card:nth-child(40)")
	b.check("a link starts at the top", "scrollY === 0")
	b.travel(-1)
	b.check("Back returns to the card", `((r) => r.top < innerHeight && r.bottom > 0)(all(".card")[39].getBoundingClientRect())`)

	b.click(`.pager [rel="next"]`)
	b.want("#records-count", "49–72 of 72")
	b.want("#record-cards h2", ids[48:]...)

	b.filter("month>=11")
	b.filter("station in (Cape,Ridge)")
	b.want("#record-cards h2", "Cape/11", "Cape/12", "Ridge/11", "Ridge/12")
	b.click("#conditions .remove")
	b.want("#conditions bdi", "station in (Cape,Ridge)")
	b.want("#records-count", "1–24 of 24")
}

func TestFilterByPartOfAnID(t *testing.T) {
	ids := []string{"5% off", "50 off", `a\b`, "a_b", "axb", "it's in town"}
	records := winds()[:len(ids)]
	for i, id := range ids {
		records[i].ID = id
	}
	b := open(t, listen(t, server.New(newDB(t, lcotdb.Settings{}, records...), nil)), "")
	for text, want := range map[string]string{"5%": "5% off", `\`: `a\b`, "a_": "a_b", "'s in t": "it's in town", "id like '_x%'": "axb"} {
		b.filter(text)
		b.want("#record-cards h2", want)
		b.travel(-1)
	}
}

func TestHitsShowLongIDs(t *testing.T) {
	records := winds()[:3]
	records[1].ID = "Rattus norvegicus"
	b := open(t, listen(t, server.New(newDB(t, lcotdb.Settings{}, records...), nil)), "#view=search&id=Cape/01")
	b.check("no ID is cut", `all("#hits h2").length === 2 && all("#hits h2").every((e) => e.scrollWidth <= e.clientWidth)`)
	b.check("the roses are level", `new Set(all("#hits .rose").map((e) => e.getBoundingClientRect().top)).size === 1`)
}

func TestNeighbours(t *testing.T) {
	db, url := serveWinds(t)
	b := open(t, url, "")
	b.click("#record-cards .card:nth-child(7)")
	b.want("#query-title", "Cape/07")
	b.want("#query dd", "7", "Cape")
	b.wantHits(neighbours(db, "Cape/07"))
	b.check("each hit is drawn after the query", `all("#hits .fill-query-wash ~ .fill-record").length === 12`)

	b.filter("station!=Cape")
	hits := neighbours(db, "Cape/07", query.Where(query.Ne("station", "Cape")))
	b.wantHits(hits)
	b.click("#hits .card")
	b.want("#query-title", hits[0].ID)
	b.choose(`[name="k"]`, "24")
	b.wantHits(Must(db.NearestTo(t.Context(), hits[0].ID, 24, query.Where(query.Ne("station", "Cape")))))
}

func TestMetricAndRotation(t *testing.T) {
	db, url := serveWinds(t)
	b := open(t, url, "#view=search&id=Harbor/07")
	for _, metric := range []lcot.Metric{lcot.MetricCOT, lcot.MetricLCOT, lcot.MetricEmbedding} {
		before := b.texts("#hits .distance")
		b.click(`[value="` + string(metric) + `"]`)
		b.wantHits(neighbours(db, "Harbor/07", query.Metric(metric)))
		if slices.Equal(b.texts("#hits .distance"), before) {
			t.Errorf("%s gives the distances of the metric before it, so it is not tested", metric)
		}
	}

	harbor := Must(db.Get(t.Context(), "Harbor/07"))
	Check(t, db.Put(t.Context(), lcotdb.Record{ID: "rotated", Measure: harbor.Measure.Rotate(90 * lcot.Degree)}))
	b.click("#rotation input")
	b.wantHits(neighbours(db, "Harbor/07", query.AnyRotation()))
	b.want("#hits .card:first-child .rotation", "query rotated by 90.0°")
	b.check("the query is drawn rotated, onto its copy", `["x", "y", "width", "height"].every((side) =>
		Math.abs(one("#hits .fill-query-wash").getBBox()[side] - one("#hits .fill-record").getBBox()[side]) < 0.1)`)
}

func TestAddressHoldsTheState(t *testing.T) {
	_, url := serveWinds(t)
	b := open(t, url, "")
	type screen struct{ address, text string }
	look := func() screen {
		const text = `one("main").innerText + all("#options :checked, select").map((control) => control.value)`
		return screen{eval[string](b, "location.hash"), eval[string](b, text)}
	}
	screens := []screen{look()}
	for _, step := range []func(){
		func() { b.filter("month<=6") },
		func() { b.click("#record-cards .card") },
		func() { b.click(`[value="cot"]`) },
		func() { b.click("#rotation input") },
		func() { b.dragPetal(4, 0.9) },
		func() { b.click(`[data-view="map"]`) },
		func() { b.choose(`[name="colour"]`, "key:station") },
	} {
		step()
		if slices.Contains(screens, look()) {
			t.Fatalf("step %d changed nothing", len(screens))
		}
		screens = append(screens, look())
	}
	for _, want := range slices.Backward(screens[:len(screens)-1]) {
		if b.travel(-1); look() != want {
			t.Fatalf("Back shows\n%q, want\n%q", look(), want)
		}
	}
	if b.travel(3); look() != screens[3] {
		t.Errorf("Forward shows\n%q, want\n%q", look(), screens[3])
	}
	for _, i := range []int{4, 5, 7} {
		if b.visit(screens[i].address); look() != screens[i] {
			t.Errorf("a link shows\n%q, want\n%q", look(), screens[i])
		}
	}
}

func TestMap(t *testing.T) {
	db, url := serveWinds(t)
	records := winds()
	var measures []lcot.Measure
	for _, record := range records {
		measures = append(measures, record.Measure)
	}
	b := open(t, url, "#view=map")
	b.check("each record is a rose", `all("#chart .glyph path").length === 72`)

	// The markers stand at the library's coordinates, on one scale.
	points := Must(lcot.MDS(t.Context(), Must(db.Space().Matrix(t.Context(), measures, lcot.MetricEmbedding, 2)), 2))
	markers := eval[[][2]float64](b, `all("#chart circle").map((c) => [c.cx.baseVal.value, c.cy.baseVal.value])`)
	scale := (markers[24][0] - markers[0][0]) / float64(points[24][0]-points[0][0])
	for i, point := range points {
		x, y := markers[0][0]+scale*float64(point[0]-points[0][0]), markers[0][1]-scale*float64(point[1]-points[0][1])
		if dx, dy := x-markers[i][0], y-markers[i][1]; scale < 100 || dx*dx+dy*dy > 0.01 {
			t.Fatalf("%s is at %v, want [%v %v]", records[i].ID, markers[i], x, y)
		}
	}

	wantColours := func(label func(i int) int) {
		t.Helper()
		fills := eval[[]string](b, `all("#chart .glyph path").map((e) => getComputedStyle(e).fill)`)
		swatches := eval[[]string](b, `all("#legend .swatch").map((e) => getComputedStyle(e).backgroundColor)`)
		for i, fill := range fills {
			if slices.Index(swatches, fill) != label(i) {
				t.Fatalf("%s is %s, want colour %d of %q", records[i].ID, fill, label(i), swatches)
			}
		}
	}
	b.choose(`[name="clusters"]`, "3")
	clustering := Must(db.Space().KMeans(t.Context(), measures, 3, 1))
	wantColours(func(i int) int { return clustering.Labels[i] })
	b.choose(`[name="colour"]`, "key:station")
	b.want("#legend bdi", "Cape", "Harbor", "Island", "Plain", "Ridge", "Valley")
	wantColours(func(i int) int { return i / 12 })
	b.choose(`[name="colour"]`, "key:month")
	b.want("#legend bdi", "1 to 2", "3 to 4", "5 to 6", "7 to 8", "9 to 10", "11", "12")

	b.filter("month=1")
	b.want("#map-count", "6 records")
	b.check("the map still fits the window", "document.documentElement.scrollHeight === innerHeight")
	b.click(`#chart a[href*="Island"] circle`)
	b.want("#query-title", "Island/01")
}

// The map must not wait for a frame, which a busy or hidden tab may be slow to draw.
func TestMapIsDrawnWhenItHasLoaded(t *testing.T) {
	_, url := serveWinds(t)
	b := open(t, url, "")
	eval[bool](b, `!new MutationObserver(() => (window.markers = all("#chart a").length)).observe(one("main"), {attributeFilter: ["aria-busy"]})`)
	b.click(`[data-view="map"]`)
	b.check("each record has a marker", "markers === 72")
}

func TestManyRecords(t *testing.T) {
	b := open(t, listen(t, server.New(newDB(t, lcotdb.Settings{}, Records(Random(1), 0, 3000)...), nil)), "")
	b.want("#records-count", "1–48 of 3,000")
	if data := b.requested("/page/"); len(data) != 2 {
		t.Errorf("opening the page asked for %q, and not just a description and a page of records", data)
	}
	b.click(`[data-view="map"]`)
	b.want("#map-count", "a sample of 800 from 3,000 records")
	late := 0
	for _, link := range eval[[]string](b, `all("#chart .dot").map((a) => a.getAttribute("aria-label").split(",")[0])`) {
		late += Must(strconv.Atoi(link)) / 1500
	}
	if late < 340 || late > 460 {
		t.Errorf("%d of the sample come from the later half of the records", late)
	}
}
