// Package timestamp reads dates and times of day as people write them.
package timestamp

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

// DateOrder is the order of the fields in a date such as 01/02/03.
type DateOrder uint8

// The orders of a date's fields.
const (
	UnknownOrder DateOrder = iota
	DayFirst
	MonthFirst
	YearFirst
)

// A Timestamp is a date, a time of day or both, as written: no zone is applied.
type Timestamp struct {
	HasDate, HasTime bool
	Seconds          float64 // since midnight, up to 24:00
	Zone             int     // minutes east of UTC
	HasOffset        bool    // Zone is known: from Z, UTC, GMT or an offset, but not from a name such as EST

	fields [3]int
	order  DateOrder // known when the year leads or the month has a name
	short  bool      // the year has two digits
}

// Order returns the order that the date shows by itself, as 31/01/2024 does.
func (t Timestamp) Order() DateOrder {
	switch {
	case t.order != UnknownOrder || !t.HasDate:
		return t.order
	case t.fields[0] > 31:
		return YearFirst
	case t.fields[0] > 12:
		return DayFirst
	case t.fields[1] > 12:
		return MonthFirst
	}
	return UnknownOrder
}

// NeedsOrder reports whether the date's day and month depend on a DateOrder.
func (t Timestamp) NeedsOrder() bool {
	return t.HasDate && t.order == UnknownOrder && t.fields[0] != t.fields[1]
}

// IsAmbiguous reports whether the date could have its day or its month first, as 01/02/2024 could.
func (t Timestamp) IsAmbiguous() bool { return t.NeedsOrder() && t.Order() == UnknownOrder }

// OrderInName returns the order that a column's name states, as "Date (MM/DD/YYYY)" does.
func OrderInName(name string) DateOrder {
	switch format := strings.ToLower(dateFormat().FindString(name)); {
	case format == "":
		return UnknownOrder
	case format[0] == 'd':
		return DayFirst
	case format[0] == 'm':
		return MonthFirst
	}
	return YearFirst
}

