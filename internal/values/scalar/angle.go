package scalar

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/width"

	"github.com/lcotdb/lcotdb/internal/values/timestamp"
)

// An Angle is a place on the circle as a field gave it.
type Angle struct {
	Value  float64
	Circle float64 // one turn in Value's unit: 360, 24, or 0 for a bare number
	Zone   int     // a timestamp's offset from UTC in minutes, not applied
}

// In returns the angle in the unit whose full circle is given.
func (a Angle) In(circle float64) float64 {
	if a.Circle == 0 || a.Circle == circle {
		return a.Value
	}
	return a.Value * circle / a.Circle
}

// Angle reads a number, degrees (12.5°, 12°30'), a compass point, a quadrant
// bearing (N45E), a clock time, or the time of day of a timestamp.
func (n Notation) Angle(text []byte) (Angle, error) {
	if x, ok := plainDecimal(text, n.readsPoint()); ok && x < 1e9 { // or it may be YYYYMMDDhh
		return Angle{Value: x}, nil
	}
	if degrees, ok := compassPoints[string(text)]; ok {
		return Angle{Value: degrees, Circle: 360}, nil
	}
	stamp, isStamp := timestamp.Parse(text)
	if isStamp && stamp.HasTime {
		return Angle{Value: stamp.Seconds / 3600, Circle: 24, Zone: stamp.Zone}, nil
	}
	x, err := n.formattedNumber(text)
	switch {
	case len(text) > 0 && text[len(text)-1] == '%' || len(text) > longestValue:
	case err == nil || errors.Is(err, ErrAmbiguous):
		return Angle{Value: x}, err
	case isStamp:
		return Angle{}, fmt.Errorf("%q is a date without a time of day", text)
	default:
		if degrees, ok := bearing(string(text)); ok {
			return Angle{Value: degrees, Circle: 360}, nil
		}
		if parts := degreesPattern().FindStringSubmatch(width.Fold.String(string(text))); parts != nil {
			return n.sexagesimal(parts[1], parts[2], parts[3])
		}
	}
	return Angle{}, fmt.Errorf("%.40q is not an angle, a compass point or a time", text)
}

var degreesPattern = Pattern(
	`^([-+−]?[\d.,]+)[\s\x{a0}]*(?:[°º˚]|(?i:deg(?:rees?)?))T?(?:\s*([\d.,]+)\s*['′’](?:\s*([\d.,]+)\s*(?:["″”]|''))?)?$`)

func (n Notation) sexagesimal(degrees, minutes, seconds string) (Angle, error) {
	// No angle is over a thousand degrees, so a mark can only be decimal.
	x, err := PointOnly.Number([]byte(strings.ReplaceAll(degrees, ",", ".")))
	if err != nil {
		return Angle{}, err
	}
	scale := 1.0
	if !isDigit(degrees[0]) && degrees[0] != '+' && degrees[0] != '.' && degrees[0] != ',' {
		scale = -1
	}
	for _, part := range []string{minutes, seconds} {
		if scale *= 60; part == "" {
			break
		}
		sixtieths, err := n.Number([]byte(part))
		if err != nil || sixtieths >= 60 {
			return Angle{}, fmt.Errorf("%q is not a number of minutes or seconds", part)
		}
		x += sixtieths / scale
	}
	return Angle{Value: x, Circle: 360}, nil
}

var compassPoints = func() map[string]float64 {
	points := map[string]float64{}
	for i, name := range strings.Fields(`N NBE NNE NEBN NE NEBE ENE EBN E EBS ESE SEBE SE SEBS SSE SBE
		S SBW SSW SWBS SW SWBW WSW WBS W WBN WNW NWBW NW NWBN NNW NBW`) {
		points[name] = float64(i) * 11.25
	}
	return points
}()

var compassWords = strings.NewReplacer("NORTH", "N", "EAST", "E", "SOUTH", "S", "WEST", "W", "BY", "B", " ", "", "-", "", "_", "", ".", "")

// Compass returns the degrees of one of the 32 English compass points, in any
// case, short or in full: NNE, "north-east", "N by E".
func Compass(name string) (degrees float64, ok bool) {
	if name == "" || len(name) > 24 || isDigit(name[0]) {
		return 0, false
	}
	degrees, ok = compassPoints[compassWords.Replace(strings.ToUpper(width.Fold.String(name)))]
	return degrees, ok
}

var quadrantPattern = Pattern(`^(?i)([NS])\s*(\d{1,2}(?:[.,]\d+)?)\s*[°º]?\s*([EW])$`)

// bearing reads a compass point, or a geologist's quadrant bearing such as S30W.
func bearing(text string) (degrees float64, ok bool) {
	if degrees, ok := Compass(text); ok {
		return degrees, true
	}
	parts := quadrantPattern().FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	x, err := PointOnly.Number([]byte(strings.ReplaceAll(parts[2], ",", ".")))
	switch strings.ToUpper(parts[1] + parts[3]) {
	case "NE":
		degrees = x
	case "SE":
		degrees = 180 - x
	case "SW":
		degrees = 180 + x
	default:
		degrees = 360 - x
	}
	return degrees, err == nil && x <= 90
}
