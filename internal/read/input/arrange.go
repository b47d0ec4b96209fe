package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// A binLayout says which bin each of a wide table's columns adds to.
type binLayout struct {
	columns   []int
	slots     []int // the bin of each column
	count     int
	isPlaced  bool    // the labels give the first edge
	firstEdge float64 // in the circle's unit

	guessedUnit lcot.Unit // of the labels, if they go round the circle only in another than its own
	areRanges   bool
}

func inOrder(columns []int) binLayout {
	layout := binLayout{columns: columns, slots: make([]int, len(columns)), count: len(columns)}
	for i := range columns {
		layout.slots[i] = i
	}
	return layout
}

func (b binLayout) describe(c circle) string {
	switch {
	case b.isPlaced:
		return fmt.Sprintf("placed by their names, the first edge at %.6g %s", b.firstEdge, c.unit)
	case c.centered:
		return "the first centred on 0"
	}
	return "the first edge at 0"
}

var speedUnit = scalar.Pattern(`(?i)m/s|km/h|kph|mph|knot|kts?\b|speed`)

// checkGuess reports a unit that the labels were found to have. Ranges up to 24
// are as likely to be classes of speed as hours, and so get a warning, or are
// refused if their names say so.
func (b binLayout) checkGuess(s *sheet, report *Report) error {
	switch {
	case b.areRanges && slices.ContainsFunc(b.columns, func(index int) bool { return speedUnit().MatchString(s.Names[index]) }):
		return fmt.Errorf("line %d: the columns %s are classes of speed, and not bins; name the column of directions with --angle, and add %s",
			s.HeaderLine, s.labels(b.columns), s.weightFlag(b.columns))
	case b.guessedUnit == lcot.Hours && b.areRanges:
		report.warnf(s.file, "the columns %s were read as the hours of a day; if they are, add --unit hour, "+
			"and if they are classes of speed, give the directions with --angle and these with --weight", s.labels(b.columns))
	case b.guessedUnit != 0:
		report.notef("the names of the bins go round the circle in %s, and were read so", b.guessedUnit)
	}
	return nil
}

// arrange places the bins that a family of labels names. Its error completes a
// sentence about the columns.
func (r *Reader) arrange(labels []label) (binLayout, error) {
	sortLabels(labels)
	for i, l := range labels[1:] {
		if l.value == labels[i].value {
			return binLayout{}, fmt.Errorf("name one bin twice, in columns %d and %d; choose with --bin-columns", labels[i].column+1, l.column+1)
		}
	}
	first, c := labels[0], r.circle
	counts := first.circle == 0 && countsUp(labels)
	if first.kind == positionLabel || r.opts.Settings.Cells > 1 || counts && slices.Contains([]string{"bin", "b", "v", "col"}, first.affix) {
		if !counts || first.affix == "month" && len(labels) < 12 || first.affix == "weekday" && len(labels) < 7 {
			return binLayout{}, errors.New("skip some bins; add columns of zeros for them")
		}
		return inOrder(columnsOf(labels)), nil
	}
	own := cmp.Or(slices.MaxFunc(labels, func(a, b label) int { return cmp.Compare(a.circle, b.circle) }).circle, float64(c.unit))
	if layout, ok := c.place(labels, own, false); ok {
		return layout, nil
	}
	// Hours from 0 to 22 are a day with one hour absent, and not 23 bins.
	if counts && (c.unit != lcot.Hours || len(labels) <= 12 || len(labels) > 25) {
		return inOrder(columnsOf(labels)), nil
	}
	for _, other := range []lcot.Unit{lcot.Degrees, lcot.Hours, lcot.Radians} {
		// Speeds in steps of 3 knots, 0-1.5 to 4.6-6.2 in m/s, would pass for radians.
		if other == lcot.Radians && first.kind == rangeLabel && finestPrecision(labels) > 0.01 {
			continue
		}
		if layout, ok := c.place(labels, float64(other), false); ok && first.circle == 0 {
			layout.guessedUnit, layout.areRanges = other, first.kind == rangeLabel
			return layout, nil
		}
	}
	return r.arrangeWithGaps(labels, own)
}

// arrangeWithGaps is for labels that leave part of the circle out.
func (r *Reader) arrangeWithGaps(labels []label, full float64) (binLayout, error) {
	layout, ok := r.circle.place(labels, full, true)
	ok = ok && layout.count <= 8*len(labels) // b0, b1, b3 are not three of 360 degrees
	_, isHalf := circle{unit: r.circle.unit, axial: true}.place(labels, full, false)
	switch {
	case ok && r.opts.MissingAsZero:
		return layout, nil
	case isHalf && !r.circle.axial && labels[len(labels)-1].value <= full/2:
		return layout, errors.New("cover half of the circle; if the data is axial, create the database with --axial, and if the other half is empty, add --missing-as-zero")
	case ok:
		return layout, fmt.Errorf("leave out some of %d equal bins; if those are empty, add --missing-as-zero, and otherwise check --unit, or list the bins with --bin-columns", layout.count)
	}
	return layout, errors.New("are not equal bins that go round the circle; check --unit, or list the bins with --bin-columns, or give one angle a row with --angle and --weight")
}

