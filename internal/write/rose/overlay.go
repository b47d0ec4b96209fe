package rose

import (
	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/lcot"
)

// drawOver draws a measure over a query. The query's outline comes last, so that
// it shows where the measure covers it.
func (d dial) drawOver(c *canvas, m, query lcot.Measure, rotation lcot.Angle) {
	cells, under := d.petalsOf(m), d.petalsOf(query)
	for i := range under {
		under[i].firstEdge += rotation
		// The rings give shares of the measure's petals. The query's may be wider or
		// narrower, and equal mass must still cover equal area.
		narrowing := float64(len(under[i].shares)) / float64(len(cells[i].shares))
		for j := range under[i].shares {
			under[i].shares[j] *= narrowing
		}
	}
	s := d.scaleOf(max(peakOf(cells), peakOf(under)))
	wash, edge := translucent(orange), orange
	if d.Hues { // orange would pass for one of them
		wash, edge = gridLine, softInk
	}
	d.drawBackground(c, s)
	for i, p := range cells {
		cell := d.cell(i)
		outline := cell.outline(under[i], s.full)
		c.fill(wash, outline)
		cell.drawPetals(c, p, s.full, blue)
		c.stroke(edge, min(1, cell.radius/25), outline)
	}
	d.drawForeground(c, m, s, blue)
}

// outline returns the edge of the petals, without the lines between them.
func (d dial) outline(p petals, full float64) (path vg.Path) {
	var edges []lcot.Angle
	var lengths []vg.Length
	width := d.Space.Period() / lcot.Angle(len(p.shares))
	for _, from := range d.bothWays(p.firstEdge) {
		for i := range p.shares {
			edges = append(edges, from+lcot.Angle(i)*width)
		}
		lengths = append(lengths, d.lengthsOf(p, full)...)
	}
	path.Move(d.at(edges[0], lengths[0]))
	for i, edge := range edges {
		path.Line(d.at(edge, lengths[i]))
		if lengths[i] > 0 {
			path.Arc(d.centre, lengths[i], d.radians(edge), d.radians(edge+width)-d.radians(edge))
		}
	}
	path.Close()
	return path
}
