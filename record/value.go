package record

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// Meta is a record's metadata. Searches can filter on it.
type Meta map[string]Value

// Kind tells which of a string, a number and a boolean a Value holds.
type Kind uint8

// The kinds of Value, in the order that Compare sorts them.
const (
	KindString Kind = iota
	KindNumber
	KindBool
)

// A Value is a string, a number or a boolean; the zero Value is the empty
// string. Values are immutable and can be compared with ==. A whole number has
// one form, so Int(1) == Float(1), and every int64 is held exactly.
type Value struct {
	text    string
	bits    uint64 // an int64, a float64, or 1 for true
	kind    Kind
	isFloat bool
}

// String returns s as a Value.
func String(s string) Value { return Value{text: s} }

// Int returns i as a Value.
func Int(i int64) Value { return Value{kind: KindNumber, bits: uint64(i)} }

// Float returns f as a Value. NaN and the infinities cannot be stored.
func Float(f float64) Value {
	if f == math.Trunc(f) && f >= -0x1p63 && f < 0x1p63 {
		return Int(int64(f))
	}
	return Value{kind: KindNumber, bits: math.Float64bits(f), isFloat: true}
}

// Bool returns b as a Value.
func Bool(b bool) Value {
	if b {
		return Value{kind: KindBool, bits: 1}
	}
	return Value{kind: KindBool}
}

// Kind returns the kind of v.
func (v Value) Kind() Kind { return v.kind }

// Int returns v as an integer, and whether it is a whole number that fits.
func (v Value) Int() (int64, bool) {
	if v.kind != KindNumber || v.isFloat {
		return 0, false
	}
	return int64(v.bits), true
}

// Float returns the float64 nearest to v, and whether v is a number.
func (v Value) Float() (float64, bool) {
	if v.isFloat {
		return math.Float64frombits(v.bits), true
	}
	i, ok := v.Int()
	return float64(i), ok
}

// Bool returns v as a boolean, and whether it is one.
func (v Value) Bool() (value, ok bool) { return v == Bool(true), v.kind == KindBool }

// String returns a string as it is, and a number or boolean as JSON writes it.
func (v Value) String() string {
	switch {
	case v.kind == KindString:
		return v.text
	case v.kind == KindBool:
		return strconv.FormatBool(v.bits == 1)
	case !v.isFloat:
		return strconv.FormatInt(int64(v.bits), 10)
	}
	f, format := math.Float64frombits(v.bits), byte('f')
	if size := math.Abs(f); size < 1e-6 || size >= 0x1p63 {
		format = 'e'
	}
	return strconv.FormatFloat(f, format, -1, 64)
}

// Compare returns -1, 0 or +1 as v sorts before, with or after w. Values sort
// by kind, then strings by their bytes, numbers by size, and false before true.
func (v Value) Compare(w Value) int {
	switch {
	case v.kind != w.kind:
		return cmp.Compare(v.kind, w.kind)
	case v.kind == KindString:
		return cmp.Compare(v.text, w.text)
	case !v.isFloat && !w.isFloat:
		return cmp.Compare(int64(v.bits), int64(w.bits))
	}
	x, _ := v.Float()
	y, _ := w.Float()
	if x != y || v.isFloat == w.isFloat {
		return cmp.Compare(x, y)
	}
	// An integer and a float meet only where the integer was rounded up to 2^63.
	if v.isFloat {
		return +1
	}
	return -1
}

// MarshalJSON writes v as a JSON string, number or boolean.
func (v Value) MarshalJSON() ([]byte, error) {
	if v.kind == KindString {
		return json.Marshal(v.text)
	}
	return []byte(v.String()), nil
}

// UnmarshalJSON reads a JSON string, number or boolean.
func (v *Value) UnmarshalJSON(data []byte) error {
	text := string(bytes.TrimSpace(data))
	switch {
	case text == "true" || text == "false":
		*v = Bool(text == "true")
	case text == "" || text == "null" || text[0] == '[' || text[0] == '{':
		return errors.New("a metadata value must be a string, a number or a boolean")
	case text[0] == '"':
		*v = Value{}
		return json.Unmarshal(data, &v.text)
	default:
		if i, err := strconv.ParseInt(text, 10, 64); err == nil {
			*v = Int(i)
			return nil
		}
		f, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return fmt.Errorf("the metadata number %.40s is out of range; write it as a string", text)
		}
		*v = Float(f)
	}
	return nil
}
