package arena

import (
	"slices"
	"testing"
)

func TestBuffersAreZeroedAndSeparate(t *testing.T) {
	var a Arena
	for range 2 {
		var buffers [][]uint16
		for i, count := range []int{0, 5, Large / 2, Large + 1} {
			buffer := a.Words(count)
			if len(buffer) != count || slices.ContainsFunc(buffer, func(w uint16) bool { return w != 0 }) {
				t.Fatalf("a buffer of %d words has %d, or is dirty", count, len(buffer))
			}
			for j := range buffer {
				buffer[j] = uint16(i)
			}
			buffers = append(buffers, buffer)
		}
		for i, buffer := range buffers {
			if slices.ContainsFunc(buffer, func(w uint16) bool { return w != uint16(i) }) {
				t.Fatalf("buffer %d was overwritten", i)
			}
		}
		a.Free()
	}
}
