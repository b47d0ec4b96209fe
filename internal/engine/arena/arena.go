// Package arena allocates large buffers outside the Go heap, where the system
// allows. The collector lets the heap grow to twice what is live and gives
// memory back late, which would double the peak of a large ingest.
package arena

import "unsafe"

// Large is the size from which a buffer is worth a system call.
const Large = 2 << 20

// An Arena owns buffers until Free. The zero Arena is ready, for one goroutine.
type Arena struct{ mapped [][]byte }

// Bytes returns a zeroed buffer.
func (a *Arena) Bytes(size int) []byte {
	if size >= Large {
		if buffer := mapMemory(size); buffer != nil {
			a.mapped = append(a.mapped, buffer)
			return buffer
		}
	}
	return make([]byte, size)
}

// Words returns a zeroed buffer of count 16-bit words.
func (a *Arena) Words(count int) []uint16 {
	if 2*count < Large {
		return make([]uint16, count)
	}
	return unsafe.Slice((*uint16)(unsafe.Pointer(&a.Bytes(2 * count)[0])), count)
}

// Free ends the life of every buffer; to touch one afterwards may fault.
func (a *Arena) Free() {
	for _, buffer := range a.mapped {
		unmapMemory(buffer)
	}
	a.mapped = nil
}
