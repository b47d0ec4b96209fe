package input

import (
	"fmt"
	"time"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/lcot"
)

// A Cycle is a period of the calendar, read as one turn. Its value is its length
// in its usual unit: hours for a day, and otherwise days. Zero is no cycle.
type Cycle lcot.Unit

// The cycles.
const (
	Day  Cycle = 24
	Week Cycle = 7
	Year Cycle = 365
)

// String returns the cycle as --cycle names it, or "" for a length that is no cycle's.
func (c Cycle) String() string { return map[Cycle]string{Day: "day", Week: "week", Year: "year"}[c] }

// placeDate returns the place of a date and its time of day in a week or a year.
func (c Cycle) placeDate(date time.Time, stamp timestamp.Timestamp) scalar.Angle {
	days := 0.5 // a bare date stands at noon
	if stamp.HasTime {
		days = stamp.Seconds / (24 * 3600)
	}
	if c == Week {
		days += float64((date.Weekday() + 6) % 7) // from Monday
	} else {
		length := time.Date(date.Year(), time.December, 31, 0, 0, 0, 0, time.UTC).YearDay()
		days = (days + float64(date.YearDay()-1)) * (float64(Year) / float64(length))
	}
	return scalar.Angle{Value: days, Circle: float64(c), Zone: stamp.Zone}
}

// cycleAngles reads the place of each row's timestamp in a cycle.
type cycleAngles struct {
	*column
	cycle          Cycle
	absent, noTime *Skip
}

func (r *Reader) newCycleAngles(c *column, cycle Cycle) *cycleAngles {
	return &cycleAngles{column: c, cycle: cycle, absent: r.Report.skip(c.absence()), noTime: r.Report.skip("with a date but no time of day")}
}

func (a *cycleAngles) read(row [][]byte) (angle scalar.Angle, skip *Skip, err error) {
	text := a.text(row)
	if a.isMissing(text) {
		return angle, a.absent, nil
	}
	stamp, err := a.timestamp(text)
	switch {
	case err != nil:
	case a.cycle != Day:
		var date time.Time
		date, err = a.day(stamp, text)
		angle = a.cycle.placeDate(date, stamp)
	case stamp.HasTime:
		angle = scalar.Angle{Value: stamp.Seconds / 3600, Circle: 24, Zone: stamp.Zone}
	case a.dates().hasClock:
		skip = a.noTime
	default:
		err = unsettledError{fmt.Errorf("%q is a date without a time of day; for its place in the year or the week, give --cycle year or --cycle week", text)}
	}
	if err != nil {
		err = a.rowFault(err)
	}
	return angle, skip, err
}

// checkCycle refuses to show one cycle in the unit of another, which would
// nearly always be a mix of two kinds of record in one database.
func (o Options) checkCycle() error {
	if other := Cycle(o.Settings.Unit); o.Cycle != 0 && other != o.Cycle && other.String() != "" {
		return fmt.Errorf("--cycle %s does not go with the unit %s, in which the circle is a %s; use --cycle %[3]s, or a new database without --unit", o.Cycle, o.Settings.Unit, other)
	}
	return nil
}

// cycleSuggestedBy returns the cycle that a unit is usually a measure of: a week
// in days or hours, or a year in months, weeks or days. Otherwise it is Day.
func cycleSuggestedBy(unit lcot.Unit) Cycle {
	switch {
	case unit == 7 || unit == 168:
		return Week
	case unit == 12 || unit >= 52 && unit <= 53 || unit >= 365 && unit <= 366:
		return Year
	}
	return Day
}

// typedAngle reads one item of a typed list. Where the unit is that of a week or
// a year, a date stands for its place in it.
func (c circle) typedAngle(text []byte) (scalar.Angle, error) {
	cycle := Cycle(c.unit)
	stamp, ok := timestamp.Parse(text)
	if !ok || cycle != Week && cycle != Year {
		return scalar.PointOnly.Angle(text)
	}
	year, month, day, ok := stamp.Date(stamp.Order())
	if !ok || day == 0 || stamp.IsAmbiguous() {
		return scalar.Angle{}, fmt.Errorf("%q has no certain place in a %s; write a date such as 2024-01-31, or a number of days", text, cycle)
	}
	return cycle.placeDate(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC), stamp), nil
}
