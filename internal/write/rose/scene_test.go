package rose

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

// areasOf returns the areas that the shapes of one fill cover in the upper right,
// lower right, lower left and upper left. No petal may cross an axis.
func areasOf(shapes []Shape, fill string) []float64 {
	areas := make([]float64, 4)
	for _, shape := range shapes {
		if shape.Fill != fill {
			continue
		}
		var x, y float64
		for _, step := range regexp.MustCompile(`[MLA][^MLAZ]+`).FindAllString(shape.Path, -1) {
			var numbers []float64
			for field := range strings.FieldsSeq(step[1:]) {
				numbers = append(numbers, must(strconv.ParseFloat(field, 64)))
			}
			toX, toY := numbers[len(numbers)-2], numbers[len(numbers)-1]
			if step[0] == 'A' {
				// An arc that bends the wrong way counts against its quadrant.
				angle := math.Atan2(x*toY-y*toX, x*toX+y*toY) * (2*numbers[4] - 1)
				right, up := x+toX > 0, y+toY < 0
				areas[slices.Index([]bool{right && up, right && !up, !right && !up, !right && up}, true)] += angle * numbers[0] * numbers[0] / 2
			}
			x, y = toX, toY
		}
	}
	return areas
}

func TestSceneShowsMassWhereItLies(t *testing.T) {
	compass := styleOf(lcot.Config{})
	mathematical := compass
	mathematical.Mathematical = true
	rising := must(lcot.Histogram([]float64{1, 2, 3, 4}))
	for name, c := range map[string]struct {
		style   Style
		measure lcot.Measure
		want    []float64
	}{
		"clockwise from north": {compass, rising, []float64{0.1, 0.2, 0.3, 0.4}},
		"mathematical":         {mathematical, rising, []float64{0.1, 0.4, 0.3, 0.2}},
		"axial":                {styleOf(lcot.Config{Axial: true}), must(lcot.Histogram([]float64{4, 1})), []float64{0.4, 0.1, 0.4, 0.1}},
	} {
		for what, shapes := range map[string][]Shape{
			"scene": c.style.Scene(c.measure).Shapes,
			"glyph": {{Path: c.style.Glyph(c.measure), Fill: "record"}},
		} {
			got := areasOf(shapes, "record")
			if floats.Scale(1/floats.Sum(got), got); !floats.EqualApprox(got, c.want, 0.002) {
				t.Errorf("%s: the quadrants of the %s hold %.3f of the paint, want %v", name, what, got, c.want)
			}
		}
	}
}

func TestSceneHasTheLabelsOfASheet(t *testing.T) {
	for _, unit := range []lcot.Unit{lcot.Degrees, lcot.Hours, lcot.Radians, output.Week, output.Year} {
		style, m := styleOf(lcot.Config{}), atoms(10, 50, 200)
		style.Unit = unit
		want := textsOf(t, render(must(style.Sheet([]Panel{{Measure: m}})), SVG))[1:] // after the total
		var got []string
		for _, shape := range style.Scene(m).Shapes {
			if shape.Text != "" {
				got = append(got, shape.Text)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("unit %v: the scene says %q, and the sheet %q", unit, got, want)
		}
	}
}

func TestOverlayGivesEqualMassEqualArea(t *testing.T) {
	m, query := must(lcot.Histogram([]float64{0, 3, 1, 0})), must(lcot.Histogram([]float64{2, 1, 0, 1, 0, 0, 0, 0}))
	shapes := styleOf(lcot.Config{}).SceneOver(m, query, 90*lcot.Degree).Shapes
	if got, want := areasOf(shapes, "query-wash"), areasOf(shapes, "record"); want[1] == 0 || !floats.EqualApprox(got, want, 0.002) {
		t.Errorf("the rotated query covers %.1f, and the record %.1f", got, want)
	}
}

func TestEditorKeepsWhatWasDrawn(t *testing.T) {
	style := styleOf(lcot.Config{})
	for _, weights := range [][]float64{{100, 50, 0, 25}, {3, 0, 0, 0}, {40, 40, 40, 40}} {
		e := style.EditorOfDrawn(must(lcot.HistogramFrom(-45*lcot.Degree, weights)))
		for i, want := range []struct {
			name string
			tip  [2]float64
		}{{"0.0°", [2]float64{0, -100}}, {"90.0°", [2]float64{100, 0}}, {"180.0°", [2]float64{0, 100}}, {"270.0°", [2]float64{-100, 0}}} {
			if p := e.Petals[i]; p.Name != want.name || p.Tips[0] != want.tip || math.Abs(p.Weight-weights[i]) > 1e-9 {
				t.Errorf("petal %d of %v is %+v, want %+v", i, weights, p, want)
			}
		}
		if e.FirstEdge != 315 {
			t.Errorf("the first edge is at %v°, want 315°", e.FirstEdge)
		}
	}
}
