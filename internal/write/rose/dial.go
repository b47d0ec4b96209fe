package rose

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/lcot"
)

// A dial is a circle on the page, on which angles have their places.
type dial struct {
	Style
	centre vg.Point
	radius vg.Length
}

// radians converts to the canvas's angles, which run anticlockwise from the right.
func (d dial) radians(a lcot.Angle) float64 {
	if d.Mathematical {
		return a.Radians()
	}
	return math.Pi/2 - a.Radians()
}

func (d dial) at(a lcot.Angle, radius vg.Length) vg.Point {
	sin, cos := math.Sincos(d.radians(a))
	return d.centre.Add(vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)})
}

// reach is the radius of a petal whose area is this fraction of a full one's.
func (d dial) reach(fraction float64) vg.Length {
	return d.radius * vg.Length(math.Sqrt(fraction))
}

// bothWays returns a direction, and its opposite too when the data are axial.
func (d dial) bothWays(a lcot.Angle) []lcot.Angle {
	if d.Space.Config().Axial {
		return []lcot.Angle{a, a + lcot.Turn/2}
	}
	return []lcot.Angle{a}
}

// fan outlines neighbouring petals as one shape, which leaves no seams.
func (d dial) fan(from, width lcot.Angle, radii []vg.Length) vg.Path {
	var path vg.Path
	path.Move(d.centre)
	for i, radius := range radii {
		edge := from + lcot.Angle(i)*width
		path.Line(d.at(edge, radius))
		if radius > 0 {
			path.Arc(d.centre, radius, d.radians(edge), d.radians(edge+width)-d.radians(edge))
		}
	}
	path.Close()
	return path
}

func circle(centre vg.Point, radius vg.Length) vg.Path {
	var path vg.Path
	path.Move(vg.Point{X: centre.X + radius, Y: centre.Y})
	path.Arc(centre, radius, 0, 2*math.Pi)
	path.Close()
	return path
}

// drawPetals draws each bin as a wedge. A share of full reaches the rim.
func (d dial) drawPetals(c *canvas, p petals, full float64, paint color.Color) {
	width := d.Space.Period() / lcot.Angle(len(p.shares))
	if width == lcot.Turn {
		c.fill(paint, circle(d.centre, d.reach(p.shares[0]/full)))
		return
	}
	radii := make([]vg.Length, len(p.shares))
	for i, share := range p.shares {
		radii[i] = d.reach(share / full)
	}
	for _, from := range d.bothWays(p.firstEdge) {
		c.fill(paint, d.fan(from, width, radii))
		if d.Hues {
			for i := range radii {
				edge := from + lcot.Angle(i)*width
				c.fill(hue(edge+width/2), d.fan(edge, width, radii[i:i+1]))
			}
		}
	}
	d.drawGaps(c, p.firstEdge, width, radii)
}

// drawGaps parts the petals, unless they are so narrow that it would eat them.
func (d dial) drawGaps(c *canvas, firstEdge, width lcot.Angle, radii []vg.Length) {
	gap := min(0.6, d.radius*vg.Length(width.Radians())/20)
	if gap < 0.2 {
		return
	}
	var path vg.Path
	for i, radius := range radii {
		before := radii[(i+len(radii)-1)%len(radii)]
		for _, edge := range d.bothWays(firstEdge + lcot.Angle(i)*width) {
			path = append(path, line(d.centre, d.at(edge, min(before, radius)))...)
		}
	}
	c.stroke(paper, gap, path)
}

// hue returns the colour at an angle of the colour wheel, a little softened.
func hue(a lcot.Angle) color.Color {
	channel := func(peak float64) uint8 {
		sixths := 6 * math.Abs(math.Remainder(a.Turns()-peak, 1))
		return uint8(60 + 170*min(1, max(0, 2-sixths)))
	}
	return color.NRGBA{channel(0), channel(1.0 / 3), channel(2.0 / 3), 0xff}
}
