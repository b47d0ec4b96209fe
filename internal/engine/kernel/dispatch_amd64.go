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

// points serves only sketchesOneByOne, for a processor without AVX2.
func points(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16 {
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

func codes(code *Code, blocks, next *Blocks, limit uint32, results *Results) {
	switch {
	case useVNNI:
		codesVNNI(code, blocks, next, limit, results)
	case useAVX512:
		codesAVX512(code, blocks, next, limit, results)
	case useAVX2:
		codesAVX2(code, blocks, next, limit, results)
	default:
		codesGo(code, blocks, limit, results)
	}
}

func sketches(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results) {
	switch {
	case useAVX512:
		sketchesAVX512(sketch, blocks, next, limit, results)
	case useAVX2:
		sketchesAVX2(sketch, blocks, next, limit, results)
	default:
		sketchesOneByOne(sketch, blocks, next, limit, results)
	}
}

func distances(query []uint16, rows []byte, picks []uint8, squares []uint64) {
	switch {
	case useAVX512:
		distancesAVX512(query, rows, picks, squares)
	case useAVX2 && len(query) >= 16:
		distancesAVX2(query, rows, picks, squares)
	default:
		distancesOneByOne(query, rows, picks, squares)
	}
}

func codeDistances(code *Code, rows []byte, picks []uint8, squares []uint32) {
	if useAVX2 {
		codeDistancesAVX2(code, rows, picks, squares)
	} else {
		codeDistancesGo(code, rows, picks, squares)
	}
}

// HasFastSieves reports whether ApplySieves has a version in assembly.
func HasFastSieves() bool { return useAVX2 }

func applySieves(sieves []*Sieve, blocks *[Lanes * BlockBytes]byte, near []uint16) {
	switch {
	case useAVX512:
		applySievesAVX512(sieves, blocks, near)
	case useAVX2:
		applySievesAVX2(sieves, blocks, near)
	default:
		applySievesGo(sieves, blocks, near)
	}
}

//go:noescape
func applySievesAVX512(sieves []*Sieve, blocks *[Lanes * BlockBytes]byte, near []uint16)

//go:noescape
func applySievesAVX2(sieves []*Sieve, blocks *[Lanes * BlockBytes]byte, near []uint16)

//go:noescape
func sketchesAVX512(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results)

//go:noescape
func sketchesAVX2(sketch *Sketch, blocks, next *Blocks, limit uint32, results *Results)

//go:noescape
func codesVNNI(code *Code, blocks, next *Blocks, limit uint32, results *Results)

//go:noescape
func codesAVX512(code *Code, blocks, next *Blocks, limit uint32, results *Results)

//go:noescape
func codesAVX2(code *Code, blocks, next *Blocks, limit uint32, results *Results)

//go:noescape
func codeDistancesAVX2(code *Code, rows []byte, picks []uint8, squares []uint32)

//go:noescape
func distancesAVX512(query []uint16, rows []byte, picks []uint8, squares []uint64)

//go:noescape
func distancesAVX2(query []uint16, rows []byte, picks []uint8, squares []uint64)

//go:noescape
func scanAVX2(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)

//go:noescape
func scanAVX512(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)

//go:noescape
func boxesAVX2(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

//go:noescape
func boxesAVX512(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16

//go:noescape
func projectAVX2(point []int16, block []byte, dots *[Lanes]int32)

//go:noescape
func prefetch(data []byte)

//go:noescape
func prefetchRows(rows []byte, size int, picks []uint8)
