package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// maxPreamble is how many rows above the header may look like data, as "Height,10" does.
const maxPreamble = 100

// newLayout finds the header of a sample, and the row where its data begins.
func newLayout(s *sample, opts Options) *layout {
	l := &layout{sample: s, header: -1}
	switch {
	case opts.HeaderLine > 0:
		l.header = 0
	case opts.HeaderLine != NoHeader:
		l.header = l.findHeader(opts.Names)
	}
	if l.header < 0 {
		l.readWithoutHeader()
		return l
	}
	if l.namesRows(l.header) && !opts.Verbatim {
		l.header--
	}
	if l.namesRows(l.header+1) && !opts.Verbatim {
		l.rows[l.header].fields[0] = l.rows[l.header+1].fields[0]
		l.first = 1
	}
	l.named = len(opts.Names) > 0 && hasAll(namesOf(l.rows[l.header], s.delimiter), opts.Names)
	for l.first += l.header + 1; l.first < len(l.rows) && l.isSubheader(l.first); l.first++ {
		if opts.Verbatim && len(l.rows[l.first].fields[0]) > 0 {
			break
		}
		if row := l.rows[l.first]; !row.hasHash && !l.isUnits(row) {
			l.notes = append(l.notes, fmt.Sprintf("line %d has no values, and was taken for part of the header", row.line))
		}
	}
	if l.first > l.header+1 && l.first < len(l.rows)-1 && (opts.HasHeights || isHeights(l.rows[l.first-1], l.rows[l.first])) {
		line := l.rows[l.first].line
		l.warning = fmt.Sprintf("line %d was passed over as the heights of the instruments; "+
			"if it is data, add --skip %d --header none and give the columns by number", line, line-1)
		l.first++
	}
	if opts.Verbatim {
		l.names = verbatimNames(l.rows[l.header])
	} else {
		l.readNames()
	}
	return l
}

// namesRows reports whether row i holds only the name of the first column,
// which pandas puts below the labels of a pivot table.
func (l *layout) namesRows(i int) bool {
	if i < 1 || i >= len(l.rows)-1 || l.width < 4 {
		return false
	}
	above, row := l.rows[i-1], l.rows[i]
	return filled(above.fields) == l.width && !IsIDName(string(above.fields[0])) &&
		len(row.fields) == l.width && filled(row.fields) == 1 && row.kinds[0] == scalar.Text && !row.hasHash &&
		(IsIDName(string(row.fields[0])) || l.kinds[0].IsValue() && above.values >= l.width-2)
}

func (l *layout) readNames() {
	l.names = namesOf(l.rows[l.header], l.delimiter)
	if l.rowNames = l.hasRowNames(); l.rowNames {
		l.names = slices.Insert(l.names, 0, "")
	}
	l.dropEmptyEnd()
}

func verbatimNames(header sampleRow) (names []string) {
	for _, text := range header.fields[:filled(header.fields)] {
		names = append(names, string(text))
	}
	return names
}

// dropEmptyEnd drops the empty last columns that come of ending each row with a delimiter.
func (l *layout) dropEmptyEnd() {
	used := 1
	for _, row := range l.data() {
		used = max(used, filled(row.fields))
	}
	for len(l.names) > used && l.names[len(l.names)-1] == "" {
		l.names = l.names[:len(l.names)-1]
	}
}

// namesOf returns a header's fields without the # that may start it.
func namesOf(row sampleRow, delimiter byte) []string {
	names := make([]string, len(row.fields))
	for i, text := range row.fields {
		names[i] = scalar.String(text)
	}
	if row.hasHash && !row.quoted {
		if names[0] = strings.TrimLeft(names[0], "# "); names[0] == "" && delimiter == Spaces && len(names) > 1 {
			return names[1:]
		}
	}
	return names
}

func hasAll(names, wanted []string) bool {
	return !slices.ContainsFunc(wanted, func(name string) bool { return len(matchName(names, name)) == 0 })
}

// findHeader returns the index of the header, or -1.
func (l *layout) findHeader(wanted []string) int {
	start := slices.IndexFunc(l.rows, l.looksLikeData)
	onlyWords := len(l.rows) == 1 && l.width > 1 && !slices.Contains(l.kinds, scalar.Numeric)
	if start < 0 || onlyWords {
		start = len(l.rows)
	}
	if header := l.findNamed(wanted, start); header >= 0 {
		return header
	}
	header := l.bestAbove(start)
	switch {
	case header < 0, start < len(l.rows) && l.rows[header].values > 0 && l.isTitle(l.rows[header]):
		return l.findAmongData(start)
	case start < len(l.rows) && l.headerRank(l.rows[header]) < l.width-1 && l.labelsBins(start, false):
		return start // the row above only names groups of columns
	}
	return header
}

