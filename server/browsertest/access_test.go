//go:build browser

package browsertest

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// tabTo presses Tab until the focus is on what the selector matches.
func (b *tab) tabTo(selector string) {
	b.Helper()
	for range 40 {
		if b.do(chromedp.KeyEvent(kb.Tab)); eval[bool](b, "document.activeElement.matches($1)", selector) {
			return
		}
	}
	b.Fatalf("Tab does not reach %s", selector)
}

func TestKeyboard(t *testing.T) {
	db, url := serveWinds(t)
	b := open(t, url, "")
	b.tabTo("#condition")
	b.press("month=1" + kb.Enter)
	b.tabTo(".card")
	b.check("the focus shows", `getComputedStyle(document.activeElement).outlineStyle === "solid"`)
	b.press(kb.Enter)
	b.want(":focus", "Cape/01")

	b.tabTo(`[role="slider"]`)
	b.press(kb.ArrowLeft + kb.ArrowRight + kb.ArrowRight + kb.End + kb.ArrowDown + kb.ArrowDown)
	b.check("the petal says its name and weight", `one(':focus[aria-label="22.5°"][aria-valuenow="81"]')`)
	b.tabTo(`[name="metric"]`)
	b.press(kb.ArrowLeft)
	b.tabTo(`[name="rotation"]`)
	b.press(" ")
	b.wantHits(Must(db.Nearest(t.Context(), b.drawn(), 12, query.Where(query.Eq("month", 1)), query.Metric(lcot.MetricCOT), query.AnyRotation())))
	b.tabTo("#download")

	b.tabTo(`[data-view="map"]`)
	b.press(kb.Enter)
	b.tabTo("#chart a")
	b.await(`texts("#preview h2") == "Cape/01"`)
	x := func() float64 { return eval[float64](b, `one(":focus circle").cx.baseVal.value`) }
	before := x()
	if b.press(kb.ArrowLeft); x() >= before {
		t.Errorf("the left arrow moved from %v to %v", before, x())
	}
	b.press(kb.ArrowRight + kb.PageUp)
	b.await(`one(":focus").getAttribute("aria-label").startsWith(texts("#preview h2") + ",")`)
	chosen := b.texts("#preview h2")
	before = x()
	b.do(chromedp.EmulateViewport(1000, 800))
	b.await(`one(":focus circle")?.cx.baseVal.value < $1`, before)
	b.press(kb.Enter)
	b.want("#query-title", chosen...)
}

func TestPhone(t *testing.T) {
	db, url := serveWinds(t)
	long := strings.Repeat("long", 200)
	Check(t, db.Put(t.Context(), lcotdb.Record{ID: "A" + long, Measure: winds()[0].Measure, Meta: lcotdb.Meta{long: lcotdb.String(long)}}))
	b := newTab(t, url)
	b.do(chromedp.EmulateViewport(320, 640, chromedp.EmulateMobile, chromedp.EmulateTouch))
	for _, fragment := range []string{"#where=id!=" + long, "#view=map&colour=key:" + long, "#view=search&id=A" + long, "#view=search"} {
		b.visit(fragment)
		b.check(fragment[:min(20, len(fragment))]+" fits the width", `innerWidth === 320 && document.documentElement.scrollWidth === 320`)
		b.check("the dial is in sight", `all("#editor").every((e) => e.getBoundingClientRect().top < innerHeight / 2)`)
	}
	b.do(chromedp.TapXY(b.onDial(270, 0.9)))
	b.await(`location.hash.includes("bins")`)
	if w := b.drawn().Weights(); math.Abs(w[12]-81) > 3 {
		t.Errorf("a touch drew %v", w)
	}

	// The hits lie below the screen's edge, so the nearest is named under the dial.
	b.settle()
	b.want("#nearest", "Nearest, at "+b.texts("#hits .distance")[0]+": "+b.texts("#hits h2")[0])
	b.check("that is in sight", `((r) => r.width > 200 && r.bottom < innerHeight)(one("#nearest").getBoundingClientRect())`)
}

func TestMapInATinyWindow(t *testing.T) {
	_, url := serveWinds(t)
	b := newTab(t, url)
	for _, size := range [][2]int64{{640, 90}, {80, 640}} {
		b.do(chromedp.EmulateViewport(size[0], size[1]))
		b.visit("#view=map&where=month=1")
		b.check("the markers are on the map", `all("#chart circle").filter((c) => c.cx.baseVal.value > 0 && c.cy.baseVal.value > 0).length === 6`)
	}
}

func TestDarkMode(t *testing.T) {
	_, url := serveWinds(t)
	b := open(t, url, "#view=search&id=Harbor/07")
	for scheme, isDark := range map[string]bool{"light": false, "dark": true} {
		b.useScheme(scheme)
		picture := Must(png.Decode(bytes.NewReader(run(b, chromedp.CaptureScreenshot()))))
		dark, size := 0, picture.Bounds().Size()
		for i := range size.X * size.Y {
			if color.GrayModel.Convert(picture.At(i%size.X, i/size.X)).(color.Gray).Y < 80 {
				dark++
			}
		}
		if share := float64(dark) / float64(size.X*size.Y); isDark && share < 0.8 || !isDark && share > 0.05 {
			t.Errorf("%s: %.2f of the page is dark", scheme, share)
		}
		// WCAG asks for a contrast of 4.5 between text and its ground.
		b.check(scheme+" text can be read", `all("#query h1, #query .soft, .card p, .distance, svg text").every((e) => {
			const linear = (c) => ((c / 255 + 0.055) / 1.055) ** 2.4;
			const glow = (rgb) => rgb.match(/\d+/g).reduce((sum, c, i) => sum + [0.2126, 0.7152, 0.0722][i] * linear(c), 0.05);
			const ink = glow(getComputedStyle(e)[e instanceof SVGElement ? "fill" : "color"]);
			const ground = glow(getComputedStyle(e.closest(".distance, .card, .panel")).backgroundColor);
			return Math.max(ink / ground, ground / ink) >= 4.5;
		})`)
	}
}
