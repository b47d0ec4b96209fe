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

// petalLength is the length of a petal whose area is this fraction of a full one's.
func (d dial) petalLength(fraction float64) vg.Length {
	return d.radius * vg.Length(math.Sqrt(fraction))
}

func (d dial) lengthsOf(p petals, full float64) []vg.Length {
	lengths := make([]vg.Length, len(p.shares))
	for i, share := range p.shares {
		lengths[i] = d.petalLength(share / full)
	}
	return lengths
}

// bothWays returns a direction, and its opposite too when the data are axial.
func (d dial) bothWays(a lcot.Angle) []lcot.Angle {
	if d.Space.Config().Axial {
		return []lcot.Angle{a, a + lcot.Turn/2}
	}
	return []lcot.Angle{a}
}

// fan outlines neighbouring petals as one shape, which leaves no seams.
func (d dial) fan(from, width lcot.Angle, lengths []vg.Length) vg.Path {
	var path vg.Path
	path.Move(d.centre)
	for i, length := range lengths {
		edge := from + lcot.Angle(i)*width
		path.Line(d.at(edge, length))
		if length > 0 {
			path.Arc(d.centre, length, d.radians(edge), d.radians(edge+width)-d.radians(edge))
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
		c.fill(paint, circle(d.centre, d.petalLength(p.shares[0]/full)))
		return
	}
	lengths := d.lengthsOf(p, full)
	for _, from := range d.bothWays(p.firstEdge) {
		c.fill(paint, d.fan(from, width, lengths))
		if d.Hues {
			for i := range lengths {
				edge := from + lcot.Angle(i)*width
				c.fill(hue(edge+width/2), d.fan(edge, width, lengths[i:i+1]))
			}
		}
	}
	d.drawGaps(c, p.firstEdge, width, lengths)
}

// drawGaps draws a white line between the petals, unless they are so narrow that
// the lines would hide them.
func (d dial) drawGaps(c *canvas, firstEdge, width lcot.Angle, lengths []vg.Length) {
	gap := min(0.6, d.radius*vg.Length(width.Radians())/20)
	if gap < 0.2 {
		return
	}
	var path vg.Path
	for i, length := range lengths {
		before := lengths[(i+len(lengths)-1)%len(lengths)]
		for _, edge := range d.bothWays(firstEdge + lcot.Angle(i)*width) {
			path = append(path, line(d.centre, d.at(edge, min(before, length)))...)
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
