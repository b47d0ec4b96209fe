package rose

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func styleOf(config lcot.Config) Style {
	return Style{Space: must(lcot.NewSpace(config)), Unit: lcot.Degrees}
}

func atoms(degrees ...float64) lcot.Measure {
	angles := make([]lcot.Angle, len(degrees))
	for i, x := range degrees {
		angles[i] = lcot.Degrees.Angle(x)
	}
	return must(lcot.Atoms(angles, nil))
}

func render(figure Figure, format Format) []byte {
	var out bytes.Buffer
	must(figure.Write(&out, format))
	return out.Bytes()
}

// quadrantShares returns how a rose's paint is shared among the upper right,
// lower right, lower left and upper left of its picture.
func quadrantShares(style Style, m lcot.Measure) []float64 {
	figure := must(style.Sheet([]Panel{{Measure: m}}))
	picture := must(png.Decode(bytes.NewReader(render(figure, PNG))))
	size := picture.Bounds().Size()
	centre := image.Pt(size.X/2, int(float64(size.Y)*float64((sheetMargin+dialDepth)/figure.size.Y)))
	shares := make([]float64, 4)
	for y := range size.Y {
		for x := range size.X {
			if color.NRGBAModel.Convert(picture.At(x, y)) != blue {
				continue
			}
			right, up := x >= centre.X, y < centre.Y
			shares[slices.Index([]bool{right && up, right && !up, !right && !up, !right && up}, true)]++
		}
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

func TestAreaShowsMassWhereItLies(t *testing.T) {
	compass := styleOf(lcot.Config{})
	mathematical, clock := compass, compass
	mathematical.Mathematical, clock.Unit = true, lcot.Hours
	rising := must(lcot.Histogram([]float64{1, 2, 3, 4}))
	for name, c := range map[string]struct {
		style   Style
		measure lcot.Measure
		want    []float64
	}{
		"clockwise from north": {compass, rising, []float64{0.1, 0.2, 0.3, 0.4}},
		"mathematical":         {mathematical, rising, []float64{0.1, 0.4, 0.3, 0.2}},
		"clock":                {clock, atoms(40, 130, 130, 130), []float64{0.25, 0.75, 0, 0}},
		"offset bins":          {compass, must(lcot.HistogramFrom(-45*lcot.Degree, []float64{1, 0, 0, 0})), []float64{0.5, 0, 0, 0.5}},
		"atoms":                {compass, atoms(220, 310), []float64{0, 0, 0.5, 0.5}},
		"one bin":              {compass, must(lcot.Histogram([]float64{5})), []float64{0.25, 0.25, 0.25, 0.25}},
		"huge weights":         {compass, must(lcot.Histogram([]float64{1e308, 1e308, 0, 0})), []float64{0.5, 0.5, 0, 0}},
		"axial bins":           {styleOf(lcot.Config{Axial: true}), must(lcot.Histogram([]float64{4, 1})), []float64{0.4, 0.1, 0.4, 0.1}},
		"axial atoms":          {styleOf(lcot.Config{Axial: true}), atoms(310), []float64{0, 0.5, 0, 0.5}},
		"cells row by row":     {styleOf(lcot.Config{Cells: 4}), must(lcot.Histogram([]float64{1, 0, 1, 1, 0, 0, 3, 4})), []float64{0.2, 0.7, 0, 0.1}},
	} {
		if got := quadrantShares(c.style, c.measure); !floats.EqualApprox(got, c.want, 0.03) {
			t.Errorf("%s: the quadrants hold %.3f of the paint, want %v", name, got, c.want)
		}
	}
}

func TestProfile(t *testing.T) {
	plain := styleOf(lcot.Config{})
	week, year := plain, plain
	week.Unit, year.Unit = output.Week, output.Year
	var firstOfMonths []float64
	for _, day := range []float64{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334} {
		firstOfMonths = append(firstOfMonths, day/365*360)
	}
	var tens []float64
	for degrees := 0.0; degrees < 360; degrees += 10 {
		tens = append(tens, degrees)
	}
	for name, c := range map[string]struct {
		style   Style
		measure lcot.Measure
		want    []float64
	}{
		"bins split by overlap":    {plain, must(lcot.Histogram([]float64{1, 0, 0})), []float64{0.75, 0.25, 0, 0}},
		"an edge starts its bar":   {plain, atoms(90, 359), []float64{0, 0.5, 0, 0.5}},
		"steps of 10° are no comb": {plain, atoms(tens...), slices.Repeat([]float64{1.0 / 24}, 24)},
		"many bins":                {plain, must(lcot.Histogram(append(slices.Repeat([]float64{1}, 5000), make([]float64, 5000)...))), []float64{0.5, 0.5, 0, 0}},
		"axial":                    {styleOf(lcot.Config{Axial: true}), atoms(10, 350), []float64{0.5, 0, 0, 0.5}},
		"a date fills its weekday": {week, atoms(1.5 / 7 * 360), append([]float64{0, 0, 0.5, 0.5}, make([]float64, 10)...)},
		"a time of day does not":   {week, atoms(1.75 / 7 * 360), append([]float64{0, 0, 0, 1}, make([]float64, 10)...)},
		"a date is in its month":   {year, atoms(firstOfMonths...), slices.Repeat([]float64{1.0 / 12}, 12)},
		"cells together":           {styleOf(lcot.Config{Cells: 2}), must(lcot.Histogram([]float64{1, 0, 1, 2})), []float64{0.5, 0.5}},
	} {
		if got := c.style.Profile(c.measure, len(c.want)); !floats.EqualApprox(got, c.want, 1e-9) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// textsOf parses an SVG strictly, and returns the content of its text elements.
func textsOf(t *testing.T, svg []byte) []string {
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Error("the SVG has a coordinate that is no number")
	}
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "text" {
			var text string
			if err := decoder.DecodeElement(&text, &start); err != nil {
				t.Fatal(err)
			}
			texts = append(texts, text)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	style := styleOf(lcot.Config{})
	for id, want := range map[string]string{
		`</text><a b="c">&`: `</text><a b="c">&`,
		"東京 قطر":            "東京 قطر",
		"\x00\uffff\xff":    `\x00\uffff\xff`,
		`$\frac{1$ %s`:      `$\frac{1$ %s`,
	} {
		sheet := must(style.Sheet([]Panel{{Title: id, Measure: atoms(0)}}))
		for _, figure := range []Figure{sheet, style.Map([]Place{{ID: id, Measure: atoms(0)}})} {
			if texts := textsOf(t, render(figure, SVG)); !slices.Contains(texts, want) {
				t.Errorf("%q is not among the texts %q", want, texts)
			}
		}
	}
}

func TestSVGLeavesFontAndCentringToTheViewer(t *testing.T) {
	svg := string(render(must(styleOf(lcot.Config{}).Sheet([]Panel{{Title: "a", Measure: atoms(0)}})), SVG))
	if texts := strings.Count(svg, "<text "); strings.Count(svg, "text-anchor:middle") != texts || strings.Count(svg, "sans-serif") != texts {
		t.Errorf("not all of the %d texts are centred, with a generic font to fall back on", texts)
	}
}

func TestLongTitleKeepsItsEnds(t *testing.T) {
	id := "start" + strings.Repeat("-", 1000) + "end"
	title := textsOf(t, render(must(styleOf(lcot.Config{}).Sheet([]Panel{{Title: id, Measure: atoms(0)}})), SVG))[0]
	if !strings.HasPrefix(title, "start-") || !strings.Contains(title, "…") || !strings.HasSuffix(title, "-end") || len(title) > 60 {
		t.Errorf("the title is %q", title)
	}
}

func TestPNGReportsWhatItCannotDraw(t *testing.T) {
	for title, want := range map[string]bool{"Zürich Москва Αθήνα": false, "قطر": true, "חיפה": true} {
		figure := must(styleOf(lcot.Config{}).Sheet([]Panel{{Title: title, Measure: atoms(0)}}))
		if got := must(figure.Write(io.Discard, PNG)); got != want {
			t.Errorf("%s: lacksGlyphs is %t", title, got)
		}
	}
}

func TestMapKeepsDistances(t *testing.T) {
	places := []Place{{X: -0.1, Y: 0}, {X: 0.2, Y: 0}, {X: -0.1, Y: 0.4}}
	ch := styleOf(lcot.Config{}).chartOf(places)
	var xs, ys []float64
	for _, place := range places {
		at := ch.at(place.X.Degrees(), place.Y.Degrees())
		if !overlap(box(at, 1, 1), ch.frame) {
			t.Errorf("%v lies outside the frame %v", at, ch.frame)
		}
		xs, ys = append(xs, at.X.Points()), append(ys, at.Y.Points())
	}
	if ratio := (xs[1] - xs[0]) / (ys[2] - ys[0]); math.Abs(ratio-0.75) > 1e-9 {
		t.Errorf("sides of 3 and 4 are drawn as %g to 1", ratio)
	}
}

func TestMapOfCoincidentPlaces(t *testing.T) {
	for _, n := range []int{0, 2, 500} {
		places := slices.Repeat([]Place{{ID: "same", Measure: atoms(0)}}, n)
		texts := textsOf(t, render(styleOf(lcot.Config{}).Map(places), SVG))
		if labels := strings.Count(fmt.Sprint(texts), "same"); !slices.Contains(texts, "0°") || labels > 4 {
			t.Errorf("%d places: the texts are %q", n, texts)
		}
	}
}

func TestSheetRefusals(t *testing.T) {
	for name, panels := range map[string][]Panel{
		"no rose":    nil,
		"no measure": {{}},
		"too many":   slices.Repeat([]Panel{{Measure: atoms(0)}}, MaxPanels+1),
	} {
		if _, err := styleOf(lcot.Config{}).Sheet(panels); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestBuiltInPNGUsesNoFontOfTheSystem(t *testing.T) {
	defer func(original func() *sfnt.Font) { eastAsianFont = original }(eastAsianFont)
	eastAsianFont = func() *sfnt.Font {
		t.Error("it looked for a font")
		return nil
	}
	figure := must(styleOf(lcot.Config{}).Sheet([]Panel{{Title: "東京", Measure: atoms(10)}}))
	if !must(figure.Write(io.Discard, BuiltInPNG)) {
		t.Error("it lacks no glyphs")
	}
}
