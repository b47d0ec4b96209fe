package rose

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

// A Place is a record's position on a map.
type Place struct {
	ID      string
	X, Y    lcot.Angle
	Measure lcot.Measure
}

// A chart maps coordinates, in the style's unit, onto the page. Both axes have
// one scale, so that distances on the page are true.
type chart struct {
	frame      vg.Rectangle
	midX, midY float64
	scale      float64 // points to the unit
}

// Map draws records at their places: as small roses while there is room, and
// otherwise as dots. A label that would cover another is left out.
func (s Style) Map(places []Place) Figure {
	ch := s.chartOf(places)
	return Figure{ch.frame.Max.Add(vg.Point{X: 20, Y: 20}), func(c *canvas) {
		ch.drawGrid(c, output.Symbol(s.Unit))
		radius := vg.Length(2)
		asRoses := len(places) <= MaxPanels && !s.hasCells()
		if asRoses {
			radius = min(22, 100/vg.Length(math.Sqrt(float64(len(places)))))
		}
		centres := make([]vg.Point, len(places))
		for i, place := range places {
			centres[i] = ch.at(s.Unit.Value(place.X), s.Unit.Value(place.Y))
			disc := circle(centres[i], radius)
			if !asRoses {
				c.fill(translucent(blue), disc)
				continue
			}
			c.fill(translucent(paper), disc)
			c.stroke(rimLine, 0.5, disc)
			p := s.petalsOf(place.Measure)[0]
			dial{s, centres[i], radius - 1}.drawPetals(c, p, slices.Max(p.shares), blue)
		}
		ch.drawLabels(c, places, centres, radius)
	}}
}

// GridStep returns a round spacing, in the style's unit, for the grid of a map that
// reaches this far from its origin.
func (s Style) GridStep(extent lcot.Angle) (step float64, name string) {
	step = roundStep(s.Unit.Value(max(extent, lcot.Degree/10)) / 5)
	return step, strconv.FormatFloat(step, 'g', 6, 64) + output.Symbol(s.Unit)
}

func translucent(paint color.NRGBA) color.NRGBA {
	paint.A = 0xb0
	return paint
}

func (s Style) chartOf(places []Place) chart {
	const width, minHeight, maxHeight, padding = 680, 240, 680, 48
	xs, ys := []float64{0}, []float64{0} // a map is centred on its origin
	for _, place := range places {
		xs, ys = append(xs, s.Unit.Value(place.X)), append(ys, s.Unit.Value(place.Y))
	}
	left, right, bottom, top := slices.Min(xs), slices.Max(xs), slices.Min(ys), slices.Max(ys)
	leastSpan := s.Unit.Value(lcot.Degree / 10)
	scale := min((width-2*padding)/max(right-left, leastSpan), (maxHeight-2*padding)/max(top-bottom, leastSpan))
	height := max(minHeight, (top-bottom)*scale+2*padding)
	corner := vg.Point{X: 56, Y: 32} // leaves room for the axes' labels
	frame := vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: width, Y: vg.Length(height)})}
	return chart{frame, (left + right) / 2, (bottom + top) / 2, scale}
}

func (ch chart) at(x, y float64) vg.Point {
	offset := vg.Point{X: vg.Length((x - ch.midX) * ch.scale), Y: vg.Length((y - ch.midY) * ch.scale)}
	return ch.frame.Min.Add(ch.frame.Max).Scale(0.5).Add(offset)
}

func (ch chart) drawGrid(c *canvas, symbol string) {
	low, high := ch.frame.Min, ch.frame.Max
	small := pen{size: 8, paint: softInk}
	name := func(tick float64) string { return strconv.FormatFloat(tick, 'g', 6, 64) + symbol }
	c.fill(dialFace, ch.frame.Path())
	for _, tick := range ch.ticks(ch.midX, high.X-low.X) {
		x := ch.at(tick, 0).X
		c.stroke(gridLine, 0.5, line(vg.Point{X: x, Y: low.Y}, vg.Point{X: x, Y: high.Y}))
		c.write(name(tick), small, vg.Point{X: x, Y: low.Y - 10})
	}
	for _, tick := range ch.ticks(ch.midY, high.Y-low.Y) {
		y := ch.at(0, tick).Y
		c.stroke(gridLine, 0.5, line(vg.Point{X: low.X, Y: y}, vg.Point{X: high.X, Y: y}))
		l := c.typeset(name(tick), small, 2*low.X)
		c.place(l, vg.Point{X: low.X - 5 - l.width/2, Y: y})
	}
	c.stroke(rimLine, 0.7, ch.frame.Path())
}

// ticks returns the round values along an axis.
func (ch chart) ticks(mid float64, length vg.Length) []float64 {
	const leastSpacing = 60
	step, half := roundStep(leastSpacing/ch.scale), float64(length)/ch.scale/2
	var ticks []float64
	for i := int(math.Ceil((mid - half) / step)); float64(i)*step <= mid+half; i++ {
		ticks = append(ticks, float64(i)*step)
	}
	return ticks
}

// drawLabels puts each ID on the first side of its marker that is free.
func (ch chart) drawLabels(c *canvas, places []Place, centres []vg.Point, radius vg.Length) {
	const maxLabels, height = 300, 8
	if len(places) > maxLabels {
		return
	}
	var taken []vg.Rectangle
	for _, centre := range centres {
		taken = append(taken, box(centre, 1.7*radius, 1.7*radius))
	}
	for i, place := range places {
		l := c.typeset(place.ID, pen{size: 7, paint: ink}, 90)
		across, up := radius+2+l.width/2, radius+1+height/2
		for _, offset := range []vg.Point{{Y: -up}, {Y: up}, {X: across}, {X: -across}} {
			centre := centres[i].Add(offset)
			area := box(centre, l.width+2, height)
			inside := area.Min.X >= ch.frame.Min.X && area.Max.X <= ch.frame.Max.X
			if inside && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool { return overlap(area, other) }) {
				c.place(l, centre)
				taken = append(taken, area)
				break
			}
		}
	}
}

func box(centre vg.Point, width, height vg.Length) vg.Rectangle {
	half := vg.Point{X: width / 2, Y: height / 2}
	return vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
