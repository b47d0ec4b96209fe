package input

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// An angleReader finds the angle in a row of a long table, or the reason to skip the row.
type angleReader interface {
	read(row [][]byte) (scalar.Angle, *Skip, error)
}

const calmReason = "calm or variable"

// writtenAngles reads a column of numbers, compass points, ranges or clock times.
type writtenAngles struct {
	*column
	circle       circle
	dialect      dialect
	times        *cycleAngles // for what the timestamps among them need
	evidence     *evidence
	absent, calm *Skip
}

func (a *writtenAngles) read(row [][]byte) (scalar.Angle, *Skip, error) {
	text := a.text(row)
	angle, err := a.sheet.Notation.Angle(text)
	switch {
	case err == nil && angle.Circle == 0 && a.codes.hasNumber(angle.Value):
		return angle, a.absent, nil
	case err == nil && angle.Circle == 0 && !a.dialect.military && math.Abs(angle.Value) <= float64(a.circle.unit) && a.evidence.clockTimes == 0:
		return angle, nil, nil // by far the commonest case
	case err == nil && angle.Circle == 0:
		angle = a.dialect.clock(angle)
	case a.isMissing(text), err == nil && angle.Circle == 360 && text[0] < 'A' && a.codes.hasNumber(angle.Value):
		return angle, a.absent, nil
	case err != nil:
		return a.readInContext(row, err)
	case angle.Circle == 24 && a.sheet.zone != nil && a.dates().unix.perSecond == 0:
		if angle, _, err = a.times.read(row); err != nil {
			return angle, nil, err
		}
	}
	if err := a.check(text, angle); err != nil {
		return angle, nil, a.rowFault(err)
	}
	return angle, nil, nil
}

// readInContext reads a field that is no angle by itself, with the help of what
// the rest of its column shows.
func (a *writtenAngles) readInContext(row [][]byte, fault error) (scalar.Angle, *Skip, error) {
	text := a.text(row)
	if scalar.KindOf(text) == scalar.Temporal {
		return a.times.read(row) // a date without a time, which is skipped or refused
	}
	if angle, ok := a.dialect.angle(string(text), a.circle); ok {
		return angle, nil, nil
	}
	if parts := isdWind().FindSubmatch(text); parts != nil {
		return a.readISD(string(parts[1]), parts[2][0], parts[3][0], string(parts[4]))
	}
	if isCalm(text) {
		return scalar.Angle{}, a.calm, nil
	}
	return scalar.Angle{}, nil, a.rowFault(a.orMissing(fault, text))
}

func isCalm(text []byte) bool {
	return slices.Contains([]string{"calm", "vrb", "var", "variable"}, scalar.Fold(string(text[:min(len(text), 10)])))
}

// isdWind is the field WND of NOAA's Integrated Surface Database: the direction,
// its quality, the type of wind, the speed and its quality.
var isdWind = scalar.Pattern(`^([0-2]\d\d|3[0-5]\d|360|999),(\w),([A-Z9]),(\d{4}),\w$`)

func (a *writtenAngles) readISD(direction string, quality, kind byte, speed string) (scalar.Angle, *Skip, error) {
	switch isErroneous := quality == '3' || quality == '7'; {
	case kind == 'C' || speed == "0000" || kind == 'V' && direction == "999":
		return scalar.Angle{}, a.calm, nil
	case direction == "999" || isErroneous:
		return scalar.Angle{}, a.absent, nil
	}
	degrees, err := strconv.ParseFloat(direction, 64)
	return scalar.Angle{Value: degrees, Circle: 360}, nil, err
}

func (a *writtenAngles) check(text []byte, angle scalar.Angle) (err error) {
	switch unit := a.circle.unit; {
	case unit != lcot.Hours && a.evidence.mixesClockWithNumbers(angle):
		err = unsettledError{fmt.Errorf("clock times are mixed with plain numbers, as with %q; if those are hours, add --unit hour", text)}
	case angle.Circle == 360:
		return circle{unit: lcot.Degrees}.checkRange(angle.Value)
	case angle.Circle == 0:
		if err = a.circle.checkRange(angle.Value); err == nil {
			return nil
		}
	case cycleSuggestedBy(unit) != Day && (a.dates().hasDates || Cycle(unit).String() != ""):
		return unsettledError{fmt.Errorf("only the time of day of %q would count, but the unit %s suggests a %s; for its place in that, add --cycle %[3]s", text, unit, cycleSuggestedBy(unit))}
	}
	// Unix times and YYYYMMDD come here as numbers beyond a turn, and a few Unix
	// times pass for YYYYMMDDhh.
	if a.dates().unix.perSecond != 0 {
		return unsettledError{fmt.Errorf("%.40q looks like a Unix time; for its place in the day, the week or the year, add --cycle day, --cycle week or --cycle year", text)}
	} else if err != nil && len(text) == len("YYYYMMDD") {
		if _, notDate := a.timestamp(text); notDate == nil {
			return unsettledError{fmt.Errorf("%q looks like a date; for its place in the year or the week, add --cycle year or --cycle week", text)}
		}
	}
	return err
}

// orMissing adds the usual cure to the refusal of a field.
func (c *column) orMissing(err error, text []byte) error {
	isValue := func(text []byte) bool {
		_, isLabel := parseLabel(string(text))
		return isLabel || scalar.KindOf(text).IsValue() || isCalm(text) || isdWind().Match(text)
	}
	switch {
	case errors.Is(err, scalar.ErrAmbiguous):
		return err
	case c.sheet.Line() == c.sheet.FirstLine && len(c.sample()) >= 3 && !slices.ContainsFunc(c.sample(), isValue):
		return unsettledError{fmt.Errorf("%w, and nor are the column's other first rows; check that this is the right column", err)}
	case len(text) > 40:
		return err
	}
	return fmt.Errorf("%w; if it marks a missing value, add %s", err, c.missingFlag(string(text)))
}
