package vecfile

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
)

var le = binary.LittleEndian

// An element is a binary number type.
type element struct {
	size   int
	decode func(dst []float64, src []byte) // fills dst; may scramble src
}

var (
	uint8s = element{1, func(dst []float64, src []byte) {
		for i, b := range src[:len(dst)] {
			dst[i] = float64(b)
		}
	}}
	float32s = element{4, func(dst []float64, src []byte) {
		for i := range dst {
			dst[i] = float64(math.Float32frombits(le.Uint32(src[4*i : 4*i+4])))
		}
	}}
	float64s = element{8, func(dst []float64, src []byte) {
		for i := range dst {
			dst[i] = math.Float64frombits(le.Uint64(src[8*i : 8*i+8]))
		}
	}}
	int32s = elementOf(4, func(b []byte) float64 { return float64(int32(le.Uint32(b))) })
)

// elements holds the little-endian types by their NumPy codes.
var elements = map[string]element{
	"b1": uint8s,
	"u1": uint8s,
	"u2": elementOf(2, func(b []byte) float64 { return float64(le.Uint16(b)) }),
	"u4": elementOf(4, func(b []byte) float64 { return float64(le.Uint32(b)) }),
	"u8": elementOf(8, func(b []byte) float64 { return float64(le.Uint64(b)) }),
	"i1": elementOf(1, func(b []byte) float64 { return float64(int8(b[0])) }),
	"i2": elementOf(2, func(b []byte) float64 { return float64(int16(le.Uint16(b))) }),
	"i4": int32s,
	"i8": elementOf(8, func(b []byte) float64 { return float64(int64(le.Uint64(b))) }),
	"f2": elementOf(2, func(b []byte) float64 { return scalar.Float16(le.Uint16(b)) }),
	"f4": float32s,
	"f8": float64s,
}

// elementOf makes a type from its decoder for one value. The common types
// have their own loops instead, to save a call for each value.
func elementOf(size int, value func([]byte) float64) element {
	return element{size, func(dst []float64, src []byte) {
		for i := range dst {
			dst[i] = value(src[i*size:])
		}
	}}
}

// bigEndian returns the same type with its bytes in the other order.
func (e element) bigEndian() element {
	return element{e.size, func(dst []float64, src []byte) {
		for i := range dst {
			slices.Reverse(src[i*e.size:][:e.size])
		}
		e.decode(dst, src)
	}}
}
