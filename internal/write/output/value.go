package output

import (
	"math"
	"slices"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// Angle returns an angle for a caption, to about a tenth of a degree.
func Angle(a lcot.Angle, unit lcot.Unit) string {
	return string(appendAngle(nil, a, unit, max(0, decimals(unit)-2)))
}

// Size says what a measure is made of, as in "16 bins", "16×8 bins" or "1 angle".
func Size(m lcot.Measure, cells int) string {
	count, noun := strconv.Itoa(m.Len()), " angle"
	if cells > 1 {
		return strconv.Itoa(cells) + "×" + strconv.Itoa(m.Len()/cells) + " bins"
	}
	if m.IsHistogram() {
		noun = " bin"
	}
	if m.Len() != 1 {
		noun += "s"
	}
	return count + noun
}

// Total says how much a measure holds: "27 observations" if it has counted
// them, and otherwise the sum of its weights, as in "weight 27".
func Total(m lcot.Measure) string {
	switch n := m.Observations(); {
	case n == 1:
		return "1 observation"
	case n > 1:
		return strconv.Itoa(n) + " observations"
	}
	sum := 0.0
	for i := range m.Len() {
		sum += m.Weight(i)
	}
	switch {
	case math.IsInf(sum, 1):
		return "weight over 1e+308"
	case sum >= 1e5 && sum < 1e15: // the weights may be counts, so keep every digit
		return "weight " + strconv.FormatFloat(sum, 'f', 0, 64)
	}
	return "weight " + strconv.FormatFloat(sum, 'g', 6, 64)
}

// decimals returns how many decimals of a unit show a 200,000th of a turn, which
// is a little finer than an embedding resolves. For degrees it is three.
func decimals(unit lcot.Unit) int {
	n := 0
	for steps := float64(unit); steps < 200_000 && n < 15; steps *= 10 {
		n++
	}
	return n
}

// Symbol returns what follows a number in this unit, such as "°" or " h".
func Symbol(unit lcot.Unit) string {
	switch unit {
	case lcot.Degrees:
		return "°"
	case lcot.Radians:
		return " rad"
	case lcot.Hours:
		return " h"
	case lcot.Turns:
		return " turn"
	case Week, Year:
		return " d"
	}
	return ""
}

func appendAngle(dst []byte, a lcot.Angle, unit lcot.Unit, decimals int) []byte {
	return append(appendFixed(dst, a.Turns()*float64(unit), decimals), Symbol(unit)...)
}

// appendFixed rounds to an integer and places the point, which is several
// times faster than strconv's 'f' format and never gives "-0.000".
func appendFixed(dst []byte, f float64, decimals int) []byte {
	scaled := math.Round(f * math.Pow10(decimals))
	if math.IsNaN(scaled) || math.Abs(scaled) > 1e17 {
		return recordfmt.AppendFloat(dst, f)
	}
	if scaled < 0 {
		dst = append(dst, '-')
	}
	var buf [20]byte
	digits := strconv.AppendInt(buf[:0], int64(math.Abs(scaled)), 10)
	whole := len(digits) - decimals
	if whole > 0 {
		dst, digits = append(dst, digits[:whole]...), digits[whole:]
	} else {
		dst = append(dst, '0')
	}
	if decimals > 0 {
		dst = append(dst, '.')
	}
	for range -whole {
		dst = append(dst, '0')
	}
	return append(dst, digits...)
}

// appendPairs writes metadata for a table, as key=value in the order of the keys.
func appendPairs(dst []byte, meta record.Meta) []byte {
	keys := make([]string, 0, 16)
	for key := range meta {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	for i, key := range keys {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = append(append(dst, Escape(key)...), '=')
		if n, ok := meta[key].Int(); ok {
			dst = strconv.AppendInt(dst, n, 10)
		} else {
			dst = append(dst, Escape(meta[key].String())...)
		}
	}
	return dst
}

// InUnit is like Unit.Value at a tenth of the cost, which matters when printing many
// hits. Its result converts back to a, but is the shortest decimal that does so only
// if that has at most nine places.
func InUnit(a lcot.Angle, unit lcot.Unit) float64 {
	product := float64(a) * float64(unit)
	for _, x := range [...]float64{math.Round(product*1e9) / 1e9, product} {
		if unit.Angle(x) == a {
			return x
		}
	}
	return unit.Value(a)
}
