package input

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

// A column is taken for Unix times if its numbers, as seconds or as thousandths
// of them, lie between these. Smaller ones are more likely serial dates,
// YYYYMMDD or a time since some start.
const (
	leastUnixSeconds = 1e8  // 1973
	mostUnixSeconds  = 1e10 // 2286
)

// unixTimes says how a column counts the time since 1970.
type unixTimes struct {
	perSecond  float64 // 1, 1e3, 1e6 or 1e9; zero if the column holds no Unix times
	nears1970  bool    // the first rows come close to 1970, so a small number is no surprise
	mayBeDates bool    // the first rows also read as YYYYMMDDhh

	wasRead bool
	code    string // a value so near zero that it probably marks a missing one
}

// surveyUnixTimes tells the unit from the median of a column's first rows.
func surveyUnixTimes(c *column) (u unixTimes) {
	var sizes []float64
	dates := 0
	for _, text := range c.sample() {
		if x, err := c.sheet.Notation.Number(text); err == nil && !c.isCoded(text) {
			sizes = append(sizes, math.Abs(x))
			if _, ok := timestamp.Parse(text); ok {
				dates++
			}
		}
	}
	if len(sizes) == 0 {
		return u
	}
	slices.Sort(sizes)
	median := sizes[len(sizes)/2]
	if 2*dates > len(sizes) {
		// About one Unix time in a hundred is also a YYYYMMDDhh before 1900, so
		// it takes several of those, and no others, to prove dates.
		isProved := dates == len(sizes) && len(slices.Compact(sizes)) >= 8
		if median < 1.6e9 || median >= 1.9e9 || isProved || c.sheet.order == timestamp.YearFirst {
			return u
		}
		u.mayBeDates = true
	}
	for perSecond := 1.0; perSecond <= 1e9; perSecond *= 1000 {
		if seconds := median / perSecond; seconds >= leastUnixSeconds && seconds < mostUnixSeconds {
			u.perSecond = perSecond
			u.nears1970 = slices.ContainsFunc(sizes, func(x float64) bool {
				return x/perSecond > mostUnixSeconds/1000 && x/perSecond < leastUnixSeconds
			})
		}
	}
	return u
}

// read returns the number x, written as text, on a zone's clock, or else in UTC.
func (u *unixTimes) read(x float64, text []byte, zone *time.Location) (stamp timestamp.Timestamp, err error) {
	size := math.Abs(x)
	switch isSmall := size/u.perSecond < mostUnixSeconds/1000 && !u.nears1970; {
	case size/u.perSecond >= mostUnixSeconds, isSmall && size >= leastUnixSeconds:
		return stamp, fmt.Errorf("%.40q is far from the column's other Unix times, which are in %s; write them all in one unit", text, u.unit())
	case len(text) <= len("1.23456E+12") && bytes.Contains(text, []byte("E+")):
		return stamp, unsettledError{fmt.Errorf("%q is a Unix time that a spreadsheet has rounded; save the column with all its digits", text)}
	case isSmall && u.code == "":
		u.code = string(text)
	}
	u.wasRead = true
	instant := time.UnixMicro(int64(math.Round(x * (1e6 / u.perSecond))))
	return timestamp.FromTime(instant.In(cmp.Or(zone, time.UTC))), nil
}

func (u *unixTimes) unit() string {
	return map[float64]string{1e3: "milli", 1e6: "micro", 1e9: "nano"}[u.perSecond] + "seconds"
}

func (u *unixTimes) describe(c *column, report *Report) {
	if !u.wasRead {
		return
	}
	report.describe(c.sheet.file, "column %s holds Unix times, in %s", c.label(), u.unit())
	if c.sheet.zone == nil {
		report.notef("Unix times were read in UTC; for a local clock, add --timezone with a name such as Europe/Paris")
	}
	if u.mayBeDates {
		report.warnf(c.sheet.file, "column %s was read as Unix times; if it holds YYYYMMDDhh, add --date-order ymd", c.label())
	}
	if u.code != "" {
		report.warnf(c.sheet.file, "the Unix time %s in column %s lies at 1970, far from the others; if it marks a missing value, add %s", u.code, c.label(), c.missingFlag(u.code))
	}
}
