//go:build !purego

package kernel

func linePoints(l *Line, block *[8 * RowBytes]byte, limit float32, squares *[Lanes]float32) uint16 {
	switch {
	case useAVX512:
		return linePointsAVX512(l, block, limit, squares)
	case useAVX2:
		return linePointsAVX2(l, block, limit, squares)
	}
	return linePointsGo(l, block, limit, squares)
}

//go:noescape
func linePointsAVX2(l *Line, block *[8 * RowBytes]byte, limit float32, squares *[Lanes]float32) uint16

//go:noescape
func linePointsAVX512(l *Line, block *[8 * RowBytes]byte, limit float32, squares *[Lanes]float32) uint16
