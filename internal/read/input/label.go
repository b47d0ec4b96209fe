package input

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

type labelKind uint8

const (
	numberLabel   labelKind = iota // 30, 22.5°, dir_30, bin3: an angle or a position
	compassLabel                   // NNE, freq_N
	clockLabel                     // 06:00
	rangeLabel                     // 0-30, [0,30), 06:00-09:00
	positionLabel                  // March, Mon, c
)

// A family is what the labels of one histogram have in common.
type family struct {
	kind  labelKind
	affix string // the words around the value
}

// A label is a column's name, read as the place of a bin.
type label struct {
	family
	column    int
	value     float64 // a range's start
	end       float64
	circle    float64 // value's full circle, or 0 if the label does not say
	precision float64 // the size of its last digit
}

const (
	numberText = `(\d+(?::\d\d){1,2}|\d+(?:[.,]\d+)?(?:[eE][-+]\d+)?)\s*([°º]?)`
	pointText  = `(-?\d+(?::\d\d){1,2}|-?\d+(?:\.\d+)?)\s*([°º]?)`
)

var (
	numberPattern  = scalar.Pattern(`^(\D*?)` + numberText + `(\D*)$`)
	rangePattern   = scalar.Pattern(`^(\D*?)` + numberText + `\s*(?:[-–—_]|to|\.\.)\s*<?\s*(-?)` + numberText + `(\D*)$`)
	bracketPattern = scalar.Pattern(`^()[\[(]\s*` + pointText + `\s*[,;]\s*()` + pointText + `\s*[\])]()$`)
	affixedCompass = scalar.Pattern(`^(\D+[_. ])([NESW]{1,3})$|^([NESW]{1,3})([_. ]\D+)$`)
)

func parseLabel(name string) (l label, ok bool) {
	name = strings.ReplaceAll(table.WithoutUnit(width.Fold.String(name)), "−", "-")
	if len(name) > 80 {
		return l, false
	}
	if month, ok := timestamp.Month(name); ok {
		return label{family: family{positionLabel, "month"}, value: float64(month)}, true
	}
	if day, ok := timestamp.Weekday(name); ok {
		return label{family: family{positionLabel, "weekday"}, value: float64(day)}, true
	}
	if stamp, ok := timestamp.Parse([]byte(name)); ok && stamp.HasTime && !stamp.HasDate {
		return label{family: family{kind: clockLabel}, value: stamp.Seconds / 3600, circle: 24, precision: 1.0 / 60}, true
	}
	name = strings.Replace(name, "(-0.001,", "[0,", 1) // how pandas includes the lowest edge
	for _, pattern := range []*regexp.Regexp{bracketPattern(), rangePattern()} {
		if parts := pattern.FindStringSubmatch(name); parts != nil {
			l, ok = numberOf(parts[1], parts[2]+parts[3], parts[7])
			end, endOK := numberOf(parts[4], parts[5]+parts[6], "")
			l.kind, l.end, l.circle, l.precision = rangeLabel, end.value, cmp.Or(l.circle, end.circle), min(l.precision, end.precision)
			return l, ok && endOK
		}
	}
	if parts := numberPattern().FindStringSubmatch(name); parts != nil {
		return numberOf(parts[1], parts[2]+parts[3], parts[4])
	}
	return compassOf(name)
}

func numberOf(prefix, number, suffix string) (label, bool) {
	if prefix == "-" || strings.HasSuffix(prefix, "_-") || strings.HasSuffix(prefix, " -") {
		prefix, number = prefix[:len(prefix)-1], "-"+number
	}
	number = strings.Replace(number, ",", ".", 1)
	angle, err := scalar.PointOnly.Angle([]byte(number))
	l := label{family: family{affix: scalar.Fold(prefix) + scalar.Fold(suffix)}, value: angle.Value, circle: angle.Circle, precision: 1}
	if _, fraction, found := strings.Cut(strings.TrimRight(number, "°º"), "."); found {
		l.precision = math.Pow10(-min(len(fraction), 6))
	}
	if angle.Circle == 24 {
		l.kind, l.precision = clockLabel, 1.0/60
	}
	return l, err == nil
}

func compassOf(name string) (label, bool) {
	l := label{family: family{kind: compassLabel}, circle: 360, precision: 1e-6}
	if parts := affixedCompass().FindStringSubmatch(name); parts != nil {
		if _, whole := scalar.Compass(name); !whole {
			name, l.affix = parts[2]+parts[3], scalar.Fold(parts[1]+parts[4])
		}
	} else if name == strings.ToLower(name) {
		l.affix = "lower case" // so that a count "n" beside N, E, S and W is no bin
	}
	var ok bool
	l.value, ok = scalar.Compass(name)
	return l, ok
}

// labelFamilies returns the sets of two or more columns that could be bins, the largest first.
func labelFamilies(names []string, columns []int) [][]label {
	names = plainNames(names)
	isAlphabet := slices.Contains(names, "a") && slices.Contains(names, "b") || slices.Contains(names, "A") && slices.Contains(names, "B")
	var families [][]label
	place := map[family]int{}
	for _, column := range columns {
		l, ok := parseLabel(names[column])
		if name := strings.ToLower(names[column]); isAlphabet && len(name) == 1 && name[0] >= 'a' && name[0] <= 'z' {
			l, ok = label{family: family{positionLabel, "letter"}, value: float64(name[0] - 'a')}, true
		}
		if !ok {
			continue
		}
		if _, seen := place[l.family]; !seen {
			place[l.family], families = len(families), append(families, nil)
		}
		l.column = column
		families[place[l.family]] = append(families[place[l.family]], l)
	}
	slices.SortStableFunc(families, func(a, b []label) int { return len(b) - len(a) })
	return slices.DeleteFunc(families, func(labels []label) bool { return len(labels) < 2 })
}

func columnsOf(labels []label) []int {
	columns := make([]int, len(labels))
	for i, l := range labels {
		columns[i] = l.column
	}
	return columns
}

func sortLabels(labels []label) {
	slices.SortStableFunc(labels, func(a, b label) int { return cmp.Compare(a.value, b.value) })
}