var dateFormat = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b(dd?[./-]mm?[./-]yy|mm?[./-]dd?[./-]yy|yy+[./-]mm?[./-]d)`)
})

// Date returns the date, and whether the calendar has it. The order applies to
// dates of three numbers that do not start with a four-digit year. The day of
// a date such as 2024-01 is 0.
func (t Timestamp) Date(order DateOrder) (year, month, day int, ok bool) {
	if t.order != UnknownOrder {
		order = t.order
	}
	switch order {
	case YearFirst:
		year, month, day = t.fields[0], t.fields[1], t.fields[2]
	case MonthFirst:
		month, day, year = t.fields[0], t.fields[1], t.fields[2]
	default:
		day, month, year = t.fields[0], t.fields[1], t.fields[2]
	}
	if t.short {
		year += 1900
		if year < 1969 { // the pivot of POSIX
			year += 100
		}
	}
	ok = t.HasDate && month >= 1 && month <= 12 &&
		(day <= 28 || day <= time.Date(year, time.Month(month+1), 0, 0, 0, 0, 0, time.UTC).Day())
	return year, month, day, ok
}

// Parse reads a date (2024-01-31, 20240131, 31.01.2024, Jan 31 2024), a
// clock time (8:30, 24:00, 8:30:15.5 PM, 8h30) or a timestamp made of both.
func Parse(text []byte) (t Timestamp, ok bool) {
	if len(text) < 3 || len(text) > 64 {
		return t, false
	}
	text = bytes.TrimPrefix(text, []byte("0 days ")) // as pandas writes the time since midnight
	colon := bytes.IndexByte(text, ':')
	if colon == 8 && t.readCompact(text) { // 20240131:0830, as PVGIS writes it
		return t, true
	}
	if colon < 0 {
		ok = t.readCompact(text) || t.readBareClock(text) || t.readDate(text)
		return t, ok
	}
	start := colon
	for start > 0 && isDigit(text[start-1]) {
		start--
	}
	date := bytes.TrimRight(text[:start], " ,Tt_")
	ok = (start == 0 || t.readCompact(date) || t.readDate(date)) && !t.HasTime && t.readClock(text[start:])
	return t, ok
}

// leadingInt reads up to limit digits.
func leadingInt(text []byte, limit int) (value, digits int) {
	for digits < min(limit, len(text)) && isDigit(text[digits]) {
		value = value*10 + int(text[digits]-'0')
		digits++
	}
	return value, digits
}

func (t *Timestamp) readClock(text []byte) bool {
	hour, digits := leadingInt(text, 2)
	if digits == 0 || text[digits] != ':' {
		return false
	}
	text = text[digits+1:]
	minute, digits := leadingInt(text, 2)
	if digits != 2 || minute > 59 {
		return false
	}
	second, text, ok := readSeconds(text[2:])
	if !ok {
		return false
	}
	text = bytes.TrimSpace(text)
	if len(text) >= 2 && (text[0]|0x20 == 'a' || text[0]|0x20 == 'p') {
		rest, found := cutMeridiem(text[1:])
		if found {
			if hour > 12 {
				return false
			}
			if hour %= 12; text[0]|0x20 == 'p' {
				hour += 12
			}
			text = bytes.TrimSpace(rest)
		}
	}
	t.HasTime, t.Seconds = true, float64(hour*3600+minute*60)+second
	return t.Seconds <= 24*3600 && t.readZone(text)
}

// readBareClock reads a time without a colon: 8h30, or 6 PM.
func (t *Timestamp) readBareClock(text []byte) bool {
	_, digits := leadingInt(text, 2)
	rest := bytes.TrimSpace(text[digits:])
	if digits == 0 || len(rest) < 2 {
		return false
	}
	var clock Timestamp
	_, isMeridiem := cutMeridiem(rest[1:])
	switch mark := rest[0] | 0x20; {
	case mark == 'h' && clock.readClock(slices.Concat(text[:digits], []byte(":"), bytes.TrimSpace(rest[1:]))):
	case (mark == 'a' || mark == 'p') && isMeridiem && clock.readClock(slices.Concat(text[:digits], []byte(":00"), rest)):
	default:
		return false
	}
	*t = clock
	return true
}

func readSeconds(text []byte) (seconds float64, rest []byte, ok bool) {
	if len(text) == 0 || text[0] != ':' {
		return 0, text, true
	}
	whole, digits := leadingInt(text[1:], 2)
	seconds, rest = float64(whole), text[1+digits:]
	if len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') {
		fraction, places := leadingInt(rest[1:], 9)
		seconds, rest = seconds+float64(fraction)/math.Pow10(places), rest[1+places:]
	}
	return seconds, rest, digits == 2 && whole <= 60
}

// cutMeridiem drops what follows the a or p of "am" and "p.m.".
func cutMeridiem(text []byte) (rest []byte, found bool) {
	text = bytes.TrimPrefix(text, []byte("."))
	if len(text) == 0 || text[0]|0x20 != 'm' || len(text) > 1 && isLetter(text[1]) {
		return nil, false
	}
	return bytes.TrimPrefix(text[1:], []byte(".")), true
}

// readZone reads Z, an offset, a zone's abbreviation or nothing.
func (t *Timestamp) readZone(text []byte) bool {
	name := 0
	for name < len(text) && text[name] >= 'A' && text[name] <= 'Z' {
		name++
	}
	isZone := name == 0 || name == 1 && text[0] == 'Z' || name <= 5 && (text[name-1] == 'T' || string(text[:name]) == "UTC")
	t.HasOffset = len(text) > name || slices.Contains([]string{"Z", "UT", "UTC", "GMT"}, string(text))
	if text = text[name:]; len(text) == 0 || !isZone {
		return isZone
	}
	hours, digits := leadingInt(text[1:], 2)
	rest := bytes.TrimPrefix(text[1+digits:], []byte(":"))
	minutes, places := leadingInt(rest, 2)
	if t.Zone = hours*60 + minutes; text[0] == '-' {
		t.Zone = -t.Zone
	}
	// Without a date, 08:00-09:00 is a range and not a time in a zone.
	isRange := text[0] == '-' && name == 0 && !t.HasDate
	return (text[0] == '+' || text[0] == '-') && digits > 0 && places == len(rest) && hours <= 14 && !isRange
}

// readCompact reads YYYYMMDD, perhaps followed by [T]hh[mm[ss]][Z].
func (t *Timestamp) readCompact(text []byte) bool {
	date, digits := leadingInt(text, 8)
	year, month, day := date/10000, date/100%100, date%100
	if digits != 8 || year < 1600 || year > 2400 || month < 1 || month > 12 || day < 1 || day > 31 {
		return false
	}
	if clock := bytes.TrimSuffix(bytes.TrimLeft(text[8:], "T_:"), []byte("Z")); len(clock) > 0 {
		value, digits := leadingInt(clock, 6)
		if digits != len(clock) || digits%2 != 0 {
			return false
		}
		value *= int(math.Pow10(6 - digits))
		hour, minute, second := value/10000, value/100%100, value%100
		if value > 240000 || minute > 59 || second > 60 {
			return false
		}
		t.HasTime, t.Seconds = true, float64(hour*3600+minute*60+second)
		t.HasOffset = bytes.HasSuffix(text, []byte("Z"))
	}
	t.HasDate, t.fields, t.order = true, [3]int{year, month, day}, YearFirst
	return true
}

func (t *Timestamp) readDate(text []byte) bool {
	if t.readISODate(text) {
		return true
	}
	var digits [3]int
	count, monthAt, spaced := 0, -1, bytes.ContainsAny(text, " ,")
	for len(text) > 0 {
		value, n := leadingInt(text, 5)
		switch {
		case n == 0 && isLetter(text[0]):
			for n < len(text) && isLetter(text[n]) {
				n++
			}
			word := string(text[:n])
			if _, isWeekday := Weekday(word); isWeekday && count == 0 {
				text = text[n:]
				continue
			}
			month, isMonth := Month(word)
			if !isMonth || monthAt >= 0 {
				return false
			}
			value, monthAt = month, count
		case n == 0 && strings.IndexByte("-/., ", text[0]) >= 0:
			text = text[1:]
			continue
		case n != 1 && n != 2 && n != 4 || value == 0 && (count == 1 || count == 2 && digits[0] == 4):
			return false
		}
		if count == 3 {
			return false
		}
		t.fields[count], digits[count], text = value, n, text[n:]
		count++
	}
	// Without a month's name, "1 2 10" and "1,2,10" are three numbers.
	return (monthAt >= 0 || !spaced) && t.settleOrder(digits, count, monthAt)
}

func (t *Timestamp) settleOrder(digits [3]int, count, monthAt int) bool {
	yearLeads := digits[0] == 4 && monthAt != 0
	switch {
	case t.fields[0] == 0 && monthAt == 1:
		return false
	case yearLeads && (count == 3 || count == 2 && (digits[1] == 2 || monthAt == 1)) && monthAt < 2:
		t.order = YearFirst
	case count != 3 || monthAt == 2 || digits[2] == 1:
		return false
	case monthAt == 0:
		t.order = MonthFirst
	case monthAt == 1:
		t.order = DayFirst
	}
	t.HasDate, t.short = true, !yearLeads && digits[2] == 2
	_, _, _, ok := t.Date(t.Order())
	return ok
}

// Month returns 1 to 12 for an English month's name, or its first three letters or more.
func Month(name string) (int, bool) {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(name, month.String()) {
			return int(month), true
		}
	}
	return 0, false
}

// Weekday returns 1 for Monday to 7 for Sunday, written as for Month.
func Weekday(name string) (int, bool) {
	for day := 1; day <= 7; day++ {
		if abbreviates(name, time.Weekday(day%7).String()) {
			return day, true
		}
	}
	return 0, false
}

func abbreviates(short, full string) bool {
	return len(short) >= 3 && len(short) <= len(full) && strings.EqualFold(short, full[:len(short)])
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isLetter(c byte) bool { return (c|0x20)-'a' <= 'z'-'a' }
