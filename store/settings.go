package store

import (
	"cmp"
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb/lcot"
)

// withDefaults writes every default out, so that a file outlives changes to them.
func withDefaults(s Settings) (Settings, error) {
	space, err := lcot.NewSpace(s.Config)
	if err != nil {
		return s, fmt.Errorf("%w: %w", ErrSettings, err)
	}
	s.Config, s.Unit = space.Config(), cmp.Or(s.Unit, lcot.Degrees)
	if unit := float64(s.Unit); unit < 0 || math.IsNaN(unit) || math.IsInf(unit, 0) {
		return s, fmt.Errorf("%w: the unit is %v; it must be the positive length of a full circle", ErrSettings, unit)
	}
	if len(s.Feature) > 1024 || !utf8.ValidString(s.Feature) {
		return s, fmt.Errorf("%w: the feature must be at most 1,024 bytes of UTF-8", ErrSettings)
	}
	return s, nil
}

// The settings are the msgpack array
//
//	[dims, cells, axial, [sharpen, floor, stretch, mass], reference, unit, feature]
//
// with every default written out. A uniform reference is a measure without weights.
func encodeSettings(s Settings) []byte {
	e := newEncoder()
	e.array(7)
	e.int(s.Dims)
	e.int(s.Cells)
	e.value(Bool(s.Axial))
	weights := cellWeightFields(&s.CellWeights)
	e.array(len(weights))
	for _, weight := range weights {
		e.float(*weight)
	}
	e.measure(s.Reference)
	e.float(float64(s.Unit))
	e.string(s.Feature)
	return e.out
}

func decodeSettings(data []byte) (s Settings, err error) {
	d := decoding(data)
	d.arrayOf(7)
	s.Dims, s.Cells, s.Axial = d.count(lcot.MaxDims), d.count(lcot.MaxDims), d.value() == Bool(true)
	weights := cellWeightFields(&s.CellWeights)
	d.arrayOf(len(weights))
	for _, weight := range weights {
		*weight = d.float()
	}
	s.Reference, s.Unit, s.Feature = d.measure(true), lcot.Unit(d.float()), string(d.bytes())
	d.require(s.Unit > 0)
	return s, d.finish()
}

func cellWeightFields(w *lcot.CellWeights) []*float64 {
	return []*float64{&w.Sharpen, &w.Floor, &w.Stretch, &w.Mass}
}
