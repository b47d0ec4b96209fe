package store

import (
	"bytes"
	"sort"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A table is a sorted list of keys with a number each, searched where it lies:
//
//	count u32
//	count × (end of the key u32, number u32)
//	the keys, end to end
//	a tail, whose meaning is its user's
type table struct {
	count          int
	data           []byte
	keysAt, tailAt int
	part           *lazyPart // that data lies in, or nil if it was made in memory
}

func openTable(data []byte, part *lazyPart) (table, bool) {
	t := table{data: data, part: part}
	if len(data) < 4 || int64(le.Uint32(t.read(0, 4))) > int64(len(data)-4)/8 {
		return table{}, false
	}
	t.count = int(le.Uint32(data))
	t.keysAt, t.tailAt = 4+8*t.count, 4
	if t.count > 0 {
		keyBytes := le.Uint32(t.read(t.keysAt-8, t.keysAt))
		if int64(keyBytes) > int64(len(data)-t.keysAt) {
			return table{}, false
		}
		t.tailAt = t.keysAt + int(keyBytes)
	}
	return t, true
}

// read is the one way to the table's bytes, so that none goes unverified.
func (t *table) read(from, to int) []byte {
	if t.part != nil {
		t.part.verify(from, to)
	}
	return t.data[from:to]
}

// key returns nil where damage has put a key out of range.
func (t *table) key(i int) []byte {
	var start, end uint32
	if i == 0 {
		end = le.Uint32(t.read(4, 8))
	} else {
		ends := t.read(8*i-4, 8*i+8)
		start, end = le.Uint32(ends), le.Uint32(ends[8:])
	}
	if start > end || end > uint32(t.tailAt-t.keysAt) {
		return nil
	}
	return t.read(t.keysAt+int(start), t.keysAt+int(end))
}

// prefetch starts loading what key and number read first. It uses no byte, so it verifies none.
func (t *table) prefetch(i int) { kernel.Prefetch(t.data[max(8*i-4, 0) : 8*i+12]) }

func (t *table) number(i int) uint32 { return le.Uint32(t.read(8*i+8, 8*i+12)) }

func (t *table) tailBytes() int { return len(t.data) - t.tailAt }

func (t *table) tail(from, to int) []byte { return t.read(t.tailAt+from, t.tailAt+to) }

// search returns the first position whose key is not less than key.
func (t *table) search(key []byte) int { return t.searchBetween(0, t.count, key) }

func (t *table) searchBetween(from, to int, key []byte) int {
	return from + sort.Search(to-from, func(i int) bool { return bytes.Compare(t.key(from+i), key) >= 0 })
}

// searchFrom is search for a key that lies at from or soon after. Looking up
// many keys in order this way costs no more than a merge.
func (t *table) searchFrom(from int, key []byte) int {
	step := 1
	for ; from+step <= t.count && bytes.Compare(t.key(from+step-1), key) < 0; step *= 2 {
		from += step
	}
	return t.searchBetween(from, min(from+step-1, t.count), key)
}

func (t *table) holds(i int, key []byte) bool { return i < t.count && bytes.Equal(t.key(i), key) }

func (t *table) isSorted() bool {
	for i := range t.count {
		if len(t.key(i)) == 0 || i > 0 && bytes.Compare(t.key(i-1), t.key(i)) >= 0 {
			return false
		}
	}
	return true
}

// encodeTable returns a table with an empty tail of tailBytes, and room for checksums.
func encodeTable(count, tailBytes int, entry func(i int) (key []byte, number uint32)) []byte {
	keyBytes := 0
	for i := range count {
		key, _ := entry(i)
		keyBytes += len(key)
	}
	size := 4 + 8*count + keyBytes + tailBytes
	data := make([]byte, size, size+indexChunk.checksumsFor(size))
	le.PutUint32(data, uint32(count))
	keys, end := data[4+8*count:], 0
	for i := range count {
		key, number := entry(i)
		end += copy(keys[end:], key)
		le.PutUint32(data[4+8*i:], uint32(end))
		le.PutUint32(data[8+8*i:], number)
	}
	return data
}
