//go:build browser

package browsertest

import (
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/server"
)

// onDial returns the point of the query's dial at a bearing, and at a share of the way to its rim.
func (b *tab) onDial(degrees, length float64) (x, y float64) {
	dial := eval[[3]float64](b, `((r) => [r.x + r.width / 2, r.y + r.height / 2, r.width / 2])(one("#editor .fill-face").getBoundingClientRect())`)
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return dial[0] + length*dial[2]*sin, dial[1] - length*dial[2]*cos
}

func (b *tab) mouse(event input.DispatchMouseEventType, degrees, length float64) {
	b.Helper()
	x, y := b.onDial(degrees, length)
	b.do(chromedp.MouseEvent(event, x, y, chromedp.ButtonLeft))
	b.settle()
}

// dragPetal resizes one of a wind rose's 16 petals.
func (b *tab) dragPetal(petal int, length float64) {
	b.Helper()
	b.mouse(chromedp.MousePressed, 22.5*float64(petal), 0.4)
	b.mouse(chromedp.MouseMoved, 22.5*float64(petal), length)
	b.mouse(chromedp.MouseReleased, 22.5*float64(petal), length)
}

// drawn returns the drawing that the address holds.
func (b *tab) drawn() lcot.Measure {
	state := Must(url.ParseQuery(eval[string](b, "location.hash.slice(1)")))
	var bins []float64
	for text := range strings.SplitSeq(state.Get("bins"), ",") {
		bins = append(bins, Must(strconv.ParseFloat(text, 64)))
	}
	edge, _ := strconv.ParseFloat(state.Get("edge"), 64)
	return Must(lcot.HistogramFrom(lcot.Degrees.Angle(edge), bins))
}

func TestHitsFollowADrag(t *testing.T) {
	db, url := serveWinds(t)
	b := open(t, url, "#view=search")
	b.click("#clear")
	b.want("#hits h2", "Draw a shape")
	steps := eval[int](b, "history.length")

	b.mouse(chromedp.MousePressed, 90, 0.4)
	b.mouse(chromedp.MouseMoved, 90, 1.05)
	b.wantPart("#hits .card:first-child h2", "Island")
	b.wantPart("#query-caption", "mean 90.0°")
	before := b.texts("#hits .distance")
	b.mouse(chromedp.MouseMoved, 135, 1.3)
	if slices.Equal(b.texts("#hits .distance"), before) {
		t.Error("the hits stood still while the button was down")
	}
	b.mouse(chromedp.MouseMoved, 135, 0.5)
	b.mouse(chromedp.MouseReleased, 135, 0.5)

	// The sweep crossed the petal at 112.5° too, and half the length is a quarter of the area.
	m := b.drawn()
	if w := m.Weights(); m.Angle(4) != 90*lcot.Degree || w[4] != 100 || w[5] != 100 || math.Abs(w[6]-25) > 1 || slices.Max(w[7:]) > 0 || slices.Max(w[:4]) > 0 {
		t.Errorf("the drawing is %v from %v", w, m.FirstEdge())
	}
	b.wantHits(Must(db.Nearest(t.Context(), m, 12)))
	b.check("a drag is one step of the history", "history.length === $1", steps+1)

	b.click(`[value="cot"]`)
	b.wantHits(Must(db.Nearest(t.Context(), m, 12, query.Metric(lcot.MetricCOT))))
}

func TestDragReshapesARecord(t *testing.T) {
	db, url := serveWinds(t)
	b := open(t, url, "#view=search&id=Cape/01")
	b.dragPetal(2, 0.8)
	b.want("#query-title", "Your drawing")
	got, stored := b.drawn().Weights(), Must(db.Get(t.Context(), "Cape/01")).Measure.Weights()
	for i := range got {
		want := stored[i] * got[12] / stored[12]
		if i == 2 {
			want = 64
		}
		if math.Abs(got[i]-want) > 0.02*want {
			t.Errorf("petal %d weighs %v, want %v", i, got[i], want)
		}
	}
}

func TestDragOutlastsSlowAndFailedAnswers(t *testing.T) {
	db := newDB(t, lcotdb.Settings{}, winds()...)
	slow := &slowServer{Handler: server.New(db, nil)}
	var isBusy atomic.Bool
	b := open(t, listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if isBusy.Load() {
			w.WriteHeader(http.StatusTooManyRequests)
			return
		}
		slow.ServeHTTP(w, r)
	})), "#view=search&id=Cape/01")

	b.excuse("status of 429")
	isBusy.Store(true)
	_, top := b.onDial(0, 1)
	b.dragPetal(2, 1.05)
	b.wantPart("#error", "429")
	b.check("the drawing stays", `all('[role="slider"]')[2]?.ariaValueNow === "100"`)
	if _, now := b.onDial(0, 1); now != top {
		t.Errorf("the error moved the dial from %v to %v", top, now)
	}
	isBusy.Store(false)
	b.click("#retry")
	b.want("#query-title", "Your drawing")

	held := slow.hold("/page/query")
	x, y := b.onDial(90, 0.4)
	b.do(chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft))
	b.receive(held.arrived, "the first step is asked for")
	x, y = b.onDial(90, 1.05)
	b.do(chromedp.MouseEvent(chromedp.MouseMoved, x, y, chromedp.ButtonLeft))
	b.mouse(chromedp.MouseReleased, 90, 1.05)
	b.receive(held.cancelled, "the late answer is given up")
	b.wantHits(Must(db.Nearest(t.Context(), b.drawn(), 12)))
}

func TestDragOnOtherDials(t *testing.T) {
	for name, c := range map[string]struct {
		config       lcot.Config
		mathematical bool
		bins, petal  int // the one under the pointer
	}{
		"axial":        {config: lcot.Config{Axial: true}, bins: 4, petal: 1},
		"mathematical": {mathematical: true, bins: 8, petal: 4},
		"cells":        {config: lcot.Config{Cells: 4}, bins: 32, petal: 5}, // the first cell's face is the one pointed at
	} {
		t.Run(name, func(t *testing.T) {
			even := lcotdb.Record{ID: "even", Measure: Must(lcot.Histogram(slices.Repeat([]float64{1}, c.bins)))}
			db := newDB(t, lcotdb.Settings{Config: c.config}, even)
			b := open(t, listen(t, server.New(db, &server.Options{Mathematical: c.mathematical})), "#view=search")
			b.mouse(chromedp.MousePressed, 250, 0.9)
			b.mouse(chromedp.MouseReleased, 250, 0.9)
			m := b.drawn()
			if w := m.Weights(); slices.Index(w, slices.Max(w)) != c.petal || math.Abs(slices.Max(w)-81) > 3 {
				t.Errorf("the drawing is %v, want 81 at %d", w, c.petal)
			}
			b.wantHits(Must(db.Nearest(t.Context(), m, 12)))
		})
	}
}
