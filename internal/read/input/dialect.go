package input

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// Some text can be read only by looking at a whole header or column, since one field
// alone is ambiguous. This file does that.

func isCompassLike(text string) bool {
	return text != "" && len([]rune(text)) <= 3 && strings.Trim(text, "NESWOØÖZV") == ""
}

// foreignCompass returns what turns the texts' compass points into English
// ones, or nil if they need nothing or do not tell. O is east beside W or V
// (German, Dutch, Nordic), and west beside E (French, Spanish, Italian).
func foreignCompass(texts []string) *strings.Replacer {
	letters := strings.Join(slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return !isCompassLike(text) }), "")
	hasEast, hasWest := strings.Contains(letters, "E"), strings.ContainsAny(letters, "WV")
	switch {
	case !strings.ContainsAny(letters, "OØÖ") || !strings.Contains(letters, "N") || hasEast == hasWest:
		return nil
	case hasEast:
		return strings.NewReplacer("O", "W")
	}
	return strings.NewReplacer("O", "E", "Ø", "E", "Ö", "E", "Z", "S", "V", "W")
}

// plainNames returns a header with its compass points in English, and its ranges as ranges.
func plainNames(names []string) []string {
	names = slices.Clone(names)
	if english := foreignCompass(names); english != nil {
		for i, name := range names {
			if isCompassLike(name) {
				names[i] = english.Replace(name)
			}
		}
	}
	restoreRanges(names)
	return names
}

var dottedRange = scalar.Pattern(`^X\.?(\d+)\.(\d+)\.?$`)

// restoreRanges undoes R's read.csv, which turns 0-30 into X0.30. Unlike
// decimals such as X22.5, each range starts where the one before it ends.
func restoreRanges(names []string) {
	ranges, end := map[int]string{}, 0
	for i, name := range names {
		parts := dottedRange().FindStringSubmatch(name)
		if parts == nil {
			continue
		}
		if start, _ := strconv.Atoi(parts[1]); len(ranges) > 0 && start != end && start != end+1 {
			return
		}
		end, _ = strconv.Atoi(parts[2])
		ranges[i] = parts[1] + "-" + parts[2]
	}
	if len(ranges) < 3 {
		return
	}
	for i, name := range ranges {
		names[i] = name
	}
}

// A dialect is how a column writes angles, as far as its first rows show.
type dialect struct {
	english  *strings.Replacer // nil unless the compass points are in another language
	military bool              // times are HHMM
	hasRange bool              // so far
}

func newDialect(c *column, unit lcot.Unit) dialect {
	var texts []string
	times, beyondHours := 0, 0
	for _, text := range c.sample() {
		if c.isMissing(text) {
			continue
		}
		texts = append(texts, string(text))
		if n, err := strconv.Atoi(string(text)); err == nil && isMilitary(float64(n)) {
			if times++; n >= 100 {
				beyondHours++
			}
		}
	}
	return dialect{english: foreignCompass(texts), military: unit == lcot.Hours && 10*times > 9*len(texts) && 2*beyondHours > times}
}

func isMilitary(x float64) bool {
	return x >= 0 && x <= 2400 && x == math.Trunc(x) && int(x)%100 < 60
}

// clock reads a bare number such as 830 as a time, in a column of them.
func (d *dialect) clock(angle scalar.Angle) scalar.Angle {
	if !d.military || angle.Circle != 0 || !isMilitary(angle.Value) {
		return angle
	}
	n := int(angle.Value)
	return scalar.Angle{Value: float64(n/100*60+n%100) / 60, Circle: 24}
}

// angle reads a compass point in the column's language, or the middle of a range.
func (d *dialect) angle(text string, c circle) (scalar.Angle, bool) {
	if d.english != nil && isCompassLike(text) {
		degrees, ok := scalar.Compass(d.english.Replace(text))
		return scalar.Angle{Value: degrees, Circle: 360}, ok
	}
	l, ok := parseLabel(text)
	if !ok || l.kind != rangeLabel || l.affix != "" {
		return scalar.Angle{}, false
	}
	full := cmp.Or(l.circle, float64(c.unit))
	period := full * c.period() / float64(c.unit)
	width := reduce(l.end-l.value, period)
	// Over half the circle, a range more likely runs backwards.
	if max(math.Abs(l.value), math.Abs(l.end)) > full || width == 0 || width > period/2 {
		return scalar.Angle{}, false
	}
	d.hasRange = true
	return scalar.Angle{Value: reduce(l.value+width/2, full), Circle: l.circle}, true
}

func (d *dialect) describe(report *Report) {
	if d.english != nil {
		report.notef("the compass points are not English; O was read as %s", d.english.Replace("O"))
	}
	if d.military {
		report.notef("numbers such as 830 were read as clock times, 8:30")
	}
	if d.hasRange {
		report.notef("each range was taken at its middle; to share it over its width, add --bins")
	}
}
