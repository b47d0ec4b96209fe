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
