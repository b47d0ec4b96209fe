package kernel

import "math/bits"

// A Code is 32 coordinates of 8 bits. The distance between two codes is their sum
// of squared differences, with two caps that let it be computed in narrow registers:
// a difference counts as at most 127, and the sum as at most MaxCodeDistance. The
// caps can only lower the distance, so it remains a lower bound.
type Code [CodeBytes]int8

// The sizes of a code, and of a block of them. A row of such a block has four
// coordinates of each lane.
const (
	CodeBytes      = 32
	CodeBlockBytes = Lanes * CodeBytes

	MaxCodeDistance = 1<<15 - 1
)

// CodeResults is what Codes finds for the lanes of 16 blocks.
type CodeResults struct {
	Distances [Lanes][Lanes]uint32 // undefined for a block that was not chosen
	Near      [Lanes]uint16        // a bit for each distance that is at most the limit
}

// Codes measures from code to the lanes of up to 16 blocks that lie end to end, and
// skips those whose bit in chosen is clear. One call serves them all, so that the
// code stays in registers.
func Codes(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults) {
	results.Near = [Lanes]uint16{}
	if chosen != 0 {
		codes(code, blocks[:bits.Len16(chosen)*CodeBlockBytes], chosen, limit, results)
	}
}

// CodeDistance measures from code to a stored one.
func CodeDistance(code *Code, stored []byte) uint32 {
	return codeDistance(code, (*[CodeBytes]byte)(stored))
}

// SetCode stores a code in a lane of a block.
func SetCode(block []byte, lane int, code *Code) {
	for i, x := range code {
		block[codePlace(lane, i)] = byte(x)
	}
}

// GetCode returns what SetCode stored.
func GetCode(block []byte, lane int) (code Code) {
	for i := range code {
		code[i] = int8(block[codePlace(lane, i)])
	}
	return code
}

func codePlace(lane, coordinate int) int { return coordinate>>2*RowBytes + lane*4 + coordinate&3 }

func cappedSquare(a int8, b byte) uint32 {
	d := int32(a) - int32(int8(b))
	return uint32(min(d*d, 127*127))
}

func codesGo(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults) {
	for ; chosen != 0; chosen &= chosen - 1 {
		b := bits.TrailingZeros16(chosen)
		block, sums := (*[CodeBlockBytes]byte)(blocks[b*CodeBlockBytes:]), &results.Distances[b]
		for lane := range Lanes {
			var sum uint32
			for row := range CodeBytes / 4 {
				own, other := (*[4]int8)(code[4*row:]), (*[4]byte)(block[row*RowBytes+4*lane:])
				sum += cappedSquare(own[0], other[0]) + cappedSquare(own[1], other[1]) + cappedSquare(own[2], other[2]) + cappedSquare(own[3], other[3])
			}
			sums[lane] = min(sum, MaxCodeDistance)
		}
		results.Near[b] = atMost(sums, limit)
	}
}

func codeDistanceGo(code *Code, stored *[CodeBytes]byte) (sum uint32) {
	for i, x := range code {
		sum += cappedSquare(x, stored[i])
	}
	return min(sum, MaxCodeDistance)
}