// findAmongData looks for the header from the first row that looks like data
// onward. It may be made of numbers, or lie below a preamble that holds some.
func (l *layout) findAmongData(start int) int {
	for i := start; i < min(len(l.rows)-1, start+maxPreamble); i++ {
		row := l.rows[i]
		if l.labelsBins(i, i == start) {
			return i
		}
		// With two columns, a header looks like a row with a bad value, so an empty
		// line must come before it.
		alike, unlike := l.compare(row)
		if alike == 0 && unlike > 0 && l.headerRank(row) >= l.width && (row.afterGap || l.width > 2) {
			return i
		}
		if isPreamble := 2*filled(row.fields) <= l.width+1 || l.width <= 2 || !row.fits(l.width); !isPreamble {
			break
		}
	}
	return -1
}

// findNamed returns the row that has the wanted names, preferring one of the
// table's width above the data.
func (l *layout) findNamed(wanted []string, start int) int {
	found := -1
	for i, row := range l.rows {
		if len(wanted) == 0 || i > start && (found >= 0 || i > start+maxPreamble) {
			break
		}
		if hasAll(namesOf(row, l.delimiter), wanted) && (found < 0 || l.headerRank(row) >= l.headerRank(l.rows[found])) {
			found = i
		}
	}
	return found
}

// bestAbove returns the likeliest header among the rows above start, or -1.
func (l *layout) bestAbove(start int) int {
	best, bestRank := -1, 0
	hasData := start < len(l.rows)
	for i, row := range l.rows[:start] {
		rank := l.headerRank(row)
		if rank == 0 {
			continue
		}
		if best < 0 || rank > bestRank || rank == bestRank && hasData && !l.belongsBelow(best, i) {
			best, bestRank = i, rank
		}
	}
	return best
}

// headerRank is the number of distinct names in a row, or 0 if it cannot be the header.
func (l *layout) headerRank(row sampleRow) int {
	names := namesOf(row, l.delimiter)
	distinct := map[string]bool{}
	for _, name := range names {
		if name != "" {
			distinct[name] = true
		}
	}
	alike, unlike := l.compare(row)
	spans := len(names) == l.width || len(names) == l.width-1 && len(names) > 0 || row.fits(l.width) && !row.hasHash
	switch {
	case !spans && (row.hasHash || l.delimiter == Spaces || len(distinct) < 2):
		return 0
	case alike > unlike && !row.hasHash, 2*len(distinct) < min(l.width, l.usedColumns()):
		return 0
	case len(distinct) == 1 && l.usedColumns() > 1 && unlike == 0 && !row.quoted && names[0] != "":
		return 0 // a title
	case !spans:
		return 1
	}
	return len(distinct)
}

func (l *layout) usedColumns() int {
	used := 0
	for _, kind := range l.kinds {
		if kind != scalar.Blank {
			used++
		}
	}
	return used
}

// hasRowNames reports whether every row has one field more than the header
// because R put its name first, and not because the table is ragged.
func (l *layout) hasRowNames() bool {
	data := l.data()
	if len(l.names) != l.width-1 || len(data) == 0 || filled(data[0].fields) < l.width && !data[0].quoted {
		return false
	}
	seen := map[string]bool{}
	counts, quoted := true, true
	for i, row := range data {
		name := string(row.fields[0])
		if seen[name] || name == "" {
			return false
		}
		seen[name], counts, quoted = true, counts && name == strconv.Itoa(i+1), quoted && row.quoted
	}
	firstName := l.names[0]
	labelsBin := firstName != "" && (scalar.KindOf([]byte(firstName)).IsValue() || strings.ContainsAny(firstName[len(firstName)-1:], "0123456789"))
	switch {
	case IsIDName(firstName) && l.kinds[1] != scalar.Text:
		return counts && quoted
	case quoted:
		return counts || l.kinds[1] != scalar.Blank && filled(data[0].fields) == l.width
	case counts:
		return l.delimiter != ',' || len(data) >= 3 && l.width > 2
	}
	return l.kinds[0] == scalar.Text && labelsBin
}
