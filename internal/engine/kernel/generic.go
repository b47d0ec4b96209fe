package kernel

import (
	"encoding/binary"
	"math"
)

func distanceGo(a, b []uint16) uint64 {
	var sum uint64
	for i, x := range a {
		sum += square(x - b[i])
	}
	return sum
}

func square(difference uint16) uint64 {
	d := int32(int16(difference))
	return uint64(uint32(d * d))
}

func scanGo(query []uint16, rows []byte, limit uint64) (int, uint64) {
	size := 2 * len(query)
	for offset := 0; offset+size <= len(rows); offset += size {
		row := rows[offset : offset+size]
		var sum uint64
		for i, x := range query {
			sum += square(x - binary.LittleEndian.Uint16(row[2*i:]))
		}
		if sum <= limit {
			return offset, sum
		}
	}
	return -1, 0
}

// pair returns the two coordinates that a lane has in a row.
func pair(row *[RowBytes]byte, lane int) (x, y int32) {
	both := binary.LittleEndian.Uint32(row[4*lane:])
	return int32(int16(both)), int32(both) >> 16
}

func saturate(x int32) int32 { return min(max(x, math.MinInt16), math.MaxInt16) }

func pointsGo(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16 {
	*squares = [Lanes]uint32{}
	for ; len(point) >= 2; point, block = point[2:], block[RowBytes:] {
		row := (*[RowBytes]byte)(block)
		for lane := range Lanes {
			x, y := pair(row, lane)
			dx, dy := saturate(int32(point[0])-x), saturate(int32(point[1])-y)
			squares[lane] += uint32(dx*dx + dy*dy)
		}
	}
	return atMost(squares, limit)
}

func boxesGo(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16 {
	*squares = [Lanes]uint32{}
	for ; len(point) >= 2; point, block = point[2:], block[2*RowBytes:] {
		lows, highs := (*[RowBytes]byte)(block), (*[RowBytes]byte)(block[RowBytes:])
		x, y := int32(point[0]), int32(point[1])
		for lane := range Lanes {
			lowX, lowY := pair(lows, lane)
			highX, highY := pair(highs, lane)
			dx, dy := saturate(x-min(max(x, lowX), highX)), saturate(y-min(max(y, lowY), highY))
			squares[lane] += uint32(dx*dx + dy*dy)
		}
	}
	return atMost(squares, limit)
}

func atMost(squares *[Lanes]uint32, limit uint32) (mask uint16) {
	for lane, sum := range squares {
		if sum <= limit {
			mask |= 1 << lane
		}
	}
	return mask
}

func projectGo(point []int16, block []byte, dots *[Lanes]int32) {
	*dots = [Lanes]int32{}
	for ; len(point) >= 2; point, block = point[2:], block[RowBytes:] {
		row := (*[RowBytes]byte)(block)
		for lane := range Lanes {
			x, y := pair(row, lane)
			dots[lane] += int32(point[0])*x + int32(point[1])*y
		}
	}
}
