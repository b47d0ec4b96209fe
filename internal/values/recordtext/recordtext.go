// Package recordtext holds what the writers and the readers of whole records, in
// JSON Lines and CSV, must agree on: the fields, the columns' names, and which
// text stands for which value.
package recordtext

import (
	"bytes"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// The names of CSV columns that differ from the JSON keys.
const (
	BinPrefix  = "bin_"
	MetaPrefix = "meta."
	UnitColumn = "angle_unit" // in other tables, "unit" is more often a rock or a device
)

// Fields are a record as the formats write it. A field that the text leaves out is zero.
type Fields struct {
	ID      string
	HasID   bool
	Bins    []float64
	Angles  []float64
	Weights []float64
	Meta    record.Meta

	Observations int // as in lcot.Measure.Observations

	FirstEdge    float64
	HasFirstEdge bool

	// These say how to understand the numbers, where that is not the default.
	Unit  lcot.Unit
	Axial bool
	Cells int
}

// Literal reads a boolean or a number, and keeps every digit of an integer.
func Literal(text []byte, notation scalar.Notation) (value record.Value, ok bool) {
	if isTrue := bytes.EqualFold(text, []byte("true")); isTrue || bytes.EqualFold(text, []byte("false")) {
		return record.Bool(isTrue), true
	}
	x, err := notation.Number(text)
	if err != nil {
		return value, false
	}
	if x >= 1<<53 || x <= -1<<53 {
		if whole, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			return record.Int(whole), true
		}
	}
	return record.Float(x), true
}
