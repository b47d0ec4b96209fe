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

func codes(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults) {
	codesGo(code, blocks, chosen, limit, results)
}

func codeDistance(code *Code, stored *[CodeBytes]byte) uint32 { return codeDistanceGo(code, stored) }

func prefetch([]byte) {}
