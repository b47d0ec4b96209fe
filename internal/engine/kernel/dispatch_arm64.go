//go:build !purego

package kernel

// Every arm64 processor has NEON, so there is nothing to detect.

func distance(a, b []uint16) uint64 { return DistanceTo(a, bytesOf(b)) }

func scan(query []uint16, rows []byte, limit uint64) (int, uint64) {
	if len(query) >= 16 {
		return scanNEON(query, rows, limit)
	}
	return scanGo(query, rows, limit)
}

//go:noescape
func scanNEON(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)

//go:noescape
func points(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

//go:noescape
func boxes(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

//go:noescape
func project(point []int16, block []byte, dots *[Lanes]int32)

//go:noescape
func codes(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults)

//go:noescape
func codeDistance(code *Code, stored *[CodeBytes]byte) uint32

//go:noescape
func prefetch(data []byte)
