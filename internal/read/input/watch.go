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

// A watch looks for the signs of a valid table that does not mean what it seems to.
type watch struct {
	notation scalar.Notation
	speed    int // a column of speeds, or -1

	numbers spread
	unit    lcot.Unit

	rows, clockTimes int
	zeros, fullTurns int
	zeroSpeeds       int
	withoutID        int
	zone             int
	zoneVaries       bool

	// Every angle is a whole number of steps from the first, in ticks.
	ticksPerUnit float64
	first, step  int64
}

// ticksPerTurn makes thousandths of a degree, and seconds of a day, whole.
const ticksPerTurn = 360 * 1000 * 6

var speedName = scalar.Pattern(`speed|spd|geschwindigkeit|snelheid|vitesse|velocity|^(ws|ff|sped|sknt)(\d|avg|mean|ms|$)`)

func newWatch(t *longTable) watch {
	w := watch{notation: t.Notation, unit: t.circle.unit, speed: -1, ticksPerUnit: ticksPerTurn / float64(t.circle.unit), step: 1}
	if t.circle.bins > 0 {
		w.step = ticksPerTurn
	}
	// Of several speeds, the one nearest the direction goes with it.
	away := func(column int) float64 { return math.Abs(float64(column-t.angle.index) - 0.25) }
	for column, name := range t.Names {
		name = scalar.Fold(table.WithoutUnit(name))
		if speedName().MatchString(name) && !strings.Contains(name, "gust") && column != t.angle.index &&
			t.Kind(column) == scalar.Numeric && (w.speed < 0 || away(column) < away(w.speed)) {
			w.speed = column
		}
	}
	return w
}

func (w *watch) mixesClockWithNumbers(angle scalar.Angle) bool {
	return angle.Circle == 24 && w.numbers.count > 0 || angle.Circle == 0 && w.clockTimes > 0
}

// see notes a row that counts, whose angle is x in the circle's unit.
func (w *watch) see(angle scalar.Angle, x, weight float64, cells [][]byte) {
	w.rows++
	switch angle.Circle {
	case 24:
		w.zoneVaries = w.zoneVaries || w.clockTimes > 0 && angle.Zone != w.zone
		w.clockTimes, w.zone = w.clockTimes+1, angle.Zone
	case 0:
		w.numbers.see(x, w.unit)
	}
	if weight == 0 {
		return
	}
	if angle.Value == 0 && angle.Circle != 24 {
		w.zeros++
	} else if angle.Value == 360 {
		w.fullTurns++
	}
	if w.speed >= 0 && angle.Circle != 24 {
		if text := cells[w.speed]; len(text) > 0 && text[0] == '0' {
			if speed, err := w.notation.Number(text); err == nil && speed == 0 {
				w.zeroSpeeds++
			}
		}
	}
	if w.step > 1 {
		ticks := int64(math.Round(x*w.ticksPerUnit)) + ticksPerTurn
		if w.first == 0 {
			w.first = ticks + ticksPerTurn
		}
		w.step = gcd(max(ticks-w.first, w.first-ticks), w.step)
	}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (w *watch) warnings(t *longTable) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	angle := t.angle.label()
	if w.zeroSpeeds > 0 {
		warn("%d rows with zero speed were counted, but calm has no direction; leave them out with --where '%s>0'", w.zeroSpeeds, t.Names[w.speed])
	}
	if w.zeros >= max(2, w.rows/200) && w.fullTurns >= max(1, w.rows/1000) {
		warn("column %s has both 0 (%d rows) and 360 (%d rows); if 0 means calm and not north, leave it out with --missing 0", angle, w.zeros, w.fullTurns)
	}
	if doubt := w.numbers.doubt(t.circle, angle); doubt != "" && w.numbers.count == w.rows {
		warn("every angle in column %s %s", angle, doubt)
	}
	if code, ok := w.numbers.code(); ok {
		warn("the only negative angle in column %s is %g; if it marks a missing value, add --missing=%[2]g", angle, code)
	}
	if counts := unusedCounts(t); counts != "" {
		warn("each row was counted once; if column %q says how often its angle occurs, add --weight '%[1]s'", counts)
	}
	if w.zoneVaries {
		warn("the timestamps in column %s have different offsets from UTC; each clock time was taken as written", angle)
	}
	if w.withoutID > 0 {
		warn("%d rows have an empty ID and were skipped; if the ID is written only on the first row of each group, fill it down", w.withoutID)
	}
	if bias := w.binningBias(t.circle); bias != "" {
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
func (w *watch) binningBias(c circle) string {
	period := int64(ticksPerTurn * c.period() / float64(c.unit))
	step, bins := gcd(period, w.step), int64(c.bins)
	steps := period / step
	// With many steps to a bin, one more or less hardly shows.
	if bins == 0 || w.rows < 8 || steps < 4 || steps > 50*bins {
		return ""
	}
	size := strconv.FormatFloat(float64(step)/w.ticksPerUnit, 'g', 6, 64)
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
	if steps == bins && !c.centered && w.first%step == 0 && w.clockTimes == 0 && c.unit != lcot.Hours {
		return fmt.Sprintf("the angles come in steps of %s and lie on the edges of the bins, which turns each record by half a bin; add --centered", size)
	}
	return ""
}
