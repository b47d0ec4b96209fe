//go:build purego || !amd64

package kernel

func linePoints(l *Line, block *[8 * RowBytes]byte, limit float32, squares *[Lanes]float32) uint16 {
	return linePointsGo(l, block, limit, squares)
}
