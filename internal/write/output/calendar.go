package output

import (
	"math"
	"time"

	"github.com/lcotdb/lcotdb/lcot"
)

// The units whose angles are days. A week starts on Monday, and a year on 1 January.
const (
	Week lcot.Unit = 7
	Year lcot.Unit = 365
)

// CalendarNames returns the days of a Week or the months of a Year, in order,
// and nil for any other unit.
func CalendarNames(unit lcot.Unit) []string {
	switch unit {
	case Week:
		return []string{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"}
	case Year:
		return []string{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"}
	}
	return nil
}

// Date returns a direction in a Week as "Tue 14:30", and one in a Year as
// "21 Apr". For any other unit it returns "".
func Date(a lcot.Angle, unit lcot.Unit) string {
	switch unit {
	case Week:
		return timeAt(a, unit).Format("Mon 15:04")
	case Year:
		return timeAt(a, unit).Format("2 Jan")
	}
	return ""
}

// EqualMonths moves a direction in a Year to its place on a circle whose months
// are equally long, so that equal bins there never straddle two months.
func EqualMonths(a lcot.Angle) lcot.Angle {
	t := timeAt(a, Year)
	start := time.Date(t.Year(), t.Month(), 1, 0, 0, 0, 0, time.UTC)
	elapsed := float64(t.Sub(start)) / float64(start.AddDate(0, 1, 0).Sub(start))
	return lcot.Angle(float64(t.Month()-time.January)+elapsed) / 12
}

// timeAt returns the time, to the nearest minute, that a direction stands for
// in 2001, which began on a Monday and had 365 days.
func timeAt(a lcot.Angle, unit lcot.Unit) time.Time {
	minutesPerTurn := float64(unit) * 24 * 60
	minutes := math.Mod(math.Round(a.Turns()*minutesPerTurn), minutesPerTurn)
	return time.Date(2001, time.January, 1, 0, int(minutes), 0, 0, time.UTC)
}
