package store

import (
	"math/bits"
	"runtime"
	"strconv"
)

const smallReserve = 64 << 20

// mapReserve returns how much address space a writer maps. To map more, bbolt
// must wait for every reader, so it is best never to need to. Windows grows the
// file to the size of its map. Under a limit, a large map that just fits would leave
// the Go heap no room.
var mapReserve = func(fileSize int64) int64 {
	switch {
	case runtime.GOOS == "windows":
		return 8 << 20
	case strconv.IntSize == 32 || isAddressSpaceLimited():
		return smallReserve
	}
	return 16<<30 + 3*fileSize
}

// mapped returns a size that the map has at least, when it holds used bytes.
// bbolt doubles it up to a gigabyte, and then adds a gigabyte at a time.
func (f *file) mapped(used int64) int64 {
	const gigabyte = 1 << 30
	if used > gigabyte {
		return max(f.reserved, (used+gigabyte-1)&^(gigabyte-1))
	}
	return max(f.reserved, 1<<bits.Len64(uint64(used-1)))
}
