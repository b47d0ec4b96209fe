//go:build !purego

package kernel

import "testing"

var versions = []version{
	{"Go", func(tb testing.TB) { dispatchTo(tb, false, false) }},
	{"AVX2", func(tb testing.TB) { dispatchTo(tb, true, false) }},
	{"AVX-512", func(tb testing.TB) { dispatchTo(tb, true, true) }},
}

func dispatchTo(tb testing.TB, avx2, avx512 bool) {
	hasAVX2, hasAVX512 := useAVX2, useAVX512
	if avx2 && !hasAVX2 || avx512 && !hasAVX512 {
		tb.Skip("this processor lacks the instructions")
	}
	useAVX2, useAVX512 = avx2, avx512
	tb.Cleanup(func() { useAVX2, useAVX512 = hasAVX2, hasAVX512 })
}
