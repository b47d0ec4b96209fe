package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// IsIDName reports whether a column with this name usually names its rows.
func IsIDName(name string) bool {
	switch scalar.Fold(name) {
	case "id", "name", "label", "key", "station", "stn", "site", "location", "sample", "species",
		"record", "group", "stationid", "siteid", "sampleid", "stationname", "sitename":
		return true
	}
	return false
}

var badNumber = scalar.Pattern(`\d|^#.*[!?]$`)

// labelsBins reports whether row i, which looks like data, is a header whose
// numbers are angles or the bins' positions. With mayWarn, a row that could be
// either is left as data, and a warning is kept.
func (l *layout) labelsBins(i int, mayWarn bool) bool {
	row := l.rows[i]
	var numbers []float64
	hasText, hasName, hasWord := false, false, false
	for column, text := range row.fields[:min(len(row.fields), l.width)] {
		switch row.kinds[column] {
		case scalar.Numeric:
			angle, _ := scalar.PointLikely.Angle(text)
			numbers = append(numbers, angle.Value)
		case scalar.Text:
			// A word above a column of numbers is that column's name, unless it looks
			// like a mistyped number or a spreadsheet's error.
			hasText, hasWord = true, hasWord || l.kinds[column].IsValue() && !badNumber().Match(text) && !scalar.IsInfinite(text)
			hasName = hasName || IsIDName(strings.TrimLeft(string(text), "# ")) && !l.repeatsBelow(i, column)
		}
	}
	if len(numbers) < 2 || !row.fits(l.width) {
		return false
	}
	blankCorner := len(row.fields[0]) == 0 && l.kinds[0] != scalar.Blank
	step, even := evenStep(numbers)
	counts := even && step == 1 && (numbers[0] == 0 || numbers[0] == 1)
	switch {
	case hasName, even && (coversCircle(numbers, step) || hasWord || blankCorner):
		return true
	case counts && (len(numbers) >= 12 && numbers[0] == 0 || len(numbers) >= 8 && hasText):
		return true
	case counts && mayWarn && len(numbers) >= 3 && (numbers[0] == 0 || len(numbers) >= 8):
		l.warning = fmt.Sprintf("line %d was read as data, but may be a header that numbers the bins; say which with --header %d or --header none", row.line, row.line)
	}
	return false
}

// evenStep sorts numbers, and returns their spacing if it is even but for rounding.
func evenStep(numbers []float64) (step float64, even bool) {
	slices.Sort(numbers)
	step = (numbers[len(numbers)-1] - numbers[0]) / float64(len(numbers)-1)
	for i, x := range numbers {
		if math.Abs(x-numbers[0]-float64(i)*step) > step/20 {
			return 0, false
		}
	}
	return step, step > 0
}

// coversCircle reports whether sorted, evenly spaced numbers go once round a usual circle.
func coversCircle(numbers []float64, step float64) bool {
	near := func(x, y float64) bool { return math.Abs(x-y) <= step/20 }
	n, first := float64(len(numbers)), numbers[0]
	startsWell := first <= 0 || near(first, step/2) || near(first, step)
	for _, circle := range []float64{360, 180, 24, 2 * math.Pi} {
		if n >= 4 && startsWell && (near(n*step, circle) || near((n-1)*step, circle) && first <= 0) {
			return true
		}
	}
	return false
}
