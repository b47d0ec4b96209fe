package where

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/record"
)

// timeOf reads a stored value as a date or time, or returns the zero Timestamp.
// Whole numbers count, because a date such as 20240131 is stored as one.
func timeOf(v record.Value) timestamp.Timestamp {
	if n, _ := v.Int(); v.Kind() == record.KindString || n >= 1e7 {
		if t, ok := timestamp.Parse([]byte(v.String())); ok {
			return t
		}
	}
	return timestamp.Timestamp{}
}

// hasPartsOf reports whether a value can be compared with a literal. A bare date
// can be compared with a time of day, as midnight: spreadsheets save it so.
func hasPartsOf(value, literal timestamp.Timestamp) bool {
	return value.HasDate || value.HasTime && !literal.HasDate
}

// equalTimes needs no order for an ambiguous date that is unequal either way.
func equalTimes(o *Operand, literal timestamp.Timestamp, order timestamp.DateOrder) (bool, error) {
	if !hasPartsOf(o.Time, literal) {
		return false, nil
	}
	sign, err := compareTimes(o, literal, order)
	if err != nil && order == timestamp.UnknownOrder {
		dayFirst, _ := compareTimes(o, literal, timestamp.DayFirst)
		monthFirst, _ := compareTimes(o, literal, timestamp.MonthFirst)
		if dayFirst != 0 && monthFirst != 0 {
			return false, nil
		}
	}
	return sign == 0 && err == nil, err
}

// compareTimes compares only as finely as the literal is written, so that
// date<=2024-01-31 keeps the whole of that day. If both sides have an offset it
// compares instants, and otherwise what the two clocks show.
func compareTimes(o *Operand, literal timestamp.Timestamp, order timestamp.DateOrder) (int, error) {
	const day = 24 * time.Hour
	clock := sinceMidnight(o.Time)
	if o.Time.HasOffset && literal.HasOffset && o.Time.Zone != literal.Zone {
		if clock += time.Duration(literal.Zone-o.Time.Zone) * time.Minute; !literal.HasDate {
			clock = (clock + 2*day) % day
		}
	}
	if !literal.HasDate {
		return cmp.Compare(clock, sinceMidnight(literal)), nil
	}
	if order == timestamp.UnknownOrder && o.Time.IsAmbiguous() {
		return 0, fmt.Errorf("the date %q could have the day or the month first, and no other date shows which", o.Text)
	}
	year, month, dayOfMonth, ok := o.Time.Date(cmp.Or(order, o.Time.Order()))
	if !ok {
		return 0, fmt.Errorf("%q is no date in the order of day, month and year that the other dates have", o.Text)
	}
	wantYear, wantMonth, wantDay, _ := literal.Date(literal.Order())
	if wantDay == 0 {
		dayOfMonth = 0
	}
	dayOfMonth, wantDay = max(dayOfMonth, 1), max(wantDay, 1) // 2024-01 stands for its first day
	if !literal.HasTime {
		return cmp.Or(cmp.Compare(year, wantYear), cmp.Compare(month, wantMonth), cmp.Compare(dayOfMonth, wantDay)), nil
	}
	return midnight(year, month, dayOfMonth).Add(clock).Compare(midnight(wantYear, wantMonth, wantDay).Add(sinceMidnight(literal))), nil
}

func sinceMidnight(t timestamp.Timestamp) time.Duration {
	return time.Duration(math.Round(t.Seconds * float64(time.Second)))
}

func midnight(year, month, day int) time.Time {
	return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
}
