package rose

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/lcot"
)

// ringShares returns round shares for the rings. The last is at least peak.
func ringShares(peak float64) []float64 {
	step := roundStep(peak / 4)
	rings := make([]float64, int(math.Ceil(peak/step-1e-9)))
	for i := range rings {
		rings[i] = step * float64(i+1)
	}
	return rings
}

// roundStep returns the first of 1, 2, 2.5, 5, 10, 20... that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 2.5, 5} {
		if factor*power >= x*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// A scale is the rings of a dial, and the share whose petal reaches the rim.
type scale struct {
	rings []float64
	full  float64
}

// scaleOf returns the least scale that holds a share of peak. It ends on a ring,
// except for cells, which have none. They share a scale, so that a weak cell looks weak.
func (s Style) scaleOf(peak float64) scale {
	if s.hasCells() {
		return scale{full: peak}
	}
	rings := ringShares(peak)
	return scale{rings, rings[len(rings)-1]}
}

// drawRose draws a measure on a full dial, or its cells in the dial's square.
func (d dial) drawRose(c *canvas, m lcot.Measure, paint color.Color) {
	cells := d.petalsOf(m)
	s := d.scaleOf(peakOf(cells))
	d.drawBackground(c, s)
	for i, p := range cells {
		d.cell(i).drawPetals(c, p, s.full, paint)
	}
	d.drawForeground(c, m, s, paint)
}

// drawBackground draws what lies under the petals.
func (d dial) drawBackground(c *canvas, s scale) {
	if d.hasCells() {
		for i := range d.Space.Config().Cells {
			cell := d.cell(i)
			c.fill(dialFace, circle(cell.centre, cell.radius))
			c.stroke(gridLine, 0.5, circle(cell.centre, cell.radius))
		}
		return
	}
	d.drawFace(c)
	for _, share := range s.rings {
		if share < s.full {
			c.stroke(gridLine, 0.5, circle(d.centre, d.petalLength(share/s.full)))
		}
	}
}

// drawForeground draws what lies over the petals.
func (d dial) drawForeground(c *canvas, m lcot.Measure, s scale, paint color.Color) {
	if d.hasCells() {
		return
	}
	d.drawAtoms(c, m, paint)
	d.drawMean(c, m)
	d.drawRingLabels(c, s, d.petalsOf(m)[0])
}

func (d dial) drawRingLabels(c *canvas, s scale, p petals) {
	along := d.ringLabelDirection(p)
	for _, share := range s.rings {
		l := c.typeset(fmt.Sprintf("%.3g%%", 100*share), pen{size: 6, paint: softInk}, d.radius)
		centre := d.at(along, d.petalLength(share/s.full))
		c.fill(dialFace, box(centre, l.width+2, 7).Path())
		c.place(l, centre)
	}
}

// drawAtoms marks the exact angles on the rim, while they can be told apart.
func (d dial) drawAtoms(c *canvas, m lcot.Measure, paint color.Color) {
	const maxAtoms = 200
	if m.IsHistogram() || m.Len() > maxAtoms {
		return
	}
	peak := slices.Max(m.Weights())
	for i := range m.Len() {
		if m.Weight(i) == 0 {
			continue
		}
		for _, a := range d.bothWays(m.Angle(i)) {
			dot := circle(d.at(a, d.radius), max(0.8, 2*vg.Length(math.Sqrt(m.Weight(i)/peak))))
			c.fill(paint, dot)
			c.stroke(paper, 0.4, dot)
		}
	}
}

// drawMean draws the mean vector. The rim stands for a resultant length of 1.
func (d dial) drawMean(c *canvas, m lcot.Measure) {
	direction, resultant := d.Space.Mean(m)
	length := d.radius * vg.Length(resultant)
	if length < 2 {
		return
	}
	for _, a := range d.bothWays(direction) {
		tip := d.at(a, length)
		c.stroke(ink, 1, line(d.centre, tip))
		c.fill(ink, circle(tip, 1.8))
	}
}

// cell returns the dial of a measure's i-th cell, row by row. A single cell has all of d.
func (d dial) cell(i int) dial {
	if !d.hasCells() {
		return d
	}
	columns := int(math.Ceil(math.Sqrt(float64(d.Space.Config().Cells))))
	side := 2 * d.radius / vg.Length(columns)
	column, row := vg.Length(i%columns), vg.Length(i/columns)
	offset := vg.Point{X: (column+0.5)*side - d.radius, Y: d.radius - (row+0.5)*side}
	return dial{d.Style, d.centre.Add(offset), 0.47 * side}
}

func (s Style) hasCells() bool { return s.Space.Config().Cells > 1 }

// peakOf returns the greatest share of any petal.
func peakOf(cells []petals) (peak float64) {
	for _, p := range cells {
		peak = max(peak, slices.Max(p.shares))
	}
	return peak
}
