package input

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// evidence is gathered from a long table's rows, to warn of a valid table that
// does not mean what it seems to.
type evidence struct {
	notation scalar.Notation
	speed    int // a column of speeds, or -1

	numbers numberStats
	survey  survey
	unit    lcot.Unit

	rows, clockTimes, dates int
	zeros, fullTurns        int
	zeroSpeeds              int
	withoutID               int
	zone                    int
	zoneVaries              bool

	// The angles' resolution: each lies a whole number of steps from the first.
	// Both are counted in ticks, so that the step is a greatest common divisor.
	ticksPerUnit float64
	first, step  int64
}

// ticksPerTurn makes thousandths of a degree, and seconds of a day, whole.
const ticksPerTurn = 360 * 1000 * 6

var directionName = scalar.Pattern(`dir|ang|bearing|heading`)

var speedName = scalar.Pattern(`speed|spd|geschwindigkeit|snelheid|vitesse|velocity|^(ws|ff|sped|sknt)(\d|avg|mean|ms|$)`)

// newEvidence is for a table that follows so many rows of other files.
func newEvidence(t *longTable, rowsBefore int) evidence {
	e := evidence{notation: t.Notation, unit: t.circle.unit, speed: -1, ticksPerUnit: ticksPerTurn / float64(t.circle.unit), step: 1}
	if t.circle.bins > 0 {
		e.step = ticksPerTurn
	}
	if _, isWritten := t.angles.(*writtenAngles); !isWritten || t.circle.unit == lcot.Hours {
		e.survey = newSurvey(rowsBefore, nil) // times have no calms, and components' calms are skipped
		return e
	}
	e.survey = newSurvey(rowsBefore, t.otherNumbers())
	// Of several speeds, the one nearest the direction goes with it.
	away := func(column int) float64 { return math.Abs(float64(column-t.angle.index) - 0.25) }
	for column, name := range t.Names {
		name = bareName(name)
		if speedName().MatchString(name) && !strings.Contains(name, "gust") && column != t.angle.index &&
			t.Kind(column) == scalar.Numeric && (e.speed < 0 || away(column) < away(e.speed)) {
			e.speed = column
		}
	}
	return e
}

// columns lists those that are worth reading for the evidence alone, where each
// column costs time: the speed, and any whose first rows are zero at just one angle.
func (e *evidence) columns(t *longTable) (columns []int) {
	if e.speed >= 0 {
		return []int{e.speed}
	}
	for _, zeros := range e.survey.zeros {
		angles, atZero := t.angle.sample(), map[string]bool{}
		for row, text := range t.Sample(zeros.column) {
			if row < len(angles) && isZero(text, e.notation) {
				atZero[string(angles[row])] = true
			}
		}
		if len(atZero) == 1 {
			columns = append(columns, zeros.column)
		}
	}
	return columns
}

func (e *evidence) mixesClockWithNumbers(angle scalar.Angle) bool {
	return angle.Circle == 24 && e.numbers.count > 0 || angle.Circle == 0 && e.clockTimes > 0
}

// see notes a row that counts, whose angle is x in the circle's unit.
func (e *evidence) see(g *group, angle scalar.Angle, x, weight float64, row [][]byte) {
	e.rows++
	e.zoneVaries, e.zone = e.zoneVaries || e.rows > 1 && angle.Zone != e.zone, angle.Zone
	switch angle.Circle {
	case 24:
		e.clockTimes++
	case float64(Week), float64(Year):
		e.dates++
	case 0:
		e.numbers.see(x, e.unit)
	}
	if weight == 0 {
		return
	}
	if e.survey.left > 0 {
		e.survey.see(g, x, row, e.notation)
	}
	if angle.Value == 0 && angle.Circle != 24 {
		e.zeros++
	} else if angle.Value == 360 {
		e.fullTurns++
	}
	if e.speed >= 0 && angle.Circle != 24 && isZero(row[e.speed], e.notation) {
		e.zeroSpeeds++
	}
	if e.step > 1 {
		ticks := int64(math.Round(x*e.ticksPerUnit)) + ticksPerTurn
		if e.first == 0 {
			e.first = ticks + ticksPerTurn
		}
		e.step = gcd(max(ticks-e.first, e.first-ticks), e.step)
	}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (e *evidence) warnings(t *longTable) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if t.angle != nil {
		warnings = append(warnings, e.calmWarning(t), e.numbersWarning(t), e.weightWarning(t))
	} else if fill := t.components.fill; fill != "" {
		warn("the component %s was counted; if it marks a missing value, add --missing=%[1]s", fill)
	}
	if e.zeros >= max(2, e.rows/200) && e.fullTurns >= max(1, e.rows/1000) && e.dates == 0 {
		warn("column %s has both 0 (%d rows) and 360 (%d rows); if 0 means calm and not north, leave it out with --missing 0", t.angle.label(), e.zeros, e.fullTurns)
	}
	if code, ok := e.numbers.code(); ok {
		warn("the only negative angle in column %s is %g; if it marks a missing value, add --missing=%[2]g", t.angle.label(), code)
	}
	if e.zoneVaries && t.zone == nil {
		warn("the timestamps in column %s have different offsets from UTC; each clock time was taken as written; to read them all on one clock, add --timezone", t.angle.label())
	}
	if e.withoutID > 0 {
		warn("%d rows have an empty ID and were skipped; if the ID is written only on the first row of each group, fill it down", e.withoutID)
	}
	return slices.DeleteFunc(append(warnings, e.binningBias(t.circle)), func(warning string) bool { return warning == "" })
}

