package store

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"sort"
)

// The metadata index is an inverted index: a table of terms, one for each distinct key
// and value in a segment's metadata. Its tail lists the slots that have each term, as
// ascending u32s, and a term's number is where its list ends. A term is
//
//	length of the key u32, the key, the value's kind u8, the value
//
// big-endian, and sorts as Value.Compare does. So a comparison selects one run
// of terms, and with it one run of the tail.
func appendTerm(dst []byte, key string, v Value) []byte {
	dst = appendTermPrefix(dst, key, v.Kind())
	switch v.Kind() {
	case KindString:
		return append(dst, v.String()...)
	case KindBool:
		if v == Bool(true) {
			return append(dst, 1)
		}
		return append(dst, 0)
	}
	// A number is the nearest float64, then what an integer has beyond that.
	nearest, _ := v.Float()
	var excess int64
	if i, whole := v.Int(); whole && nearest == 0x1p63 {
		excess = i - math.MaxInt64 - 1
	} else if whole {
		excess = i - int64(nearest)
	}
	bits := math.Float64bits(nearest) ^ 1<<63
	if nearest < 0 {
		bits = ^math.Float64bits(nearest)
	}
	return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint64(dst, bits), uint16(excess+1<<15))
}

func appendTermPrefix(dst []byte, key string, kind Kind) []byte {
	return append(append(binary.BigEndian.AppendUint32(dst, uint32(len(key))), key...), byte(kind))
}

// Slots is a list of slots of a segment's tree. It is valid as long as the
// Snapshot is, and may name dead rows.
type Slots struct{ packed []byte }

// Len returns the number of slots.
func (s Slots) Len() int { return len(s.packed) / 4 }

// AddTo sets the bit of each slot in set: slot i is bit i%64 of word i/64.
func (s Slots) AddTo(set []uint64) {
	for packed := s.packed; len(packed) >= 4; packed = packed[4:] {
		if slot := le.Uint32(packed); slot>>6 < uint32(len(set)) {
			set[slot>>6] |= 1 << (slot & 63)
		}
	}
}

// A Partition divides the slots that have some metadata key by how their value
// compares with a given one.
type Partition struct {
	Less, Equal, Greater Slots
	OtherKinds           [2]Slots
}

// Partition divides the slots that have key, without reading any record.
func (s *Segment) Partition(key string, value Value) (Partition, error) {
	metaIndex, err := s.loadMetaIndex()
	if err != nil {
		return Partition{}, err
	}
	var scratch [128]byte
	cuts := [...]int{
		metaIndex.search(appendTermPrefix(scratch[:0], key, KindString)),
		metaIndex.search(appendTermPrefix(scratch[:0], key, value.Kind())),
		metaIndex.search(appendTerm(scratch[:0], key, value)),
		metaIndex.search(append(appendTerm(scratch[:0], key, value), 0)),
		metaIndex.search(appendTermPrefix(scratch[:0], key, value.Kind()+1)),
		metaIndex.search(appendTermPrefix(scratch[:0], key, KindBool+1)),
	}
	var runs [len(cuts) - 1]Slots
	for i := range runs {
		var ok bool
		if runs[i], ok = slotsOfTerms(metaIndex, cuts[i], cuts[i+1]); !ok {
			return Partition{}, s.key(metaIndexPart).damage("its lists are out of order")
		}
	}
	return Partition{Less: runs[1], Equal: runs[2], Greater: runs[3], OtherKinds: [2]Slots{runs[0], runs[4]}}, nil
}

func slotsOfTerms(metaIndex *table, from, to int) (Slots, bool) {
	listStart := func(term int) int64 {
		if term == 0 {
			return 0
		}
		return 4 * int64(metaIndex.number(term-1))
	}
	start, end := listStart(from), listStart(to)
	if start > end || end > int64(metaIndex.tailBytes()) {
		return Slots{}, false
	}
	return Slots{metaIndex.tail(int(start), int(end))}, true
}

// A termSet numbers the distinct terms of a builder.
type termSet struct {
	numbers map[string]uint32
	uses    []uint32
	scratch []byte
}

// add returns the numbers of meta's terms, which are valid until the next call,
// and the memory that they take.
func (t *termSet) add(meta Meta) (numbers []uint32, cost int) {
	t.uses = t.uses[:0]
	for key, value := range meta {
		t.scratch = appendTerm(t.scratch[:0], key, value)
		number, known := t.numbers[string(t.scratch)]
		if !known {
			if t.numbers == nil {
				t.numbers = make(map[string]uint32)
			}
			number = uint32(len(t.numbers))
			t.numbers[string(t.scratch)] = number
			cost += len(t.scratch) + 48
		}
		t.uses = append(t.uses, number)
		cost += 4
	}
	return t.uses, cost
}

// encode returns the metadata index, given the numbers of each slot's terms.
func (t *termSet) encode(slots int, termsOf func(slot int) []uint32) []byte {
	if len(t.numbers) == 0 {
		slots = 0
	}
	next, total := make([]uint32, len(t.numbers)), 0
	for slot := range slots {
		for _, number := range termsOf(slot) {
			next[number]++
			total++
		}
	}
	terms := slices.Sorted(maps.Keys(t.numbers))
	ends, end := make([]uint32, len(terms)), uint32(0)
	for i, term := range terms {
		number := t.numbers[term]
		next[number], end = end, end+next[number]
		ends[i] = end
	}
	data := encodeTable(len(terms), 4*total, func(i int) ([]byte, uint32) {
		t.scratch = append(t.scratch[:0], terms[i]...)
		return t.scratch, ends[i]
	})
	lists := data[len(data)-4*total:]
	for slot := range slots {
		for _, number := range termsOf(slot) {
			le.PutUint32(lists[4*next[number]:], uint32(slot))
			next[number]++
		}
	}
	return data
}

// listed reports whether the metadata index has slot under a term.
func listed(metaIndex *table, term []byte, slot int) bool {
	at := metaIndex.search(term)
	if !metaIndex.holds(at, term) {
		return false
	}
	slots, _ := slotsOfTerms(metaIndex, at, at+1)
	_, found := sort.Find(slots.Len(), func(i int) int {
		return cmp.Compare(uint32(slot), le.Uint32(slots.packed[4*i:]))
	})
	return found
}
