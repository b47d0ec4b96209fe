//go:build unix

package kernel

import (
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// guarded returns n values that lie against a page that faults when it is touched:
// before them if atStart is set, and otherwise after them.
func guarded[T int16 | int32](t *testing.T, n int, atStart bool) []T {
	page, size := os.Getpagesize(), n*int(unsafe.Sizeof(T(0)))
	room := (size/page + 1) * page
	mapping, err := unix.Mmap(-1, 0, room+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(mapping) })
	inside := mapping[page:][:room]
	if err := unix.Mprotect(inside, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	if !atStart {
		inside = inside[room-size:]
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&inside[0])), n)
}
