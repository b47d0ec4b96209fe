package table

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/table/cell"
)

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
	l.named = len(opts.Names) > 0 && hasAll(l.rows[l.header], s.delimiter, opts.Names)
	for l.first = l.header + 1; l.first < len(l.rows) && l.isSubheader(l.first); l.first++ {
		if opts.Verbatim && len(l.rows[l.first].cells[0]) > 0 {
			break
		}
	}
	if opts.Verbatim {
		l.names = verbatimNames(l.rows[l.header])
	} else {
		l.readNames()
	}
	return l
}

func (l *layout) readWithoutHeader() {
	isTitle := func(row sampleRow) bool {
		alike, _ := l.compare(row)
		return l.isComment(row) || alike == 0 && slices.Contains(row.kinds, cell.Text) && (!row.fits(l.width) || filled(row.cells) == 1 && l.width > 1)
	}
	for l.first < len(l.rows) && isTitle(l.rows[l.first]) {
		l.first++
	}
	width := l.width
	if l.first < len(l.rows) {
		width = len(l.rows[l.first].cells)
	}
	l.names = make([]string, width)
	l.dropEmptyEnd()
}

func (l *layout) readNames() {
	l.names = namesOf(l.rows[l.header], l.delimiter)
	if l.rowNames = l.hasRowNames(); l.rowNames {
		l.names = slices.Insert(l.names, 0, "")
	}
	l.dropEmptyEnd()
}

func verbatimNames(header sampleRow) (names []string) {
	for _, text := range header.cells[:filled(header.cells)] {
		names = append(names, string(text))
	}
	return names
}

// dropEmptyEnd forgets the columns that a delimiter at the end of each row makes.
func (l *layout) dropEmptyEnd() {
	used := 1
	for _, row := range l.data() {
		used = max(used, filled(row.cells))
	}
	for len(l.names) > used && l.names[len(l.names)-1] == "" {
		l.names = l.names[:len(l.names)-1]
	}
}

// namesOf returns a header's cells without the # that may start it.
func namesOf(row sampleRow, delimiter byte) []string {
	names := make([]string, len(row.cells))
	for i, text := range row.cells {
		names[i] = cell.String(text)
	}
	if row.marked && !row.quoted {
		if names[0] = strings.TrimLeft(names[0], "# "); names[0] == "" && delimiter == Spaces && len(names) > 1 {
			return names[1:]
		}
	}
	return names
}

func hasAll(row sampleRow, delimiter byte, wanted []string) bool {
	names := namesOf(row, delimiter)
	return !slices.ContainsFunc(wanted, func(name string) bool { return len(matchName(names, name)) == 0 })
}

// findHeader returns the index of the header, or -1.
func (l *layout) findHeader(wanted []string) int {
	start := slices.IndexFunc(l.rows, l.looksLikeData)
	if start < 0 || len(l.rows) == 1 && l.width > 1 && !slices.Contains(l.kinds, cell.Numeric) {
		start = len(l.rows)
	}
	if header := l.findNamed(wanted, start); header >= 0 {
		return header
	}
	header := l.bestAbove(start)
	if header < 0 {
		// Lines such as "Height,10" above the header look like data.
		for i := start; i < min(len(l.rows)-1, start+100); i++ {
			row := l.rows[i]
			if l.labelsBins(i, i == start) {
				return i
			}
			if alike, unlike := l.compare(row); alike == 0 && unlike > 0 && l.headerRank(row) >= l.width {
				return l.overSparseRows(start, i)
			}
			if !isSparse(row) && l.width > 2 {
				break
			}
		}
	} else if start < len(l.rows) && l.headerRank(l.rows[header]) < l.width-1 && l.labelsBins(start, false) {
		return start // the row above only names groups of columns
	}
	return header
}

func isSparse(row sampleRow) bool { return 2*filled(row.cells) <= len(row.cells)+1 }

