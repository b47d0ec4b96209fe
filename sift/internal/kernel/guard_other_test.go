//go:build !unix

package kernel

import "testing"

func guarded[T int16 | int32](_ *testing.T, n int, _ bool) []T { return make([]T, n) }