// countsUp reports whether sorted labels are 0, 1, 2... or 1, 2, 3...
func countsUp(labels []label) bool {
	for i, l := range labels {
		if l.value != labels[0].value+float64(i) || l.kind == rangeLabel {
			return false
		}
	}
	return labels[0].value == 0 || labels[0].value == 1
}

// place fits sorted labels, whose full circle is given, to equal bins. Labels a
// period apart, such as 0 and 360, share a bin.
func (c circle) place(labels []label, full float64, allowGaps bool) (layout binLayout, ok bool) {
	// Only its decimals tell 2π from the end of any short list, such as 0-2, 2-4 and 4-6.
	if full == float64(lcot.Radians) && finestPrecision(labels) == 1 {
		return layout, false
	}
	period := full * c.period() / float64(c.unit)
	points, slack := pointsOf(labels, period)
	distinct := slices.CompactFunc(slices.Sorted(slices.Values(points)), func(a, b float64) bool { return math.Abs(a-b) <= slack })
	if len(distinct) < 2 || math.Abs(labels[0].value) > full+slack || labels[len(labels)-1].value > full+slack {
		return layout, false
	}
	layout = binLayout{columns: columnsOf(labels), count: len(distinct), isPlaced: true}
	if allowGaps {
		layout.count = int(min(math.Round(period/smallestGap(append(distinct, distinct[0]+period))), lcot.MaxPoints))
	}
	step := period / float64(layout.count)
	origin := math.Mod(distinct[0], step)
	if snapped := math.Round(2*origin/step) * step / 2; math.Abs(origin-snapped) < slack {
		origin = math.Mod(snapped, step) // the labels were rounded, as 11 is from 11.25
	}
	for _, point := range points {
		slot := math.Round((point - origin) / step)
		if math.Abs(point-origin-slot*step) > slack {
			return layout, false
		}
		layout.slots = append(layout.slots, (int(slot)+layout.count)%layout.count)
	}
	edge, ok := origin-step/2, true
	if labels[0].kind == rangeLabel {
		edge, ok = rangeEdge(labels, origin, step, period)
	}
	if edge >= step/2*(1-1e-9) { // the first bin is the one whose centre is first
		edge -= step
		for i, slot := range layout.slots {
			layout.slots[i] = (slot + 1) % layout.count
		}
	}
	if layout.firstEdge = edge; full != float64(c.unit) {
		layout.firstEdge = edge * float64(c.unit) / full
	}
	return layout, ok
}

// pointsOf reduces the labels to one period, and says how far rounding may have moved them.
func pointsOf(labels []label, period float64) (points []float64, slack float64) {
	for _, l := range labels {
		points = append(points, l.value)
	}
	slack = min(finestPrecision(labels), smallestGap(points)/8)
	if splitsNorth(labels, period) {
		points[0] = points[len(points)-1]
	}
	for i := range points {
		if points[i] = reduce(points[i], period); period-points[i] < slack {
			points[i] = 0
		}
	}
	return points, slack
}

func finestPrecision(labels []label) float64 {
	return slices.MinFunc(labels, func(a, b label) int { return cmp.Compare(a.precision, b.precision) }).precision
}

// splitsNorth reports whether the first and last ranges are halves of one bin,
// as 0-15 and 345-360 are beside 15-45.
func splitsNorth(labels []label, period float64) bool {
	first, last := labels[0], labels[len(labels)-1]
	return first.kind == rangeLabel && len(labels) > 3 && first.value <= first.precision && math.Abs(last.end-period) <= last.precision &&
		math.Abs(labels[1].value+period-last.value-(labels[2].value-labels[1].value)) <= 2*first.precision && first.end < 0.75*(labels[2].value-labels[1].value)
}

func smallestGap(sorted []float64) float64 {
	gap := math.Inf(1)
	for i, x := range sorted[1:] {
		gap = min(gap, x-sorted[i])
	}
	return gap
}

// rangeEdge checks that the ranges are as wide as their spacing, and returns the
// first edge. Ranges that include both ends (0-29, or 1-30) may be narrower by
// one in their last digit.
func rangeEdge(labels []label, origin, step, period float64) (edge float64, ok bool) {
	if splitsNorth(labels, period) {
		labels = labels[1 : len(labels)-1]
	}
	short := 0.0
	for _, l := range labels {
		if short = step - reduce(l.end-l.value, period); short < -l.precision || short > max(step/2, l.precision) {
			return 0, false
		}
	}
	isRound := func(x float64) bool { return math.Abs(math.Remainder(x, step/2)) < step*1e-9 }
	if !isRound(origin) && isRound(origin-short) {
		return math.Round(2*(origin-short)/step) * step / 2, true
	}
	return origin, true
}