// calmWarning describes calms that were counted as a direction, if there are any.
func (e *evidence) calmWarning(t *longTable) string {
	cure := func(column int) string { return "--where " + shellWord(t.reference(column)+">0") }
	if e.zeroSpeeds > 0 {
		return fmt.Sprintf("%d rows with zero speed were counted, but calm has no direction; leave them out with %s", e.zeroSpeeds, cure(e.speed))
	}
	if column, angle, rows := e.survey.calms(t); rows > 0 && e.clockTimes == 0 {
		return fmt.Sprintf("the angles pile up at %.6g wherever column %s is 0; if that is zero speed, those rows are calms, which have no direction; leave them out with %s",
			angle, t.Label(column), cure(column))
	}
	return ""
}

// numbersWarning describes bare numbers that may not be angles in the circle's unit.
func (e *evidence) numbersWarning(t *longTable) string {
	if e.numbers.count != e.rows || e.rows == 0 {
		return ""
	}
	for other, name := range t.Names {
		east, north := t.angle.index, other
		if northward(name) != "" && northward(name) == bareName(t.angle.name) {
			east, north = north, east
		} else if name == "" || northward(t.angle.name) != bareName(name) {
			continue
		}
		if e.numbers.largest < 170 || e.numbers.negatives > 0 {
			return fmt.Sprintf("columns %s and %s look like the components of a vector, but %s was read as an angle; "+
				"if so, replace --angle by %s for where a wind comes from, or by --flow-uv for where a current goes",
				t.Label(east), t.Label(north), t.angle.label(), t.componentsFlag("--wind-uv", east, north))
		}
	}
	if name := bareName(t.angle.name); speedName().MatchString(name) && !directionName().MatchString(name) && e.numbers.largest < 170 {
		return fmt.Sprintf("column %s looks like a speed, but was read as an angle; if so, give --angle the column of directions", t.angle.label())
	}
	if doubt := e.numbers.doubt(t.circle, t.angle.name); doubt != "" {
		return fmt.Sprintf("every angle in column %s %s", t.angle.label(), doubt)
	}
	return ""
}

// weightWarning describes a table of frequencies that was read without them.
func (e *evidence) weightWarning(t *longTable) string {
	others := t.otherNumbers()
	if t.weigher.columns != nil || len(others) == 0 {
		return ""
	}
	if e.survey.isUniform(t.circle) {
		return fmt.Sprintf("the angles in column %s are evenly spaced and each occurs equally often, so the rose is uniform; "+
			"if the numbers in %s say how often each occurs, name them, as in %s", t.angle.label(), t.labels(others), t.weightFlag(others))
	}
	for _, column := range slices.DeleteFunc(others, t.isNaming) {
		if name := bareName(t.Names[column]); frequencyName().MatchString(name) || len(t.Names) <= 4 && (name == "n" || name == "w") {
			return fmt.Sprintf("each row was counted once; if column %s says how often its angle occurs, add %s", t.Label(column), t.weightFlag([]int{column}))
		}
	}
	return ""
}

// binningBias describes what bins do to angles that come in coarse steps.
func (e *evidence) binningBias(c circle) string {
	period := int64(ticksPerTurn * c.period() / float64(c.unit))
	step, bins := gcd(period, e.step), int64(c.bins)
	steps := period / step
	// With many steps to a bin, one more or less hardly shows.
	if bins == 0 || e.rows < 8 || steps < 4 || steps > 50*bins {
		return ""
	}
	size := strconv.FormatFloat(float64(step)/e.ticksPerUnit, 'g', 6, 64)
	if steps%bins != 0 {
		var even []string
		for n := int64(4); n <= steps && len(even) < 8; n++ {
			if steps%n == 0 && (4*n >= bins || n == steps) {
				even = append(even, strconv.FormatInt(n, 10))
			}
		}
		return fmt.Sprintf("the angles come in steps of %s, which --bins %d does not divide evenly, so some bins get more steps than others; leave out --bins, or use %s",
			size, bins, strings.Join(even, ", "))
	}
	if steps == bins && !c.centered && e.first%step == 0 && e.clockTimes+e.dates == 0 && c.unit != lcot.Hours {
		return fmt.Sprintf("the angles come in steps of %s and lie on the edges of the bins, which rotates each record by half a bin; add --centered", size)
	}
	return ""
}
