package rose

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/lcot"
)

// An Editor is a rose whose petals a browser can resize, knowing nothing of angles.
// Its petals are the bins of a histogram.
type Editor struct {
	ViewBox   string  `json:"view_box"`
	Under     []Shape `json:"under"`
	Petals    []Petal `json:"petals"`
	Over      []Shape `json:"over"`
	FirstEdge float64 `json:"first_edge"` // in the style's unit
}

// A Petal is one bin of an Editor.
type Petal struct {
	Name string `json:"name"`
	Fill string `json:"fill"`
	// Weight is 100 for a petal that reaches the rim. The length goes as its root.
	Weight float64      `json:"weight"`
	Centre [2]float64   `json:"centre"`
	Path   string       `json:"path"` // from the centre, at full length
	Tips   [][2]float64 `json:"tips"` // likewise; two for axial data
}

const (
	editorRadius = 100
	rimWeight    = 100
)

// Editor lays out a measure on the scale that a sheet would give it.
func (s Style) Editor(m lcot.Measure) Editor {
	return s.editor(m, s.scaleOf(peakOf(s.petalsOf(m))))
}

// EditorOfDrawn lays out a histogram that came from an Editor's weights. Its
// petals keep their lengths, and the rings move instead.
func (s Style) EditorOfDrawn(m lcot.Measure) Editor {
	heaviest := slices.Max(m.Weights())
	if !m.IsHistogram() || heaviest > rimWeight || heaviest < rimWeight/1e4 {
		return s.Editor(m)
	}
	full := peakOf(s.petalsOf(m)) * rimWeight / heaviest
	rings := slices.DeleteFunc(ringShares(min(full, 1)), func(share float64) bool { return share > full })
	return s.editor(m, scale{rings, full})
}

func (s Style) editor(m lcot.Measure, sc scale) Editor {
	d, viewBox := s.sceneDial(editorRadius)
	cells := s.petalsOf(m)
	e := Editor{
		ViewBox:   viewBox,
		Under:     shapesOf(func(c *canvas) { d.drawBackground(c, sc) }),
		Over:      shapesOf(func(c *canvas) { d.drawForeground(c, m, sc, orange) }),
		FirstEdge: s.Unit.Value(cells[0].firstEdge),
	}
	for i, p := range cells {
		cell, width := d.cell(i), s.Space.Period()/lcot.Angle(len(p.shares))
		for j, share := range p.shares {
			petal := cell.petal(p.firstEdge+lcot.Angle(j)*width, width)
			petal.Weight = rimWeight * share / sc.full
			if s.hasCells() {
				petal.Name = fmt.Sprintf("cell %d, %s", i+1, petal.Name)
			}
			e.Petals = append(e.Petals, petal)
		}
	}
	return e
}

func (d dial) petal(edge, width lcot.Angle) Petal {
	pair := func(p vg.Point) [2]float64 { return [2]float64{rounded(p.X), rounded(-p.Y)} }
	middle := edge + width/2
	p := Petal{Name: d.nameOf(middle - lcot.Angle(math.Floor(middle.Turns()+1e-9))), Fill: paintName(orange), Centre: pair(d.centre)}
	if d.Hues {
		p.Fill = paintName(hue(middle))
	}
	d.centre = vg.Point{}
	for _, from := range d.bothWays(edge) {
		p.Path += pathData(d.fan(from, width, []vg.Length{d.radius}))
		p.Tips = append(p.Tips, pair(d.at(from+width/2, d.radius)))
	}
	return p
}
