package store

import (
	"math"
	"slices"
)

// The manifest is a msgpack array of segments, largest first, each of them
//
//	[number, rows, record blocks, pieces of the tree, cost, dead rows, has a dead part,
//	 [recently dead rows], log2 of the indexes' chunk size, salt]
//
// Format 1 has neither of the last two.
type segmentInfo struct {
	number uint64
	rows   int
	blocks int
	pieces int // of its tree
	cost   int // see segmentBuilder.cost
	dead   int
	chunks chunkSize // of its indexes
	salt   salt      // of its frames' checksums

	// A few dead rows are listed here, in ascending order, so that a small write
	// need not rewrite a large dead part.
	hasDeadPart bool
	recent      []uint32
}

const (
	maxRecent = 128
	maxRows   = 1 << 28
)

func (s *segmentInfo) live() int { return s.rows - s.dead }

func (s *segmentInfo) key(kind partKind) partKey { return partKey{segment: s.number, kind: kind} }

// chunksOf returns the chunk size of the segment's checksummed parts of one kind.
func (s *segmentInfo) chunksOf(kind partKind) chunkSize {
	if kind == deadPart {
		return oneChunk
	}
	return s.chunks
}

// keys lists a segment's parts of one kind.
func (s *segmentInfo) keys(kind partKind) []partKey {
	count := 1
	switch kind {
	case recordsPart:
		count = s.blocks
	case treePart:
		count = s.pieces
	}
	keys := make([]partKey, count)
	for i := range keys {
		keys[i] = partKey{s.number, kind, i}
	}
	return keys
}

// parts lists the parts that a segment may have.
func (s *segmentInfo) parts() []partKey {
	return slices.Concat(s.keys(idIndexPart), s.keys(treePart), s.keys(metaIndexPart), s.keys(deadPart), s.keys(recordsPart))
}

func encodeManifest(segments []segmentInfo) []byte {
	e := newEncoder()
	e.array(len(segments))
	for _, s := range segments {
		e.array(10)
		e.value(Int(int64(s.number)))
		e.int(s.rows)
		e.int(s.blocks)
		e.int(s.pieces)
		e.int(s.cost)
		e.int(s.dead)
		e.value(Bool(s.hasDeadPart))
		e.array(len(s.recent))
		for _, row := range s.recent {
			e.int(int(row))
		}
		e.int(int(s.chunks))
		e.int(int(s.salt))
	}
	return e.out
}

func decodeManifest(data []byte) ([]segmentInfo, error) {
	d := decoding(data)
	var segments []segmentInfo
	for range d.array() {
		isFormat1 := d.arrayOfEither(8, 10) == 8
		number, ok := d.value().Int()
		s := segmentInfo{number: uint64(number), rows: d.count(maxRows), blocks: d.count(maxBlocks), pieces: d.count(maxBlocks), cost: d.count(math.MaxInt32)}
		s.dead, s.hasDeadPart = d.count(s.rows), d.value() == Bool(true)
		for range d.array() {
			s.recent = append(s.recent, uint32(d.count(s.rows-1)))
		}
		if s.chunks = oneChunk; !isFormat1 {
			s.chunks, s.salt = chunkSize(d.count(int(oneChunk))), salt(d.count(math.MaxInt32))
		}
		if !d.require(ok && number > 0 && s.rows > 0 && slices.IsSorted(s.recent)) {
			break
		}
		segments = append(segments, s)
	}
	return segments, d.finish()
}
