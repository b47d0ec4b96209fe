package rose

import (
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

// isCalendar reports whether the circle is a week or a year.
func (s Style) isCalendar() bool { return output.CalendarNames(s.Unit) != nil }

// drawFace draws the disc, its spokes, and the labels around it.
func (d dial) drawFace(c *canvas) {
	c.fill(dialFace, circle(d.centre, d.radius))
	labels := d.rimLabels()
	step := lcot.Turn / lcot.Angle(len(labels))
	for i, text := range labels {
		spoke := step * lcot.Angle(i)
		c.stroke(gridLine, 0.5, line(d.centre, d.at(spoke, d.radius)))
		p := pen{size: 7, paint: softInk}
		if i%2 == 0 || d.isCalendar() {
			p = pen{size: 8, paint: ink}
		}
		if d.isCalendar() {
			c.stroke(rimLine, 0.7, line(d.at(spoke, d.radius), d.at(spoke, d.radius+3)))
		}
		a, l := d.rimLabelDirection(i, len(labels)), c.typeset(text, p, 40)
		sideways := vg.Length(math.Abs(math.Cos(d.radians(a))))
		c.place(l, d.at(a, d.radius+5+sideways*l.width/2+(1-sideways)*4))
	}
	c.stroke(rimLine, 0.7, circle(d.centre, d.radius))
	if d.Unit == lcot.Hours {
		for hour := range 24 {
			a := lcot.Angle(hour) * lcot.Hour
			c.stroke(rimLine, 0.7, line(d.at(a, d.radius), d.at(a, d.radius-3)))
		}
	}
}

// rimLabels returns a label for each spoke, from zero on.
func (d dial) rimLabels() []string {
	switch {
	case d.isCalendar():
		return output.CalendarNames(d.Unit)
	case d.Unit == lcot.Hours:
		return []string{"00:00", "03:00", "06:00", "09:00", "12:00", "15:00", "18:00", "21:00"}
	case d.Unit == lcot.Radians:
		return []string{"0", "π/4", "π/2", "3π/4", "π", "5π/4", "3π/2", "7π/4"}
	case d.Unit == lcot.Degrees && (d.Mathematical || d.Hues):
		return []string{"0°", "45°", "90°", "135°", "180°", "225°", "270°", "315°"}
	case d.Unit == lcot.Degrees:
		return []string{"N", "45°", "E", "135°", "S", "225°", "W", "315°"}
	}
	length, n := float64(d.Unit), 8
	if length == math.Trunc(length) && length >= 4 && length <= 12 {
		n = int(length) // such as the months of a year
	}
	labels := make([]string, n)
	for i := range labels {
		labels[i] = strconv.FormatFloat(length*float64(i)/float64(n), 'g', 4, 64)
	}
	return labels
}

// rimLabelDirection places the i-th of n labels. A number stands at its spoke.
// A day or a month lasts until the next spoke, so its name stands between the two.
func (d dial) rimLabelDirection(i, n int) lcot.Angle {
	if d.isCalendar() {
		return (lcot.Angle(i) + 0.5) / lcot.Angle(n)
	}
	return lcot.Angle(i) / lcot.Angle(n)
}

// ringLabelDirection picks a direction for the rings' labels: between two of the
// rim's, near the vertical so that they stack, and where the petals are shortest.
func (d dial) ringLabelDirection(p petals) lcot.Angle {
	const arc = lcot.Turn / 8 // about as wide as the labels
	best, least := lcot.Angle(0), math.Inf(1)
	n, period := len(d.rimLabels()), d.Space.Period()
	for i := range n {
		a := d.rimLabelDirection(i, n) + 0.5/lcot.Angle(n)
		isUpright := math.Abs(math.Sin(d.radians(a))) > 0.7
		if mass := p.rebin(int(period/arc), a-arc/2, period)[0]; isUpright && mass < least {
			best, least = a, mass
		}
	}
	return best
}
