package kernel

// A Code is 32 coordinates of 8 bits. The distance between two codes is their sum
// of squared differences, with two caps that let it be computed in narrow registers:
// a difference counts as at most 127, and the sum as at most MaxCodeDistance. The
// caps can only lower the distance, so it remains a lower bound.
type Code [CodeBytes]int8

// The size of a code, and the cap on its distances. A row of a block of codes has four
// coordinates of each lane.
const (
	CodeBytes       = 32
	MaxCodeDistance = 1<<15 - 1
)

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

func codesGo(code *Code, blocks *Blocks, limit uint32, results *Results) {
	for b, block := range blocks.all {
		sums := &results.Distances[b]
		for lane := range Lanes {
			var sum uint32
			for row := range CodeBytes / 4 {
				own, other := (*[4]int8)(code[4*row:]), (*[4]byte)(block[row*RowBytes+4*lane:])
				sum += cappedSquare(own[0], other[0]) + cappedSquare(own[1], other[1]) + cappedSquare(own[2], other[2]) + cappedSquare(own[3], other[3])
			}
			sums[lane] = min(sum, MaxCodeDistance)
		}
		results.markNear(b, atMost(sums, limit))
	}
}
