//go:build linux || darwin || freebsd

package store

import (
	"os"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"
)

// readAhead asks the system to start reading mapped bytes that will all be needed.
// bbolt maps its file for random access, so a cold file would come a page at a time.
func readAhead(data []byte) {
	const (
		worthACall = 16 << 10
		mostAtOnce = 128 << 10 // Linux cuts a request down to the device's read-ahead, which may be this small
	)
	toPageEnd := int(-uintptr(unsafe.Pointer(unsafe.SliceData(data))) % uintptr(os.Getpagesize()))
	if len(data) < toPageEnd+worthACall {
		return
	}
	for pages := range slices.Chunk(data[toPageEnd:], mostAtOnce) {
		_ = unix.Madvise(pages, unix.MADV_WILLNEED) // it is only advice
	}
}
