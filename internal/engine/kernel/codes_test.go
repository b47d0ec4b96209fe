package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
)

func naiveCodeDistance(a, b *Code) uint32 {
	var sum float64
	for i := range a {
		sum += math.Pow(min(math.Abs(float64(a[i])-float64(b[i])), 127), 2)
	}
	return uint32(min(sum, 32767))
}

// drawCode changes a few coordinates of near or many, by little or by much, so that
// sums fall on both sides of each cap.
func drawCode(random *rand.Rand, near Code) Code {
	size := 1 << random.IntN(9)
	for range 1 << random.IntN(7) {
		i := random.IntN(CodeBytes)
		if near[i] += int8(random.IntN(size) - size/2); random.IntN(40) == 0 {
			near[i] = []int8{math.MinInt8, math.MaxInt8}[random.IntN(2)]
		}
	}
	return near
}

func TestCodes(t *testing.T) {
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		for round := range 300 {
			code, chosen := drawCode(random, Code{}), uint16(random.Uint32()>>random.IntN(33))
			blocks := make([]byte, bits.Len16(chosen)*CodeBlockBytes)
			var want [Lanes][Lanes]uint32
			for i := range len(blocks) / CodeBytes {
				other, block := drawCode(random, code), blocks[i/Lanes*CodeBlockBytes:]
				SetCode(block, i%Lanes, &other)
				want[i/Lanes][i%Lanes] = naiveCodeDistance(&code, &other)
				stored := make([]byte, CodeBytes)
				for j, x := range GetCode(block, i%Lanes) {
					stored[j] = byte(x)
				}
				if got := CodeDistance(&code, stored); got != want[i/Lanes][i%Lanes] {
					t.Fatalf("from %v to %v: got %d, want %d", code, other, got, want[i/Lanes][i%Lanes])
				}
			}
			limit := []uint32{0, want[0][3], want[0][3] - 1, 5000, MaxCodeDistance, math.MaxUint32}[round%6]
			got := CodeResults{Near: [Lanes]uint16{1, Lanes - 1: 1}} // to be overwritten
			Codes(&code, atOffset(round%64)(blocks), chosen, limit, &got)
			for b := range Lanes {
				isChosen := chosen>>b&1 != 0
				for lane, distance := range want[b] {
					if isChosen && got.Distances[b][lane] != distance || got.Near[b]>>lane&1 != 0 != (isChosen && distance <= limit) {
						t.Fatalf("block %d of %016b, limit %d:\ngot  %016b %v\nwant %v", b, chosen, limit, got.Near[b], got.Distances[b], want[b])
					}
				}
			}
		}
	})
}
