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

func sketches(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results) {
	sketchesOneByOne(sketch, blocks, next, limit, results)
}

func codes(code *Code, blocks, next *Blocks, limit uint32, results *Results) {
	if next.prefetch(); blocks.Chosen != 0 {
		codesNEON(code, blocks.Data, blocks.Chosen, limit, results)
	}
}

// HasFastSieves reports whether ApplySieves has a version in assembly.
func HasFastSieves() bool { return false }

func applySieves(sieves []*Sieve, blocks *[Lanes * BlockBytes]byte, near []uint16) {
	applySievesGo(sieves, blocks, near)
}

func distances(query []uint16, rows []byte, picks []uint8, squares []uint64) {
	distancesOneByOne(query, rows, picks, squares)
}

func codeDistances(code *Code, rows []byte, picks []uint8, squares []uint32) {
	for i, pick := range picks {
		squares[i] = codeDistance(code, (*[CodeBytes]byte)(rows[int(pick)*CodeBytes:]))
	}
}

func prefetchRows(rows []byte, size int, picks []uint8) {
	for _, pick := range picks {
		prefetch(rows[int(pick)*size:][:size])
	}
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
func codesNEON(code *Code, blocks []byte, chosen uint16, limit uint32, results *Results)

//go:noescape
func codeDistance(code *Code, stored *[CodeBytes]byte) uint32

//go:noescape
func prefetch(data []byte)
