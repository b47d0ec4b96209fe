//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// The calls below are direct, and not through function values, so that the
// compiler can see that their arguments stay on the stack.
var (
	useAVX2   = cpu.X86.HasAVX2
	useAVX512 = cpu.X86.HasAVX512BW && cpu.X86.HasBMI2
	useVNNI   = useAVX512 && cpu.X86.HasAVX512VNNI
)

func distance(a, b []uint16) uint64 { return DistanceTo(a, bytesOf(b)) }

func scan(query []uint16, rows []byte, limit uint64) (int, uint64) {
	switch {
	case useAVX512:
		return scanAVX512(query, rows, limit)
	case useAVX2 && len(query) >= 16:
		return scanAVX2(query, rows, limit)
	}
	return scanGo(query, rows, limit)
}

func points(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16 {
	switch {
	case useAVX512:
		return pointsAVX512(point, block, limit, squares)
	case useAVX2:
		return pointsAVX2(point, block, limit, squares)
	}
	return pointsGo(point, block, limit, squares)
}

func boxes(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16 {
	switch {
	case useAVX512:
		return boxesAVX512(point, block, limit, squares)
	case useAVX2:
		return boxesAVX2(point, block, limit, squares)
	}
	return boxesGo(point, block, limit, squares)
}

func project(point []int16, block []byte, dots *[Lanes]int32) {
	if useAVX2 {
		projectAVX2(point, block, dots)
	} else {
		projectGo(point, block, dots)
	}
}

func codes(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults) {
	switch {
	case useVNNI:
		codesVNNI(code, blocks, chosen, limit, results)
	case useAVX512:
		codesAVX512(code, blocks, chosen, limit, results)
	case useAVX2:
		codesAVX2(code, blocks, chosen, limit, results)
	default:
		codesGo(code, blocks, chosen, limit, results)
	}
}

func codeDistance(code *Code, stored *[CodeBytes]byte) uint32 {
	if useAVX2 {
		return codeDistanceAVX2(code, stored)
	}
	return codeDistanceGo(code, stored)
}

//go:noescape
func codesVNNI(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults)

//go:noescape
func codesAVX512(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults)

//go:noescape
func codesAVX2(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults)

//go:noescape
func codeDistanceAVX2(code *Code, stored *[CodeBytes]byte) uint32

//go:noescape
func scanAVX2(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)

//go:noescape
func scanAVX512(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)

//go:noescape
func pointsAVX2(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

//go:noescape
func pointsAVX512(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

//go:noescape
func boxesAVX2(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

//go:noescape
func boxesAVX512(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

//go:noescape
func projectAVX2(point []int16, block []byte, dots *[Lanes]int32)

//go:noescape
func prefetch(data []byte)
