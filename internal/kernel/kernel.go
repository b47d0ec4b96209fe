// Package kernel holds the inner loops of a search.
package kernel

// Distance returns the sum of the squared circular differences of a and b.
func Distance(a, b []uint16) uint64 {
	var sum uint64
	for i, x := range a {
		d := int64(int16(x - b[i]))
		sum += uint64(d * d)
	}
	return sum
}
