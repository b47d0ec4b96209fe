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

// drawRose draws a plain or axial measure on a full dial.
func (d dial) drawRose(c *canvas, m lcot.Measure, paint color.Color) {
	p := d.petalsOf(m)[0]
	rings := ringShares(slices.Max(p.shares))
	full := rings[len(rings)-1]
	d.drawFace(c)
	for _, share := range rings[:len(rings)-1] {
		c.stroke(gridLine, 0.5, circle(d.centre, d.petalLength(share/full)))
	}
	d.drawPetals(c, p, full, paint)
	d.drawAtoms(c, m, paint)
	d.drawMean(c, m)
	along := d.ringLabelDirection(p)
	for _, share := range rings {
		l := c.typeset(fmt.Sprintf("%.3g%%", 100*share), pen{size: 6, paint: softInk}, d.radius)
		centre := d.at(along, d.petalLength(share/full))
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

// drawCells draws a multi-cell measure in the dial's square, row by row and on
// one scale, so that a weak cell looks weak.
func (d dial) drawCells(c *canvas, m lcot.Measure, paint color.Color) {
	cells := d.petalsOf(m)
	full := 0.0
	for _, p := range cells {
		full = max(full, slices.Max(p.shares))
	}
	columns := int(math.Ceil(math.Sqrt(float64(len(cells)))))
	side := 2 * d.radius / vg.Length(columns)
	for i, p := range cells {
		column, row := vg.Length(i%columns), vg.Length(i/columns)
		offset := vg.Point{X: (column+0.5)*side - d.radius, Y: d.radius - (row+0.5)*side}
		cell := dial{d.Style, d.centre.Add(offset), 0.47 * side}
		c.fill(dialFace, circle(cell.centre, cell.radius))
		c.stroke(gridLine, 0.5, circle(cell.centre, cell.radius))
		cell.drawPetals(c, p, full, paint)
	}
}
