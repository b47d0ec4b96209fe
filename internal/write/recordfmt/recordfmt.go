// Package recordfmt writes whole records as JSON Lines or CSV, in the form that
// package recordfile reads back.
package recordfmt

import (
	"iter"
	"math"
	"strconv"

	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// Format says how to write records.
type Format struct {
	Space    *lcot.Space // of the records' database
	Unit     lcot.Unit
	WithMean bool // add the mean direction and the mean resultant length
}

// Each returns the records as a sequence that can be ranged over many times.
func Each(records ...record.Record) iter.Seq2[record.Record, error] {
	return func(yield func(record.Record, error) bool) {
		for _, rec := range records {
			if !yield(rec, nil) {
				return
			}
		}
	}
}

// fill sets fields from a record, reusing their slices.
func (f Format) fill(fields *recordtext.Fields, rec record.Record) {
	m, config := rec.Measure, f.Space.Config()
	*fields = recordtext.Fields{
		ID: rec.ID, Meta: rec.Meta, Axial: config.Axial, Observations: m.Observations(),
		Bins: fields.Bins[:0], Angles: fields.Angles[:0], Weights: fields.Weights[:0],
	}
	if f.Unit != lcot.Degrees {
		fields.Unit = f.Unit
	}
	if config.Cells > 1 {
		fields.Cells = config.Cells
	}
	if m.IsHistogram() {
		fields.FirstEdge, fields.HasFirstEdge = f.Unit.Value(m.FirstEdge()), m.FirstEdge() != 0
		for i := range m.Len() {
			fields.Bins = append(fields.Bins, m.Weight(i))
		}
		return
	}
	for i := range m.Len() {
		fields.Angles = append(fields.Angles, f.Unit.Value(m.Angle(i)))
		fields.Weights = append(fields.Weights, m.Weight(i))
	}
}

// mean returns a measure's mean direction and mean resultant length.
func (f Format) mean(m lcot.Measure) (direction, resultant float64) {
	angle, resultant := f.Space.Mean(m)
	return f.Unit.Value(angle), resultant
}

// AppendFloat appends the shortest decimal that reads back as the finite x.
func AppendFloat(dst []byte, x float64) []byte {
	size := math.Abs(x)
	switch {
	case size < 1<<53 && x == math.Trunc(x):
		return strconv.AppendInt(dst, int64(x), 10)
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(dst, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, x, 'f', -1, 64)
}

func appendFloats(dst []byte, numbers []float64, separator byte) []byte {
	for i, x := range numbers {
		if i > 0 {
			dst = append(dst, separator)
		}
		dst = AppendFloat(dst, x)
	}
	return dst
}
