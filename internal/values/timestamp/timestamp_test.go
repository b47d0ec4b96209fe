package timestamp

import (
	"fmt"
	"testing"
)

func TestDates(t *testing.T) {
	for text, want := range map[string]string{
		"2024-02-29": "2024-2-29", "2024.1.5": "2024-1-5", "20240131": "2024-1-31", "20180101:0030": "2018-1-1", "2024-03": "2024-3-0", "31.01.24": "2024-1-31", "1/31/99": "1999-1-31",
		"5-Sep-24": "2024-9-5", "March 4, 2024": "2024-3-4", "2024-01-31 24:00": "2024-1-31", "05/05/2024": "2024-5-5", "01/02/2024": "unsettled",
		"2023-02-29": "", "13/13/2024": "", "0-30": "", "1 2 10": "", "2024-01-00": "", "45306": "", "1.2.3": "",
	} {
		got := ""
		if stamp, ok := Parse([]byte(text)); ok && stamp.NeedsOrder() && stamp.Order() == UnknownOrder {
			got = "unsettled"
		} else if year, month, day, _ := stamp.Date(stamp.Order()); ok {
			got = fmt.Sprintf("%d-%d-%d", year, month, day)
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestOffsets(t *testing.T) {
	const unknown = -1
	for text, want := range map[string]int{
		"2024-01-31T08:00Z": 0, "20240131T0800Z": 0, "2024-01-31 08:00 UTC": 0, "2024-01-31 08:00+00": 0, "2024-01-31 08:00 GMT+2": 120,
		"2024-01-31T08:00-05:30": -330, "2024-01-31 08:00": unknown, "2024-01-31 08:00 EST": unknown, "20240131T0800": unknown, "2024-01-31": unknown,
	} {
		if stamp, ok := Parse([]byte(text)); !ok || stamp.HasOffset != (want != unknown) || stamp.HasOffset && stamp.Zone != want {
			t.Errorf("%q: got %+v, want %d", text, stamp, want)
		}
	}
}

func TestOrderInName(t *testing.T) {
	for name, want := range map[string]DateOrder{"Date (MM/DD/YYYY)": MonthFirst, "d.m.yy": DayFirst, "day yyyy-mm-dd": YearFirst, "date": UnknownOrder} {
		if got := OrderInName(name); got != want {
			t.Errorf("%q: got %d, want %d", name, got, want)
		}
	}
}
