package table

import (
	"fmt"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// readWithoutHeader passes over the titles above the data.
func (l *layout) readWithoutHeader() {
	hasValues := false
	for ; l.first < len(l.rows); l.first++ {
		row := l.rows[l.first]
		// One line among the titles may have the table's width by chance.
		isAmongTitles := l.first > 0 && l.first+1 < len(l.rows) && l.startsWithKeyword(row) && l.isTitle(l.rows[l.first+1])
		if !l.isComment(row) && !l.isTitle(row) && !isAmongTitles {
			break
		}
		hasValues = hasValues || row.values > 0 && !row.hasHash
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
		return alike == 0 && filled(row.fields) == 1 && l.width > 1 || l.startsWithKeyword(row) && 2*filled(row.fields) < l.usedColumns()
	case extra > 0 && l.kinds[0] == scalar.Text && row.values > 0 && slices.Equal(row.kinds[extra:], l.kinds):
		return false // data whose first field holds the delimiter, as in "Salt Lake City 270"
	}
	return alike == 0 || unlike > 0 && (extra < -1 || extra > 1 || l.startsWithKeyword(row))
}

// startsWithKeyword reports whether a row starts with a word where the data has a value.
func (l *layout) startsWithKeyword(row sampleRow) bool {
	return row.kinds[0] == scalar.Text && l.kinds[0].IsValue()
}
