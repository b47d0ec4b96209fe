// Package kernel holds the inner loops of a search. All of them work on
// integers, so the assembly versions, chosen at run time, give the same bits as
// their pure-Go versions, which the purego build tag selects.
//
// A vector is a slice of 16-bit fractions of a turn, whose wrapping difference
// is the difference on the circle. Stored data comes as little-endian bytes at
// any alignment.
package kernel

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Lanes is the number of records, or of boxes, that one block holds side by side.
const Lanes = 16

// RowBytes is the size of a row of a block: two 16-bit coordinates of each lane.
// A block keeps coordinates in pairs because a multiply-add instruction sums pairs.
const RowBytes = Lanes * 4

// Distance returns the sum of the squared circular differences of a and b,
// which must be as long as a.
func Distance(a, b []uint16) uint64 { return distance(a, b[:len(a)]) }

// DistanceTo is Distance from query to the vector at the start of row.
func DistanceTo(query []uint16, row []byte) uint64 {
	_, squared := Scan(query, row[:2*len(query)], 1<<64-1)
	return squared
}

// Scan finds the first of the vectors in rows whose Distance from query is at
// most limit, and returns its byte offset and that distance. When there is
// none, the offset is negative.
func Scan(query []uint16, rows []byte, limit uint64) (offset int, squared uint64) {
	if len(query) == 0 {
		return -1, 0
	}
	return scan(query, rows, limit)
}

// Boxes measures from point to the nearest point of each lane's box. For each pair of
// coordinates, block has a row of lower corners and then a row of upper corners. It writes
// the squared Euclidean distances to squares, and returns a bit for each one that is at
// most limit. Differences saturate, and sums wrap at 2^32.
func Boxes(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16 {
	return boxes(point, block[:len(point)/2*2*RowBytes], limit, squares)
}

// Project writes to dots the dot products of point with the lanes of block.
// Sums wrap at 2^32.
func Project(point []int16, block []byte, dots *[Lanes]int32) {
	project(point, block[:len(point)/2*RowBytes], dots)
}

// Prefetch asks the processor to start loading data into its cache.
func Prefetch(data []byte) { prefetch(data) }

// PrefetchVector is Prefetch for a vector.
func PrefetchVector(vector []uint16) { prefetch(bytesOf(vector)) }

// Decode fills vector from its stored bytes.
func Decode(vector []uint16, row []byte) {
	if !cpu.IsBigEndian {
		copy(bytesOf(vector), row)
		return
	}
	for i := range vector {
		vector[i] = binary.LittleEndian.Uint16(row[2*i:])
	}
}

// bytesOf views a vector in the machine's byte order.
func bytesOf(vector []uint16) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(vector))), 2*len(vector))
}

// Get returns a coordinate of a lane of a block whose rows lie stride bytes apart.
func Get(block []byte, stride, lane, coordinate int) int16 {
	return int16(binary.LittleEndian.Uint16(block[place(stride, lane, coordinate):]))
}

// Set stores what Get returns.
func Set(block []byte, stride, lane, coordinate int, value int16) {
	binary.LittleEndian.PutUint16(block[place(stride, lane, coordinate):], uint16(value))
}

// SetLane stores an even number of coordinates, from the first on.
func SetLane(block []byte, stride, lane int, point []int16) {
	for at := lane * 4; len(point) >= 2; at, point = at+stride, point[2:] {
		binary.LittleEndian.PutUint32(block[at:], uint32(uint16(point[0]))|uint32(point[1])<<16)
	}
}

func place(stride, lane, coordinate int) int {
	return coordinate>>1*stride + lane*4 + coordinate&1*2
}
