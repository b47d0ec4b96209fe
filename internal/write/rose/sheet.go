package rose

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

// MaxPanels is the most roses that one sheet holds.
const MaxPanels = 100

const (
	panelWidth  vg.Length = 210
	panelHeight vg.Length = 240
	sheetMargin vg.Length = 10
	dialDepth   vg.Length = 139 // from the top of a panel to the centre of its rose
)

// A Panel is one rose with its text. A line under the caption gives the measure's total.
type Panel struct {
	Title, Caption string
	Measure        lcot.Measure
	Highlight      bool // sets a query or a result apart from the stored records
}

// Caption gives a measure's mean direction and resultant length.
func (s Style) Caption(m lcot.Measure) string {
	direction, resultant := s.Space.Mean(m)
	if resultant == 0 {
		return "no mean direction"
	}
	return fmt.Sprintf("mean %s · resultant %.2f", s.nameOf(direction), resultant)
}

// nameOf writes a direction as an angle, or as a date in a week or a year.
func (s Style) nameOf(direction lcot.Angle) string {
	return cmp.Or(output.Date(direction, s.Unit), output.Angle(direction, s.Unit))
}

// Sheet lays out roses in a grid. Each group starts a new row.
func (s Style) Sheet(groups ...[]Panel) (Figure, error) {
	total, columns := 0, 1
	for _, group := range groups {
		total += len(group)
		columns = max(columns, columnsFor(len(group)))
		for _, panel := range group {
			if err := s.Space.Check(panel.Measure); err != nil {
				return Figure{}, fmt.Errorf("drawing %q: %w", panel.Title, err)
			}
		}
	}
	if total == 0 || total > MaxPanels {
		return Figure{}, fmt.Errorf("a picture holds 1 to %d roses, and this one would have %d", MaxPanels, total)
	}
	var rows [][]Panel
	for _, group := range groups {
		rows = slices.AppendSeq(rows, slices.Chunk(group, columns))
	}
	size := vg.Point{
		X: vg.Length(columns)*panelWidth + 2*sheetMargin,
		Y: vg.Length(len(rows))*panelHeight + 2*sheetMargin,
	}
	return Figure{size, func(c *canvas) {
		for y, row := range rows {
			for x, panel := range row {
				s.drawPanel(c, panel, vg.Point{
					X: sheetMargin + (vg.Length(x)+0.5)*panelWidth,
					Y: size.Y - sheetMargin - vg.Length(y)*panelHeight,
				})
			}
		}
	}}, nil
}

// columnsFor makes a grid a little wider than it is tall.
func columnsFor(panels int) int {
	if panels <= 5 {
		return panels
	}
	return int(math.Ceil(math.Sqrt(1.3 * float64(panels))))
}

// drawPanel draws a panel below the middle of its top edge.
func (s Style) drawPanel(c *canvas, p Panel, top vg.Point) {
	const textWidth = panelWidth - 14
	below := func(depth vg.Length) vg.Point { return vg.Point{X: top.X, Y: top.Y - depth} }
	c.place(c.typeset(p.Title, pen{size: 11, bold: true, paint: ink}, textWidth), below(12))
	c.place(c.typeset(p.Caption, pen{size: 8, paint: softInk}, textWidth), below(25))
	c.write(output.Total(p.Measure), pen{size: 8, paint: softInk}, below(36))
	paint := blue
	if p.Highlight {
		paint = orange
	}
	d := dial{s, below(dialDepth), 76}
	if s.hasCells() {
		d.radius = 90 // there are no labels to leave room for
	}
	d.drawRose(c, p.Measure, paint)
}
