package arena

import "golang.org/x/sys/unix"

func mapMemory(size int) []byte {
	buffer, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil
	}
	// Huge pages are quicker to get and to read at random. The kernel may ignore the advice.
	_ = unix.Madvise(buffer, unix.MADV_HUGEPAGE)
	return buffer
}

func unmapMemory(buffer []byte) { _ = unix.Munmap(buffer) } // fails only for a buffer that was not mapped
