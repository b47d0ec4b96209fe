package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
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

// drawBlocks returns count blocks of codes near one, and those codes.
func drawBlocks(random *rand.Rand, near Code, count int) (blocks []byte, codes []Code) {
	blocks = make([]byte, count*BlockBytes)
	for i := range count * Lanes {
		codes = append(codes, drawCode(random, near))
		SetCode(blocks[i/Lanes*BlockBytes:], i%Lanes, &codes[i])
	}
	return blocks, codes
}

func drawChoice(random *rand.Rand) uint16 { return uint16(random.Uint32() >> random.IntN(33)) }

// checkBlocks runs a routine on the chosen blocks with several limits, while it prefetches
// any others.
func checkBlocks(t *testing.T, random *rand.Rand, blocks Blocks, want *[Lanes][Lanes]uint32, routine func(blocks, next *Blocks, limit uint32, results *Results)) {
	t.Helper()
	for _, limit := range []uint32{0, want[0][3], want[0][3] - 1, 5000, MaxCodeDistance, math.MaxInt32 + 1, math.MaxUint32} {
		got := Results{Near: [...]uint64{1, 0, 0, 1 << 63}} // to be overwritten
		routine(&blocks, &Blocks{make([]byte, Lanes*BlockBytes), drawChoice(random)}, limit, &got)
		for i := range Lanes * Lanes {
			b, lane := i/Lanes, i%Lanes
			isChosen, isNear := blocks.Chosen>>b&1 != 0, got.Near[i/64]>>(i%64)&1 != 0
			if isChosen && got.Distances[b][lane] != want[b][lane] || isNear != (isChosen && want[b][lane] <= limit) {
				t.Fatalf("block %d of %016b, limit %d:\ngot  %x %v\nwant %v", b, blocks.Chosen, limit, got.Near, got.Distances[b], want[b])
			}
		}
	}
}

// checkBlockRoutines compares the routines that read whole blocks with naive answers.
func checkBlockRoutines(t *testing.T, random *rand.Rand, place func([]byte) []byte) {
	t.Helper()
	chosen, code := drawChoice(random), drawCode(random, Code{})
	var want [Lanes][Lanes]uint32
	var data, rows []byte
	sketch := draw[int16](random, anyValue, Lanes)
	for b := range bits.Len16(chosen) {
		block := draw[int16](random, anyValue, BlockBytes/2)
		data, want[b] = append(data, encode(block)...), naiveSums(sketch, block, 1, squaredGap)
	}
	checkBlocks(t, random, Blocks{place(data), chosen}, &want, func(blocks, next *Blocks, limit uint32, results *Results) {
		Sketches((*Sketch)(sketch), blocks, next, limit, results)
	})

	data, codes := drawBlocks(random, code, bits.Len16(chosen))
	for i := range codes {
		want[i/Lanes][i%Lanes] = naiveCodeDistance(&code, &codes[i])
		for _, x := range GetCode(data[i/Lanes*BlockBytes:], i%Lanes) {
			rows = append(rows, byte(x))
		}
	}
	checkBlocks(t, random, Blocks{place(data), chosen}, &want, func(blocks, next *Blocks, limit uint32, results *Results) {
		Codes(&code, blocks, next, limit, results)
	})

	picks, got := make([]uint8, len(codes)), make([]uint32, len(codes))
	for i, pick := range random.Perm(len(codes)) {
		picks[i] = uint8(pick)
	}
	CodeDistances(&code, place(rows), picks, got)
	for i, pick := range picks {
		if got[i] != want[pick/Lanes][pick%Lanes] {
			t.Fatalf("from %v to %v: got %d, want %d", code, codes[pick], got[i], want[pick/Lanes][pick%Lanes])
		}
	}
	checkSieves(t, random, code, place)
}

func checkSieves(t *testing.T, random *rand.Rand, near Code, place func([]byte) []byte) {
	t.Helper()
	blocks, codes := drawBlocks(random, near, Lanes)
	var sieves []*Sieve
	var want []uint16
	for range 1 + random.IntN(4) {
		code, distances := drawCode(random, near), make([]int, len(codes))
		for i, other := range codes {
			for axis, x := range code {
				d := int(x&^1) - int(other[axis])
				distances[i] += d * d
			}
		}
		// The limit is at or just under the distance of the nearest lane of a block.
		limit := max(slices.Min(distances[random.IntN(Lanes)*Lanes:][:Lanes])-4*random.IntN(2), 0)
		var mask uint16
		for i, distance := range distances {
			if distance%(1<<18)/4 <= limit/4 {
				mask |= 1 << (i / Lanes)
			}
		}
		sieve := NewSieve(&code)
		sieve.SetLimit(uint32(limit))
		sieves, want = append(sieves, &sieve), append(want, mask)
	}
	got := slices.Repeat([]uint16{1}, len(sieves)) // to be overwritten
	if ApplySieves(sieves, place(blocks), got); !slices.Equal(got, want) {
		t.Fatalf("the sieves found %016b, want %016b", got, want)
	}
}

func TestBlocks(t *testing.T) {
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		for round := range 192 {
			checkBlockRoutines(t, random, atOffset(round%64))
		}
	})
}
