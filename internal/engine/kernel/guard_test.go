//go:build unix

package kernel

import (
	"math/rand/v2"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// guarded returns memory between two pages that fault when they are read, as the
// pages around a mapped file may.
func guarded(t *testing.T) []byte {
	const size = 4096 * RowBytes // the boxes of the longest point
	page := os.Getpagesize()
	mapping, err := unix.Mmap(-1, 0, size+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(mapping) })
	inside := mapping[page:][:size:size]
	if err := unix.Mprotect(inside, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return inside
}

// atStart and atEnd place data against a guard, and hint at it, which must not fault either.
func atStart(memory []byte) func([]byte) []byte {
	return func(data []byte) []byte { return prefetched(memory[:len(data)], data) }
}

func atEnd(memory []byte) func([]byte) []byte {
	return func(data []byte) []byte { return prefetched(memory[len(memory)-len(data):], data) }
}

func prefetched(dst, data []byte) []byte {
	copy(dst, data)
	Prefetch(dst)
	return dst
}

func TestNothingIsReadOutsideTheData(t *testing.T) {
	point, stored := guarded(t), guarded(t)
	eachVersion(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range lengths() {
			checkAll(t, random, anyValue, n, placement{atStart(point), atStart(stored)})
			checkAll(t, random, anyValue, n, placement{atEnd(point), atEnd(stored)})
		}
		for range 10 {
			checkBlockRoutines(t, random, atStart(stored))
			checkBlockRoutines(t, random, atEnd(stored))
		}
	})
}
