//go:build !purego

package kernel

import "testing"

// eachVersion runs a test on every version of the kernels that the processor has.
func eachVersion(t *testing.T, test func(*testing.T)) {
	hasAVX2 := useAVX2
	defer func() { useAVX2 = hasAVX2 }()
	useAVX2 = false
	t.Run("Go", test)
	if useAVX2 = hasAVX2; hasAVX2 {
		t.Run("AVX2", test)
	}
}
