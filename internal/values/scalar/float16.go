package scalar

import "math"

// Float16 widens an IEEE 754 half: a sign, 5 bits of exponent, 10 of fraction.
func Float16(bits uint16) float64 {
	sign, rest := uint32(bits>>15)<<31, uint32(bits&0x7fff)<<13
	if bits&0x7c00 == 0x7c00 { // an infinity or NaN
		return float64(math.Float32frombits(sign | 0x7f800000 | rest))
	}
	// Read as a float32, the same bits differ only by the exponents' biases.
	return float64(math.Float32frombits(sign|rest)) * 0x1p112
}
