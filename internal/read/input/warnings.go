package input

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// evidence is gathered from a long table's rows, to warn of a valid table that
// does not mean what it seems to.
type evidence struct {
	notation scalar.Notation
	speed    int // a column of speeds, or -1

	numbers numberStats
	unit    lcot.Unit

	rows, clockTimes int
	zeros, fullTurns int
	zeroSpeeds       int
	withoutID        int
	zone             int
	zoneVaries       bool

	// The angles' resolution: each lies a whole number of steps from the first.
	// Both are counted in ticks, so that the step is a greatest common divisor.
	ticksPerUnit float64
	first, step  int64
}

// ticksPerTurn makes thousandths of a degree, and seconds of a day, whole.
const ticksPerTurn = 360 * 1000 * 6

var speedName = scalar.Pattern(`speed|spd|geschwindigkeit|snelheid|vitesse|velocity|^(ws|ff|sped|sknt)(\d|avg|mean|ms|$)`)

func newEvidence(t *longTable) evidence {
	e := evidence{notation: t.Notation, unit: t.circle.unit, speed: -1, ticksPerUnit: ticksPerTurn / float64(t.circle.unit), step: 1}
	if t.circle.bins > 0 {
		e.step = ticksPerTurn
	}
	// Of several speeds, the one nearest the direction goes with it.
	away := func(column int) float64 { return math.Abs(float64(column-t.angle.index) - 0.25) }
	for column, name := range t.Names {
		name = scalar.Fold(table.WithoutUnit(name))
		if speedName().MatchString(name) && !strings.Contains(name, "gust") && column != t.angle.index &&
			t.Kind(column) == scalar.Numeric && (e.speed < 0 || away(column) < away(e.speed)) {
			e.speed = column
		}
	}
	return e
}

func (e *evidence) mixesClockWithNumbers(angle scalar.Angle) bool {
	return angle.Circle == 24 && e.numbers.count > 0 || angle.Circle == 0 && e.clockTimes > 0
}

// see notes a row that counts, whose angle is x in the circle's unit.
func (e *evidence) see(angle scalar.Angle, x, weight float64, row [][]byte) {
	e.rows++
	switch angle.Circle {
	case 24:
		e.zoneVaries = e.zoneVaries || e.clockTimes > 0 && angle.Zone != e.zone
		e.clockTimes, e.zone = e.clockTimes+1, angle.Zone
	case 0:
		e.numbers.see(x, e.unit)
	}
	if weight == 0 {
		return
	}
	if angle.Value == 0 && angle.Circle != 24 {
		e.zeros++
	} else if angle.Value == 360 {
		e.fullTurns++
	}
	if e.speed >= 0 && angle.Circle != 24 {
		if text := row[e.speed]; len(text) > 0 && text[0] == '0' {
			if speed, err := e.notation.Number(text); err == nil && speed == 0 {
				e.zeroSpeeds++
			}
		}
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
	angle := t.angle.label()
	if e.zeroSpeeds > 0 {
		warn("%d rows with zero speed were counted, but calm has no direction; leave them out with --where '%s>0'", e.zeroSpeeds, t.Names[e.speed])
	}
	if e.zeros >= max(2, e.rows/200) && e.fullTurns >= max(1, e.rows/1000) {
		warn("column %s has both 0 (%d rows) and 360 (%d rows); if 0 means calm and not north, leave it out with --missing 0", angle, e.zeros, e.fullTurns)
	}
	if doubt := e.numbers.doubt(t.circle, angle); doubt != "" && e.numbers.count == e.rows {
		warn("every angle in column %s %s", angle, doubt)
	}
	if code, ok := e.numbers.code(); ok {
		warn("the only negative angle in column %s is %g; if it marks a missing value, add --missing=%[2]g", angle, code)
	}
	if counts := unusedCounts(t); counts != "" {
		warn("each row was counted once; if column %q says how often its angle occurs, add --weight '%[1]s'", counts)
	}
	if e.zoneVaries {
		warn("the timestamps in column %s have different offsets from UTC; each clock time was taken as written", angle)
	}
	if e.withoutID > 0 {
		warn("%d rows have an empty ID and were skipped; if the ID is written only on the first row of each group, fill it down", e.withoutID)
	}
	if bias := e.binningBias(t.circle); bias != "" {
		warn("%s", bias)
	}
	return warnings
}

var countName = scalar.Pattern(`^(counts?|freq.*|weights?|percent(age)?|pct|prob(ability)?)$`)

// unusedCounts names a column that would make the rows a table of frequencies, if no flag takes it.
func unusedCounts(t *longTable) string {
	for column, name := range t.Names {
		folded := scalar.Fold(table.WithoutUnit(name))
		isCount := countName().MatchString(folded) || len(t.Names) <= 4 && (folded == "n" || folded == "w")
		if isCount && t.weight == nil && t.columns[column] == nil && t.Kind(column) == scalar.Numeric {
			return name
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
	if steps == bins && !c.centered && e.first%step == 0 && e.clockTimes == 0 && c.unit != lcot.Hours {
		return fmt.Sprintf("the angles come in steps of %s and lie on the edges of the bins, which turns each record by half a bin; add --centered", size)
	}
	return ""
}
