package table

import (
	"bytes"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// isSubheader reports whether row i, just below the header, is units or more
// names. When in doubt it is data, where a bad value gets an error.
func (l *layout) isSubheader(i int) bool {
	row := l.rows[i]
	alike, unlike := l.compare(row)
	if l.isComment(row) {
		return alike == 0 || len(row.fields) != l.width // leave a commented-out row of data for Next to count
	}
	if alike > 0 && (alike > 1 || unlike < 4) || !row.fits(min(l.width, filled(l.rows[l.header].fields))) && !row.fits(l.width) {
		return false
	}
	return l.isUnits(row) || !l.mayBeData(i)
}

// belongsBelow reports whether row i goes with the header above it, and so is
// not the header itself: it holds units, a comment, or data with bad values.
func (l *layout) belongsBelow(header, i int) bool {
	above, row := l.rows[header], l.rows[i]
	if alike, _ := l.compare(row); alike > 0 && !row.hasHash && above.values == 0 && l.headerRank(above) >= l.width {
		return true
	}
	return l.isUnits(row) || !above.hasHash && !row.afterGap && (row.hasHash || above.values == 0 && l.mayBeData(i))
}

// mayBeData reports whether row i could be data with bad or missing values: it
// has few words in place of values, or a name that the data has too.
func (l *layout) mayBeData(i int) bool {
	row := l.rows[i]
	_, unlike := l.compare(row)
	for column, kind := range l.kinds[:min(l.width, len(row.fields))] {
		if kind == scalar.Text && len(row.fields[column]) > 0 && (unlike < 3 || l.repeatsBelow(i, column)) {
			return true
		}
	}
	return unlike < 2
}

// repeatsBelow reports whether a field of row i is found again in its column.
func (l *layout) repeatsBelow(i, column int) bool {
	return slices.ContainsFunc(columnOf(l.rows[i+1:], column), func(text []byte) bool { return bytes.Equal(text, l.rows[i].fields[column]) })
}

var unitPattern = scalar.Pattern(`^(?i)#?(?:[(\[].*[)\]]|[°º%].*|-+|[a-zµ]{1,4}/[a-z]{1,3}\^?[\d²³]?|m ?s\^?-1|deg\w*|rad(?:ians?)?|grad|` +
	`units?|counts?|percent|pct|freq\w*|mph|kph|kts?|kn|knots|mps|[ckm]?m|ft|hpa|mb|h|hrs?|hours?|min|s|sec|utc|[hms:]{4,}|[ymd/.-]{4,})$`)

var degreeUnit = scalar.Pattern(`^(?i)[(\[]?(?:[°º]|deg(?:rees?)?)[ _]?[nt]?[)\]]?$`)

// isHeights reports whether the row below a row of units gives the height of
// each instrument. Such a row is all whole numbers, and each direction in it
// equals some quantity in another unit, which is rare in a row of readings.
func isHeights(units, row sampleRow) bool {
	var directions, others []float64
	for column, text := range row.fields[:min(len(row.fields), len(units.fields))] {
		x, err := scalar.PointLikely.Number(text)
		switch unit := units.fields[column]; {
		case row.kinds[column].IsValue() && (err != nil || x != math.Trunc(x)):
			return false
		case degreeUnit().Match(unit):
			directions = append(directions, x)
		case len(unit) > 0 && x > 0: // both are 0 in a calm
			others = append(others, x)
		}
	}
	return len(directions) > 0 && !slices.ContainsFunc(directions, func(x float64) bool { return !slices.Contains(others, x) })
}

// isUnits reports whether most of a row's fields in the columns of values are units.
func (l *layout) isUnits(row sampleRow) bool {
	units, words := 0, 0
	for column, text := range row.fields[:min(len(row.fields), l.width)] {
		switch kind := row.kinds[column]; {
		case len(text) == 0 || kind == scalar.Blank && text[0] != '-':
		case kind == scalar.Blank && len(row.fields[0]) > 0 && row.kinds[0] != scalar.Blank: // a dash beside a name is a missing value
		case !l.kinds[column].IsValue() || kind == scalar.Bearing && l.kinds[column] == scalar.Bearing:
		case unitPattern().Match(text):
			units++
		default:
			words++
		}
	}
	return units > 0 && units >= words
}
