package table

import (
	"fmt"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// readWithoutHeader passes over the titles above the data.
func (l *layout) readWithoutHeader() {
	hasValues := false
	for ; l.first < len(l.rows) && (l.isComment(l.rows[l.first]) || l.isTitle(l.rows[l.first])); l.first++ {
		hasValues = hasValues || l.rows[l.first].values > 0 && !l.rows[l.first].hasHash
	}
	width := l.width
	if data := l.data(); len(data) > 0 {
		// Among few rows, the first is as good a guide to the width as the commonest.
		if !mostFit(data, width) {
			width = len(data[0].fields)
		}
		if hasValues {
			l.notes = append(l.notes, fmt.Sprintf("the lines above line %d do not fit the table, and were taken for its title", data[0].line))
		}
	}
	l.names = make([]string, width)
	l.dropEmptyEnd()
}

// isTitle reports whether a row above the data is prose or details of the
// site. It must have words, and a shape that no slip in a row of data would give.
func (l *layout) isTitle(row sampleRow) bool {
	if !slices.Contains(row.kinds, scalar.Text) {
		return false
	}
	alike, unlike := l.compare(row)
	extra := len(row.fields) - l.width
	switch {
	case row.fits(l.width): // a spreadsheet pads its titles
		return alike == 0 && filled(row.fields) == 1 && l.width > 1 || unlike > 0 && row.kinds[0] == scalar.Text && l.kinds[0].IsValue() && 2*filled(row.fields) < l.usedColumns()
	case extra > 0 && l.kinds[0] == scalar.Text && row.values > 0 && slices.Equal(row.kinds[extra:], l.kinds):
		return false // data whose first field holds the delimiter, as in "Salt Lake City 270"
	}
	return alike == 0 || unlike > 0 && (extra < -1 || extra > 1 || row.kinds[0] == scalar.Text && l.kinds[0].IsValue())
}
