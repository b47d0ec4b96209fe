//go:build !purego

package kernel

import "testing"

var versions = []version{
	{"Go", func(tb testing.TB) { dispatchTo(tb, false, false, false) }},
	{"AVX2", func(tb testing.TB) { dispatchTo(tb, true, false, false) }},
	{"AVX-512", func(tb testing.TB) { dispatchTo(tb, true, true, false) }},
	{"VNNI", func(tb testing.TB) { dispatchTo(tb, true, true, true) }},
}

func dispatchTo(tb testing.TB, avx2, avx512, vnni bool) {
	hasAVX2, hasAVX512, hasVNNI := useAVX2, useAVX512, useVNNI
	if avx2 && !hasAVX2 || avx512 && !hasAVX512 || vnni && !hasVNNI {
		tb.Skip("this processor lacks the instructions")
	}
	useAVX2, useAVX512, useVNNI = avx2, avx512, vnni
	tb.Cleanup(func() { useAVX2, useAVX512, useVNNI = hasAVX2, hasAVX512, hasVNNI })
}
