//go:build purego || !(amd64 || arm64)

package kernel

func distance(a, b []uint16) uint64 { return distanceGo(a, b) }

func scan(query []uint16, rows []byte, limit uint64) (int, uint64) {
	return scanGo(query, rows, limit)
}

func points(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16 {
	return pointsGo(point, block, limit, squares)
}

func boxes(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16 {
	return boxesGo(point, block, limit, squares)
}

func project(point []int16, block []byte, dots *[Lanes]int32) { projectGo(point, block, dots) }

func codes(code *Code, blocks, next *Blocks, limit uint32, results *Results) {
	codesGo(code, blocks, limit, results)
}

func sketches(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results) {
	sketchesOneByOne(sketch, blocks, next, limit, results)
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
	codeDistancesGo(code, rows, picks, squares)
}

func prefetch([]byte) {}

func prefetchRows([]byte, int, []uint8) {}
