//go:build browser

package browsertest

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/server"
)

// paintShares returns how the blue of a picture is shared among a 3 by 3 grid over its extent.
func paintShares(data []byte) []float64 {
	picture := Must(png.Decode(bytes.NewReader(data)))
	var blue []image.Point
	var extent image.Rectangle
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if c := color.NRGBAModel.Convert(picture.At(x, y)).(color.NRGBA); int(c.B)-int(c.R) > 100 {
				blue, extent = append(blue, image.Pt(x, y)), extent.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	shares := make([]float64, 9)
	for _, p := range blue {
		p = p.Sub(extent.Min)
		shares[3*p.Y/extent.Dy()*3+3*p.X/extent.Dx()] += 1 / float64(len(blue))
	}
	return shares
}

func TestDialsLookAsInPlot(t *testing.T) {
	bins := Must(lcot.Histogram([]float64{9, 4, 1, 0, 2, 6, 1, 3}))
	atoms := Must(lcot.Atoms([]lcot.Angle{0.05, 0.06, 0.1, 0.31, 0.33, 0.62, 0.8}, nil))
	compass := []string{"N", "45°", "E", "135°", "S", "225°", "W", "315°"}
	b := newTab(t, "http://127.0.0.1")
	b.do(chromedp.EmulateViewport(900, 600, chromedp.EmulateScale(2)))
	for name, c := range map[string]struct {
		settings lcotdb.Settings
		measure  lcot.Measure
		labels   []string
	}{
		"compass": {lcotdb.Settings{}, bins, compass},
		"clock":   {lcotdb.Settings{Unit: lcot.Hours}, atoms, []string{"00:00", "03:00", "06:00", "09:00", "12:00", "15:00", "18:00", "21:00"}},
		"week":    {lcotdb.Settings{Unit: 7}, atoms, []string{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"}},
		"year":    {lcotdb.Settings{Unit: 365}, atoms, []string{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"}},
		"axial":   {lcotdb.Settings{Config: lcot.Config{Axial: true}}, bins, compass},
		"cells":   {lcotdb.Settings{Config: lcot.Config{Cells: 4}}, Must(lcot.Histogram([]float64{9, 0, 1, 2, 0, 5, 5, 0, 1, 1, 1, 1, 0, 0, 8, 3})), nil},
	} {
		db := newDB(t, c.settings, lcotdb.Record{ID: name, Measure: c.measure})
		b.url = listen(t, server.New(db, nil))
		b.visit("")
		isRing := func(label string) bool { return label[len(label)-1] == '%' }
		if labels := slices.DeleteFunc(b.texts(".rose text"), isRing); !slices.Equal(labels, c.labels) {
			t.Errorf("%s: the labels are %q, want %q", name, labels, c.labels)
		}
		var plotted bytes.Buffer
		Must(Must(rose.StyleOf(db.Space(), db.Settings()).Sheet([]rose.Panel{{Measure: c.measure}})).Write(&plotted, rose.PNG))
		got, want := paintShares(run(b, chromedp.Screenshot(chromedp.CSS(".rose")))), paintShares(plotted.Bytes())
		if floats.Distance(got, want, math.Inf(1)) > 0.04 || floats.Sum(got) < 0.99 {
			t.Errorf("%s: the page shares its paint as %.2f, and plot as %.2f", name, got, want)
		}
		b.click(".card")
		if labels := slices.DeleteFunc(b.texts("#editor text"), isRing); !slices.Equal(labels, c.labels) {
			t.Errorf("%s: the query's labels are %q, want %q", name, labels, c.labels)
		}
		b.check(name+" offers metrics if it has one cell", `one("#metrics").checkVisibility() === $1`, name != "cells")
	}
}
