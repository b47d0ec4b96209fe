package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// A sortKey holds the first eight bytes in which a builder's IDs can differ, so
// that sorting seldom has to fetch the IDs.
type sortKey struct {
	prefix uint64
	entry  uint32
}

// sorted orders the entries from first on by ID, then by arrival.
func (b *segmentBuilder) sorted(first int) []sortKey {
	keys := make([]sortKey, b.count-first)
	if len(keys) == 0 {
		return nil
	}
	common := b.id(uint32(first))
	for i := range keys {
		for id := b.id(uint32(first + i)); !bytes.HasPrefix(id, common); {
			common = common[:len(common)-1]
		}
	}
	for i := range keys {
		var prefix [8]byte
		copy(prefix[:], b.id(uint32(first + i))[len(common):])
		keys[i] = sortKey{binary.BigEndian.Uint64(prefix[:]), uint32(first + i)}
	}
	radixSort(keys)
	for start, end := 0, 1; start < len(keys); start, end = end, end+1 {
		for end < len(keys) && keys[end].prefix == keys[start].prefix {
			end++
		}
		slices.SortFunc(keys[start:end], func(x, y sortKey) int {
			return cmp.Or(bytes.Compare(b.id(x.entry), b.id(y.entry)), cmp.Compare(x.entry, y.entry))
		})
	}
	return keys
}

// radixSort sorts by prefix, and skips the bytes that never vary.
func radixSort(keys []sortKey) {
	var varying uint64
	for _, k := range keys {
		varying |= k.prefix ^ keys[0].prefix
	}
	from, to := keys, make([]sortKey, len(keys))
	for shift := 0; shift < 64; shift += 8 {
		if byte(varying>>shift) == 0 {
			continue
		}
		var next [256]int
		for _, k := range from {
			next[byte(k.prefix>>shift)]++
		}
		start := 0
		for digit, count := range next {
			next[digit], start = start, start+count
		}
		for _, k := range from {
			digit := byte(k.prefix >> shift)
			to[next[digit]] = k
			next[digit]++
		}
		from, to = to, from
	}
	copy(keys, from)
}
