package sketch

import (
	"math"
	"testing"
)

// The lift is part of the file format, and slack rests on its accuracy.
func TestLiftIsAccurateAndFixed(t *testing.T) {
	var lifted [2]int16
	var hash uint32
	for angle := range 1 << 16 {
		lift(lifted[:], []uint16{uint16(angle)})
		sin, cos := math.Sincos(2 * math.Pi * float64(angle) / (1 << 16))
		if off := max(math.Abs(float64(lifted[0])-liftRadius*cos), math.Abs(float64(lifted[1])-liftRadius*sin)); off > 1.1 {
			t.Fatalf("angle %d is lifted %v off", angle, off)
		}
		hash = (hash*31+uint32(lifted[0]))*31 + uint32(lifted[1])
	}
	if hash != 0xd356d800 {
		t.Fatalf("the lift has changed: its hash is %#x", hash)
	}
}
