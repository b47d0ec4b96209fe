package xlsx

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// A workbook stores dates and times as numbers of days. Only a field's number
// format tells them from other numbers.
type numberFormat struct {
	kind     formatKind
	perDay   float64 // how many of the format's largest unit make a day
	fraction bool    // it shows fractions of a second
}

type formatKind uint8

const (
	plainNumber formatKind = iota
	dateOnly
	timeOnly
	dateAndTime
	elapsed // [h]:mm, which counts on past a day
	degrees // [h]°mm'ss'', the usual way to keep degrees, minutes and seconds
)

// builtInFormat returns a code of the same kind as the format with an ID that
// ECMA-376 reserves. Those from 27 to 36 and from 50 are East Asian and Thai.
func builtInFormat(id int) string {
	switch {
	case id == 22, id == 77:
		return "d h"
	case id == 46, id == 79:
		return "[h]"
	case id == 47, id == 80:
		return "ss.0"
	case id >= 18 && id <= 21, id >= 32 && id <= 35, id == 45, id >= 75 && id <= 78:
		return "h"
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58, id >= 71 && id <= 74, id == 81:
		return "d"
	}
	return ""
}

var (
	literals    = scalar.Pattern(`"[^"]*"|[\\_*].|general`)
	elapsedUnit = scalar.Pattern(`\[(h+|m+|s+)\]`)
	brackets    = scalar.Pattern(`\[[^\]]*\]`) // a color, a condition or a locale
	degreeSign  = scalar.Pattern(`[°º˚]|deg`)
	digitsFirst = scalar.Pattern(`^[^a-z]*[0#?]`) // letters after a number's digits are its unit, as in "0.0 mm"
)

func parseFormat(code string) numberFormat {
	code = strings.ToLower(code)
	symbols := literals().ReplaceAllString(code, "")
	unit := elapsedUnit().FindString(symbols)
	symbols = brackets().ReplaceAllString(symbols, "")
	f := numberFormat{perDay: 24, fraction: strings.Contains(symbols, ".0")}
	if unit != "" {
		f.perDay = map[byte]float64{'h': 24, 'm': 24 * 60, 's': 24 * 60 * 60}[unit[1]]
	}
	hasTime := unit != "" || strings.ContainsAny(symbols, "hs")
	hasDate := strings.ContainsAny(symbols, "dy") || strings.Contains(symbols, "mmm") || !hasTime && strings.Contains(symbols, "m")
	switch {
	case unit == "" && digitsFirst().MatchString(symbols):
	case hasDate && hasTime:
		f.kind = dateAndTime
	case hasDate:
		f.kind = dateOnly
	case hasTime && degreeSign().MatchString(code):
		f.kind = degrees
	case unit != "":
		f.kind = elapsed
	case hasTime:
		f.kind = timeOnly
	}
	return f
}

const day = 24 * time.Hour

// split returns a number's whole days, and the rest to the format's precision.
func (f numberFormat) split(x float64) (days float64, rest time.Duration) {
	precision := time.Second
	if f.fraction {
		precision = time.Millisecond
	}
	days = math.Floor(x)
	if rest = time.Duration((x - days) * float64(day)).Round(precision); rest == day {
		return days + 1, 0
	}
	return days, rest
}

// hides reports whether a date, or a clock time, would leave out part of x.
func (f numberFormat) hides(x float64) bool {
	days, rest := f.split(x)
	return f.kind == dateOnly && rest != 0 || f.kind == elapsed && days != 0 && x != 1
}

// appendNumber writes a number as its format means it. With needsMore, a date
// gets its time of day, and an elapsed time is a count of its largest unit.
func (b *Workbook) appendNumber(text []byte, x float64, f numberFormat, needsMore bool) []byte {
	const lastDay = 2_958_465 // 9999-12-31
	days, rest := f.split(x)
	switch {
	case f.kind == degrees:
		return append(b.appendDecimal(text, x*f.perDay), "°"...)
	case f.kind == elapsed && needsMore:
		return b.appendDecimal(text, x*f.perDay)
	case f.kind == plainNumber, !(math.Abs(x) <= lastDay), x < 0 && f.kind == timeOnly:
		return b.appendDecimal(text, x)
	}
	layout := "2006-01-02 15:04:05.999"
	switch {
	case f.kind == elapsed, days == 0 && (f.kind == timeOnly || !b.from1904):
		layout = "15:04:05.999"
	case f.kind == dateOnly && !needsMore:
		layout = time.DateOnly
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days > 0 && days < 60 {
		days++ // Excel counts a 29 February 1900, which never was
	}
	return epoch.AddDate(0, 0, int(days)).Add(rest).AppendFormat(text, layout)
}

// appendDecimal writes the 15 digits that Excel keeps, which hides the rounding of its formulas.
func (b *Workbook) appendDecimal(text []byte, x float64) []byte {
	text = strconv.AppendFloat(text, x, 'g', 15, 64)
	if b.DecimalComma {
		return bytes.Replace(text, []byte("."), []byte(","), 1)
	}
	return text
}
