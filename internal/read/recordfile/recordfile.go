// Package recordfile reads whole records from JSON Lines, and from the CSV that
// package recordfmt writes.
package recordfile

import (
	"fmt"
	"math"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/lcot"
)

// setDetail reads the value of a key that describes the measure, such as its unit.
// It ignores the mean and the resultant, which follow from the weights.
func setDetail(f *recordtext.Fields, key string, text []byte, notation scalar.Notation) (err error) {
	value, _ := recordtext.Literal(text, notation)
	ok := true
	switch key {
	case "first_edge":
		f.FirstEdge, ok = value.Float()
		f.HasFirstEdge = true
	case "unit", recordtext.UnitColumn:
		f.Unit, err = lcot.ParseUnit(string(text[:min(len(text), 40)]))
	case "axial":
		f.Axial, ok = value.Bool()
	case "observations":
		n, isWhole := value.Int()
		if !isWhole || n < 0 || n > math.MaxInt {
			return fmt.Errorf(`"observations" is %.40q; it must be a count, such as 27, or be left out`, text)
		}
		f.Observations = int(n)
	case "cells":
		cells, _ := value.Int()
		f.Cells, ok = int(cells), cells >= 1 && cells <= lcot.MaxDims
	}
	if !ok {
		return fmt.Errorf("%.40q is no valid value of %q", text, key)
	}
	return err
}