// overSparseRows returns header, if the rows from start on are details above it.
func (l *layout) overSparseRows(start, header int) int {
	if header > start && (l.rows[header].afterGap || l.width > 2) {
		return header
	}
	return -1
}

// findNamed returns the row that has the wanted names, preferring one of the
// table's width above the data.
func (l *layout) findNamed(wanted []string, start int) int {
	found := -1
	for i, row := range l.rows {
		if len(wanted) == 0 || i > start && (found >= 0 || i > start+100) {
			break
		}
		if hasAll(row, l.delimiter, wanted) && (found < 0 || l.headerRank(row) >= l.headerRank(l.rows[found])) {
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
		if best < 0 || rank > bestRank || rank == bestRank && hasData && !l.isSubheaderOf(best, i) && !l.mayBeData(i) {
			best, bestRank = i, rank
		}
	}
	return best
}

// isSubheaderOf reports whether a row of units, or a comment, follows a header.
func (l *layout) isSubheaderOf(header, i int) bool {
	row := l.rows[i]
	return l.isUnits(row) || row.marked && !l.rows[header].marked && !row.afterGap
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
	spans := len(names) == l.width || len(names) == l.width-1 && len(names) > 0 || row.fits(l.width) && !row.marked
	switch {
	case !spans && (row.marked || l.delimiter == Spaces || len(distinct) < 2):
		return 0
	case alike > unlike && !row.marked, 2*len(distinct) < min(l.width, l.usedColumns()):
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
		if kind != cell.Blank {
			used++
		}
	}
	return used
}

// isSubheader reports whether row i, just below the header, is units or more
// names. When in doubt it is data, where a bad value gets an error.
func (l *layout) isSubheader(i int) bool {
	row := l.rows[i]
	if l.isComment(row) {
		return true
	}
	alike, unlike := l.compare(row)
	if alike > 0 && (alike > 1 || unlike < 4) || !row.fits(min(l.width, filled(l.rows[l.header].cells))) && !row.fits(l.width) {
		return false
	}
	return l.isUnits(row) || !l.mayBeData(i)
}

// mayBeData reports whether row i could be data with bad or missing values: it
// has few words in place of values, or a name that the data has too.
func (l *layout) mayBeData(i int) bool {
	row := l.rows[i]
	if _, unlike := l.compare(row); unlike < 3 {
		return unlike == 0 || i > 0 && l.headerRank(l.rows[i-1]) >= l.width && !row.afterGap && l.rows[i-1].values == 0 && !l.rows[i-1].marked || i == l.header+1
	}
	for column, kind := range l.kinds[:min(l.width, len(row.cells))] {
		repeats := func(text []byte) bool { return bytes.Equal(text, row.cells[column]) }
		if kind == cell.Text && len(row.cells[column]) > 0 && slices.ContainsFunc(columnOf(l.rows[i+1:], column), repeats) {
			return true
		}
	}
	return false
}

var unitPattern = regexp.MustCompile(`^(?i)#?(?:[(\[].*[)\]]|[°º%].*|-+|[a-zµ]{1,4}/[a-z]{1,3}\^?[\d²³]?|m ?s\^?-1|deg\w*|rad(?:ians?)?|grad|` +
	`units?|counts?|percent|pct|freq\w*|mph|kph|kts?|kn|knots|mps|[ckm]?m|ft|hpa|mb|h|hrs?|hours?|min|s|sec|utc|[hms:]{4,}|[ymd/.-]{4,})$`)

// isUnits reports whether most of what a row has over the values is units.
func (l *layout) isUnits(row sampleRow) bool {
	units, words := 0, 0
	for column, text := range row.cells[:min(len(row.cells), l.width)] {
		switch kind := row.kinds[column]; {
		case len(text) == 0 || kind == cell.Blank && text[0] != '-':
		case kind == cell.Blank && len(row.cells[0]) > 0 && row.kinds[0] != cell.Blank: // a dash beside a name is a missing value
		case !l.kinds[column].IsValue() || kind == cell.Bearing && l.kinds[column] == cell.Bearing:
		case unitPattern.Match(text):
			units++
		default:
			words++
		}
	}
	return units > 0 && units >= words
}

// IsIDName reports whether a column with this name usually names its rows.
func IsIDName(name string) bool {
	switch cell.Fold(name) {
	case "id", "name", "label", "key", "station", "stn", "site", "location", "sample", "species",
		"record", "group", "stationid", "siteid", "sampleid", "stationname", "sitename":
		return true
	}
	return false
}

var badNumber = regexp.MustCompile(`(?i)\d|^#.*[!?]$|^[-+]?inf`)

// labelsBins reports whether row i, which looks like data, is a header whose
// numbers are angles or the bins' positions. With mayWarn, a row that could be
// either is left as data, and the doubt is noted.
func (l *layout) labelsBins(i int, mayWarn bool) bool {
	row := l.rows[i]
	var numbers []float64
	hasText, hasName, hasWord := false, false, false
	for column, text := range row.cells[:min(len(row.cells), l.width)] {
		switch row.kinds[column] {
		case cell.Numeric:
			angle, _ := cell.PointLikely.Angle(text)
			numbers = append(numbers, angle.Value)
		case cell.Text:
			// A word over numbers is a name, unless it is a number gone wrong.
			hasText, hasWord = true, hasWord || l.kinds[column].IsValue() && !badNumber.Match(text)
			hasName = hasName || IsIDName(strings.TrimLeft(string(text), "# ")) && !l.mayRepeat(i, column)
		}
	}
	if len(numbers) < 2 || !row.fits(l.width) {
		return false
	}
	blankCorner := len(row.cells[0]) == 0 && l.kinds[0] != cell.Blank
	step, even := evenStep(numbers)
	counts := even && step == 1 && (numbers[0] == 0 || numbers[0] == 1)
	switch {
	case hasName, even && (coversCircle(numbers, step) || hasWord || blankCorner):
		return true
	case counts && (len(numbers) >= 12 && numbers[0] == 0 || len(numbers) >= 8 && hasText):
		return true
	case counts && mayWarn && len(numbers) >= 3 && (numbers[0] == 0 || len(numbers) >= 8):
		l.doubt = fmt.Sprintf("line %d was read as data, but may be a header that numbers the bins; say which with --header %d or --header none", row.line, row.line)
	}
	return false
}

// mayRepeat reports whether a cell of row i is found again below it.
func (l *layout) mayRepeat(i, column int) bool {
	return slices.ContainsFunc(columnOf(l.rows[i+1:], column), func(text []byte) bool { return bytes.Equal(text, l.rows[i].cells[column]) })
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

// hasRowNames reports whether every row has one cell more than the header
// because R put its name first, and not because the table is ragged.
func (l *layout) hasRowNames() bool {
	data := l.data()
	if len(l.names) != l.width-1 || len(data) == 0 || filled(data[0].cells) < l.width && !data[0].quoted {
		return false
	}
	seen := map[string]bool{}
	counts, quoted := true, true
	for i, row := range data {
		name := string(row.cells[0])
		if seen[name] || name == "" {
			return false
		}
		seen[name], counts, quoted = true, counts && name == strconv.Itoa(i+1), quoted && row.quoted
	}
	firstName := l.names[0]
	labelsBin := firstName != "" && (cell.KindOf([]byte(firstName)).IsValue() || strings.ContainsAny(firstName[len(firstName)-1:], "0123456789"))
	switch {
	case IsIDName(firstName) && l.kinds[1] != cell.Text:
		return counts && quoted
	case quoted:
		return counts || l.kinds[1] != cell.Blank && filled(data[0].cells) == l.width
	case counts:
		return l.delimiter != ',' || len(data) >= 3 && l.width > 2
	}
	return l.kinds[0] == cell.Text && labelsBin
}
