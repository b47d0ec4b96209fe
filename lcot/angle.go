package lcot

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// An Angle is a direction, a rotation or a distance, in turns. Write one as a
// multiple of a unit, such as 15*lcot.Degree.
type Angle float64

// Common angles.
const (
	Turn   Angle = 1
	Degree Angle = 1.0 / 360
	Radian Angle = 1 / (2 * math.Pi)
	Hour   Angle = 1.0 / 24 // on a 24-hour clock
)

// Turns returns the angle in turns.
func (a Angle) Turns() float64 { return float64(a) }

// Degrees returns the angle in degrees.
func (a Angle) Degrees() float64 { return float64(a * 360) }

// Radians returns the angle in radians.
func (a Angle) Radians() float64 { return float64(a * (2 * math.Pi)) }

// Hours returns the angle in hours of a 24-hour clock.
func (a Angle) Hours() float64 { return float64(a * 24) }

// String returns the angle in degrees to six digits, such as "22.5°".
func (a Angle) String() string {
	return strconv.FormatFloat(a.Degrees(), 'g', 6, 64) + "°"
}

// A Unit is a way to write angles: its value is the length of a full circle.
type Unit float64

// Common units.
const (
	Degrees Unit = 360
	Radians Unit = 2 * math.Pi
	Turns   Unit = 1
	Hours   Unit = 24
)

// ParseUnit reads "deg", "rad", "turn" or "hour", in full or in the plural too,
// or the length of a full circle, such as "400" for grads.
func ParseUnit(text string) (Unit, error) {
	name := strings.ToLower(strings.TrimSpace(text))
	switch strings.TrimSuffix(name, "s") {
	case "deg", "degree":
		return Degrees, nil
	case "rad", "radian":
		return Radians, nil
	case "turn":
		return Turns, nil
	case "hour":
		return Hours, nil
	}
	length, err := strconv.ParseFloat(name, 64)
	if err != nil || !isFinite(length) || length <= 0 {
		return 0, fmt.Errorf("unknown unit %q: use deg, rad, turn, hour or the length of a full circle", text)
	}
	return Unit(length), nil
}

// String returns the unit as [ParseUnit] reads it.
func (u Unit) String() string {
	switch u {
	case Degrees:
		return "deg"
	case Radians:
		return "rad"
	case Turns:
		return "turn"
	case Hours:
		return "hour"
	}
	return strconv.FormatFloat(float64(u), 'g', -1, 64)
}

// Angle returns the angle of x units.
func (u Unit) Angle(x float64) Angle { return Angle(x / float64(u)) }

// Direction is like [Unit.Angle], but first drops whole circles from x. That
// spares a rounding, so -170 and 190 degrees give the very same Angle.
func (u Unit) Direction(x float64) Angle {
	if x < 0 || x >= float64(u) {
		if x = math.Mod(x, float64(u)); x < 0 {
			x += float64(u)
		}
	}
	return Angle(fraction(x / float64(u)))
}

// Value returns a in this unit. It picks the shortest decimal that [Unit.Angle]
// maps back to a, if there is one, so that 350 comes back as 350.
func (u Unit) Value(a Angle) float64 {
	product := float64(a) * float64(u)
	best, found := product, u.Angle(product) == a
	for _, x := range [...]float64{math.Nextafter(product, math.Inf(-1)), math.Nextafter(product, math.Inf(1))} {
		if u.Angle(x) == a && (!found || digits(x) < digits(best)) {
			best, found = x, true
		}
	}
	return best
}

func digits(x float64) int {
	var buffer [32]byte
	return len(strconv.AppendFloat(buffer[:0], x, 'e', -1, 64))
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// fraction reduces x to [0, 1).
func fraction(x float64) float64 {
	x -= math.Floor(x)
	if x >= 1 { // -1e-20 rounds up to a full turn
		return 0
	}
	return x
}

// nearest rounds x, of size below 2^51, to an integer. Unlike math.Round and
// math.RoundToEven it never branches or calls, which the inner loops feel.
func nearest(x float64) float64 {
	const noFractionBits = 3 << 51
	return float64(x) + noFractionBits - noFractionBits
}

// wrap reduces x to [-½, ½]: the short way round.
func wrap(x float64) float64 { return x - nearest(x) }
