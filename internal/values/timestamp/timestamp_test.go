package timestamp

import (
	"fmt"
	"testing"
)

func TestDates(t *testing.T) {
	for text, want := range map[string]string{
		"2024-02-29": "2024-2-29", "2024.1.5": "2024-1-5", "20240131": "2024-1-31", "2024-03": "2024-3-0", "31.01.24": "2024-1-31", "1/31/99": "1999-1-31",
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
