package input

import (
	"fmt"
	"strconv"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone data of their own

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

var offsetPattern = scalar.Pattern(`^(?i:Z|UTC|GMT|(?:UTC|GMT)?([-+])(1[0-4]|0?\d)(?::?([0-5]\d))?)$`)

// parseZone reads the value of --timezone. Without one, there is no zone.
func parseZone(name string) (zone *time.Location, err error) {
	if name == "" {
		return zone, nil
	}
	if parts := offsetPattern().FindStringSubmatch(name); parts != nil {
		hours, _ := strconv.Atoi(parts[1] + parts[2]) // a part that is absent is zero
		minutes, _ := strconv.Atoi(parts[1] + parts[3])
		return time.FixedZone(name, 60*(60*hours+minutes)), nil
	}
	if zone, err = time.LoadLocation(name); err != nil {
		return nil, fmt.Errorf("--timezone: there is no zone %.80q; give an IANA name such as America/New_York, with its capitals, or an offset such as +05:30", name)
	}
	return zone, nil
}
