package timestamp

import "time"

// FromTime returns the date and the time of day that an instant has in its own location.
func FromTime(t time.Time) Timestamp {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	_, offset := t.Zone()
	return Timestamp{
		HasDate: true, HasTime: true, HasOffset: true, Zone: offset / 60,
		Seconds: float64(hour*3600+minute*60+second) + float64(t.Nanosecond())/1e9,
		fields:  [3]int{year, int(month), day}, order: YearFirst,
	}
}

// readISODate is a shortcut for the commonest form of date, 2024-01-28. It leaves
// the last days of a month, which need the calendar, to readDate.
func (t *Timestamp) readISODate(text []byte) bool {
	if len(text) != len(time.DateOnly) || text[4] != '-' || text[7] != '-' {
		return false
	}
	year, yearDigits := leadingInt(text, 4)
	month, monthDigits := leadingInt(text[5:], 2)
	day, dayDigits := leadingInt(text[8:], 2)
	if yearDigits+monthDigits+dayDigits != 8 || year == 0 || month < 1 || month > 12 || day < 1 || day > 28 {
		return false
	}
	t.HasDate, t.fields, t.order = true, [3]int{year, month, day}, YearFirst
	return true
}
