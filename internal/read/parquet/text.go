package parquet

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go/format"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

// A formatter appends a value to text, as a CSV file would have it.
type formatter func(text, value []byte) []byte

func newFormatter(c Column, decimalComma bool) formatter {
	if number := numberFormatter(c); number != nil && decimalComma && !c.IsList() {
		return func(text, value []byte) []byte {
			start := len(text)
			text = number(text, value)
			if at := bytes.IndexByte(text[start:], '.'); at >= 0 {
				text[start+at] = ','
			}
			return text
		}
	} else if number != nil {
		return number
	}
	if temporal := timeFormatter(c); temporal != nil {
		return temporal
	}
	_, isUUID := logicalType(c.element).(*format.UUIDType)
	switch {
	case c.element.Type.V == format.Boolean:
		return func(text, value []byte) []byte { return strconv.AppendBool(text, value[0] != 0) }
	case isUUID && c.valueSize() == 16:
		return func(text, id []byte) []byte {
			return fmt.Appendf(text, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		}
	}
	return func(text, value []byte) []byte {
		if !utf8.Valid(value) {
			return hex.AppendEncode(text, value)
		}
		return append(text, scalar.Trim(value)...)
	}
}

// IsNumeric reports whether the column's type is a number.
func (c Column) IsNumeric() bool { return numberFormatter(c) != nil }

func (c Column) isInteger() bool {
	return c.element.Type.V == format.Int32 || c.element.Type.V == format.Int64
}

func integer(value []byte) int64 {
	if len(value) == 4 {
		return int64(int32(le.Uint32(value)))
	}
	return int64(le.Uint64(value))
}

// numberFormatter returns nil for a column that holds something else.
func numberFormatter(c Column) formatter {
	switch logical := logicalType(c.element).(type) {
	case *format.DateType, *format.TimeType, *format.TimestampType:
		return nil
	case *format.DecimalType:
		return decimalFormatter(c.isInteger(), int(logical.Scale))
	case *format.Float16Type:
		if c.valueSize() == 2 {
			return func(text, value []byte) []byte { return appendFloat(text, scalar.Float16(le.Uint16(value)), 32) }
		}
	case *format.IntType:
		if c.isInteger() && !logical.IsSigned {
			return func(text, value []byte) []byte {
				return strconv.AppendUint(text, uint64(integer(value))&(math.MaxUint64>>(64-8*len(value))), 10)
			}
		}
	}
	switch c.element.Type.V {
	case format.Int32, format.Int64:
		return func(text, value []byte) []byte { return strconv.AppendInt(text, integer(value), 10) }
	case format.Float:
		return func(text, value []byte) []byte {
			return appendFloat(text, float64(math.Float32frombits(le.Uint32(value))), 32)
		}
	case format.Double:
		return func(text, value []byte) []byte { return appendFloat(text, math.Float64frombits(le.Uint64(value)), 64) }
	}
	return nil
}

// appendFloat writes the shortest decimal that reads back as x at its precision.
func appendFloat(text []byte, x float64, bits int) []byte {
	if size := math.Abs(x); size > 1e21 || size < 1e-7 && x != 0 {
		return strconv.AppendFloat(text, x, 'e', -1, bits)
	}
	// Measurements mostly have few decimals, and integers are far quicker to write.
	for places, scale := range [...]float64{1, 10, 100} {
		if digits := int64(x * scale); float64(digits)/scale == x && math.Abs(x) < 1e5 {
			return placePoint(strconv.AppendInt(text, digits, 10), len(text), places)
		}
	}
	return strconv.AppendFloat(text, x, 'f', -1, bits)
}

// placePoint divides the integer in text[start:] by a power of ten.
func placePoint(text []byte, start, places int) []byte {
	if places == 0 {
		return text
	}
	if text[start] == '-' {
		start++
	}
	for len(text)-start <= places {
		text = slices.Insert(text, start, '0')
	}
	text = append(text, 0)
	for i := len(text) - 1; i >= len(text)-places; i-- {
		text[i] = text[i-1]
	}
	text[len(text)-places-1] = '.'
	return text
}

// A decimal is an integer, or big-endian bytes in two's complement, over a power of ten.
func decimalFormatter(isInteger bool, scale int) formatter {
	const mostBytes, mostPlaces = 32, 40
	var digits, modulus big.Int
	return func(text, value []byte) []byte {
		start := len(text)
		switch {
		case isInteger:
			text = strconv.AppendInt(text, integer(value), 10)
		case len(value) == 0 || len(value) > mostBytes:
			return append(text, "(bad decimal)"...)
		default:
			if digits.SetBytes(value); value[0] >= 0x80 {
				digits.Sub(&digits, modulus.Lsh(modulus.SetInt64(1), uint(8*len(value))))
			}
			text = digits.Append(text, 10)
		}
		if scale < 0 || scale > mostPlaces {
			return fmt.Appendf(text, "e%d", -scale)
		}
		return placePoint(text, start, scale)
	}
}

const (
	secondsPerDay = 24 * 60 * 60
	unixJulianDay = 2_440_588
)

// timeFormatter returns nil for a column that holds something else. An instant
// ends in Z, and the reading of a local clock does not.
func timeFormatter(c Column) formatter {
	var dates dateCache
	if c.element.Type.V == format.Int96 { // nanoseconds and a Julian day, which Spark and Hive write in UTC
		return func(text, value []byte) []byte {
			return append(dates.appendTimestamp(text, integer(value[8:])-unixJulianDay, time.Duration(le.Uint64(value))), 'Z')
		}
	}
	if !c.isInteger() {
		return nil
	}
	switch logical := logicalType(c.element).(type) {
	case *format.DateType:
		return func(text, value []byte) []byte { return dates.appendDate(text, integer(value)) }
	case *format.TimeType:
		if unit := logical.Unit.Value; unit != nil {
			return func(text, value []byte) []byte {
				return appendClock(text, time.Duration(integer(value))*unit.Duration())
			}
		}
	case *format.TimestampType:
		if logical.Unit.Value == nil {
			break
		}
		unit, zone := logical.Unit.Value.Duration(), ""
		if logical.IsAdjustedToUTC {
			zone = "Z"
		}
		perDay := int64(24 * time.Hour / unit)
		return func(text, value []byte) []byte {
			ticks := integer(value)
			return append(dates.appendTimestamp(text, ticks/perDay, time.Duration(ticks%perDay)*unit), zone...)
		}
	}
	return nil
}

// A dateCache keeps the last date, since rows mostly come in order of time.
type dateCache struct {
	day  int64
	text []byte
}

func (d *dateCache) appendDate(text []byte, day int64) []byte {
	if day != d.day || d.text == nil {
		d.day, d.text = day, time.Unix(day*secondsPerDay, 0).UTC().AppendFormat(d.text[:0], time.DateOnly)
	}
	return append(text, d.text...)
}

func (d *dateCache) appendTimestamp(text []byte, day int64, clock time.Duration) []byte {
	if clock < 0 {
		day, clock = day-1, clock+24*time.Hour
	}
	return appendClock(append(d.appendDate(text, day), 'T'), clock)
}

func appendClock(text []byte, clock time.Duration) []byte {
	if clock < 0 || clock > 24*time.Hour {
		return append(text, "(bad time)"...)
	}
	seconds := int(clock / time.Second)
	h, m, s := byte(seconds/3600), byte(seconds/60%60), byte(seconds%60)
	text = append(text, '0'+h/10, '0'+h%10, ':', '0'+m/10, '0'+m%10, ':', '0'+s/10, '0'+s%10)
	if fraction := clock % time.Second; fraction != 0 {
		// A leading 1 keeps the fraction's zeros, and then makes way for the point.
		point := len(text)
		text = bytes.TrimRight(strconv.AppendInt(text, int64(time.Second+fraction), 10), "0")
		text[point] = '.'
	}
	return text
}
