package store

import (
	"hash/crc32"
	"sync/atomic"
)

// A checksummed value is its contents, and then a u32 for each chunk of them: the
// CRC-32C of the value's name followed by that chunk. Empty contents are one chunk.
//
// The indexes of a segment have chunks of indexChunk bytes, so that a search can
// verify just what it reads. All other values are a single chunk, and so are the
// indexes of a segment that was written in format 1.
const (
	checksumBytes = 4

	// Chunk sizes, as powers of two.
	indexChunk chunkSize = 12
	oneChunk   chunkSize = 31 // bbolt has no value so large
)

type chunkSize uint8

// count returns the number of chunks in contents of some length.
func (c chunkSize) count(length int) int { return max(length-1, 0)>>c + 1 }

// checksumsFor returns the room that the checksums of contents of some length take.
func (c chunkSize) checksumsFor(length int) int { return checksumBytes * c.count(length) }

func (c chunkSize) chunk(contents []byte, i int) []byte {
	rest := contents[i<<c:]
	return rest[:min(int64(len(rest)), 1<<c)]
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

// appendChecksums makes a checksummed value of contents.
func appendChecksums(name, contents []byte, size chunkSize) []byte {
	value, seed := contents, checksum(name)
	for i := range size.count(len(contents)) {
		value = le.AppendUint32(value, crc32.Update(seed, castagnoli, size.chunk(contents, i)))
	}
	return value
}

// checksummed is a view of a checksummed value.
type checksummed struct {
	contents, checksums []byte
	size                chunkSize
	seed                uint32
}

// splitChecksums reports false if no contents would make a value of this length.
func splitChecksums(name, value []byte, size chunkSize) (checksummed, bool) {
	stride := int64(1)<<size + checksumBytes
	length := len(value) - checksumBytes*int((int64(len(value))+stride-1)/stride)
	if length < 0 || length+size.checksumsFor(length) != len(value) {
		return checksummed{}, false
	}
	return checksummed{value[:length], value[length:], size, checksum(name)}, true
}

func (c *checksummed) isChunkIntact(i int) bool {
	return crc32.Update(c.seed, castagnoli, c.size.chunk(c.contents, i)) == le.Uint32(c.checksums[checksumBytes*i:])
}

func (c *checksummed) isIntact() bool {
	for i := range len(c.checksums) / checksumBytes {
		if !c.isChunkIntact(i) {
			return false
		}
	}
	return true
}

// A lazyPart is a part of an index whose chunks are verified as they are first read.
type lazyPart struct {
	checksummed
	key      partKey
	verified []atomic.Bool // by chunk, and shared by every snapshot of the file
}

// verify must come before any use of contents[from:to]. If they are damaged it
// panics, as a read of a failing disk's mapped page does, and Snapshot.Read turns
// both into ErrCorrupt. That spares the inner loops of a search an error path.
func (p *lazyPart) verify(from, to int) {
	for i, last := from>>p.size, (to-1)>>p.size; i <= last; i++ {
		if !p.verified[i].Load() {
			p.verifyChunks(i, last)
			return
		}
	}
}

func (p *lazyPart) verifyChunks(first, last int) {
	readAhead(p.contents[first<<p.size : last<<p.size+len(p.size.chunk(p.contents, last))])
	for i := first; i <= last; i++ {
		if p.verified[i].Load() {
			continue
		}
		if !p.isChunkIntact(i) {
			panic(damagePanic{p.key.damage("it fails its checksum")})
		}
		p.verified[i].Store(true)
	}
}
