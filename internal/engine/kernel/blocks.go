package kernel

import "math/bits"

// BlockBytes is the size of a block of sketches or of codes.
const BlockBytes = 8 * RowBytes

// A Sketch is the 16 coordinates of a lane of such a block.
type Sketch = [Lanes]int16

// Results is what one call finds for the lanes of 16 blocks.
type Results struct {
	Distances [Lanes][Lanes]uint32 // undefined for a block that was not chosen
	Near      [Lanes / 4]uint64    // bit 16·block + lane, for each distance that is at most the limit
}

func (r *Results) markNear(block int, lanes uint16) {
	r.Near[block/4] |= uint64(lanes) << (block % 4 * Lanes)
}

// Blocks is up to 16 blocks that lie end to end, and a bit for each of them that counts.
type Blocks struct {
	Data   []byte
	Chosen uint16
}

// Sketches measures from a sketch to the lanes of the chosen blocks, which have a row for
// each pair of coordinates. Differences saturate, and sums wrap at 2^32.
//
// One call serves all the blocks, so that the sketch stays in registers. Meanwhile it
// prefetches the next blocks, one at a time: to ask for them all at once would stall the
// processor until most had come.
func Sketches(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results) {
	blocks.mustFit()
	results.Near = [Lanes / 4]uint64{}
	sketches(sketch, blocks, next, limit, results)
}

// Codes is Sketches for blocks of codes.
func Codes(code *Code, blocks, next *Blocks, limit uint32, results *Results) {
	blocks.mustFit()
	results.Near = [Lanes / 4]uint64{}
	codes(code, blocks, next, limit, results)
}

func (b *Blocks) mustFit() { _ = b.Data[bits.Len16(b.Chosen)*BlockBytes:] }

// all yields each chosen block and its number.
func (b *Blocks) all(yield func(int, *[BlockBytes]byte) bool) {
	for rest := b.Chosen; rest != 0; rest &= rest - 1 {
		if i := bits.TrailingZeros16(rest); !yield(i, (*[BlockBytes]byte)(b.Data[i*BlockBytes:])) {
			return
		}
	}
}

func (b *Blocks) prefetch() {
	for _, block := range b.all {
		prefetch(block[:])
	}
}

func sketchesOneByOne(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results) {
	next.prefetch()
	for b, block := range blocks.all {
		results.markNear(b, points(sketch[:], block[:], limit, &results.Distances[b]))
	}
}
