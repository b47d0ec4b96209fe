package store

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/lcotdb/lcotdb/lcot"
)

// The manifest is a msgpack array of segments, largest first, each of them
//
//	[number, rows, record blocks, pieces of the tree, cost, dead rows, has a dead part, [recently dead rows]]
type segmentInfo struct {
	number uint64
	rows   int
	blocks int
	pieces int // of its tree
	cost   int // see segmentBuilder.cost
	dead   int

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
		e.array(8)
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
	}
	return e.out
}

func decodeManifest(data []byte) ([]segmentInfo, error) {
	d := decoding(data)
	var segments []segmentInfo
	for range d.array() {
		d.arrayOf(8)
		number, ok := d.value().Int()
		s := segmentInfo{number: uint64(number), rows: d.count(maxRows), blocks: d.count(maxBlocks), pieces: d.count(maxBlocks), cost: d.count(math.MaxInt32)}
		s.dead, s.hasDeadPart = d.count(s.rows), d.value() == Bool(true)
		for range d.array() {
			s.recent = append(s.recent, uint32(d.count(s.rows-1)))
		}
		if !d.require(ok && number > 0 && s.rows > 0 && slices.IsSorted(s.recent)) {
			break
		}
		segments = append(segments, s)
	}
	return segments, d.finish()
}

// The settings are the msgpack array
//
//	[dims, cells, axial, [sharpen, floor, stretch, mass], reference, unit, feature]
//
// with every default written out. A uniform reference is a measure without weights.
func encodeSettings(s Settings) []byte {
	e := newEncoder()
	e.array(7)
	e.int(s.Dims)
	e.int(s.Cells)
	e.value(Bool(s.Axial))
	weights := cellWeightFields(&s.CellWeights)
	e.array(len(weights))
	for _, weight := range weights {
		e.float(*weight)
	}
	e.measure(s.Reference)
	e.float(float64(s.Unit))
	e.string(s.Feature)
	return e.out
}

func decodeSettings(data []byte) (s Settings, err error) {
	d := decoding(data)
	d.arrayOf(7)
	s.Dims, s.Cells, s.Axial = d.count(lcot.MaxDims), d.count(lcot.MaxDims), d.value() == Bool(true)
	weights := cellWeightFields(&s.CellWeights)
	d.arrayOf(len(weights))
	for _, weight := range weights {
		*weight = d.float()
	}
	s.Reference, s.Unit, s.Feature = d.measure(true), lcot.Unit(d.float()), string(d.bytes())
	d.require(s.Unit > 0)
	return s, d.finish()
}

func cellWeightFields(w *lcot.CellWeights) []*float64 {
	return []*float64{&w.Sharpen, &w.Floor, &w.Stretch, &w.Mass}
}

// readWholeHead reads all but the parts. The format comes first, as a later one
// may change the rest.
func readWholeHead(tx *bbolt.Tx) (settings Settings, segments []segmentInfo, err error) {
	format, err := readHead(tx, formatKey, decodeFormat)
	if err == nil && format > Format {
		err = fmt.Errorf("%w: it has version %d, and this program reads up to %d; upgrade lcotdb", ErrNewerFormat, format, Format)
	}
	if err == nil {
		settings, err = readHead(tx, settingsKey, decodeSettings)
	}
	if err == nil {
		segments, err = readManifest(tx)
	}
	return settings, segments, err
}

func readManifest(tx *bbolt.Tx) ([]segmentInfo, error) {
	if tx.Bucket(partsBucket) == nil {
		return nil, corrupt("its bucket of parts is missing; restore a backup")
	}
	return readHead(tx, manifestKey, decodeManifest)
}

func bucketOf(tx *bbolt.Tx, key []byte) *bbolt.Bucket {
	if bytes.Equal(key, manifestKey) {
		return tx.Bucket(manifestBucket)
	}
	return tx.Bucket(headBucket)
}

// readHead decodes the format, the settings or the manifest.
func readHead[T any](tx *bbolt.Tx, key []byte, decode func([]byte) (T, error)) (value T, err error) {
	head := bucketOf(tx, key)
	if head == nil {
		return value, corrupt("the entry for its %s is missing; restore a backup", key)
	}
	contents, intact := cutChecksum(key, head.Get(key))
	if !intact {
		return value, corrupt("the entry for its %s fails its checksum; restore a backup", key)
	}
	if value, err = decode(contents); err != nil {
		return value, corrupt("the entry for its %s cannot be read; restore a backup", key)
	}
	return value, nil
}

func writeHead(tx *bbolt.Tx, key, contents []byte) error {
	return bucketOf(tx, key).Put(key, appendChecksum(key, contents))
}

func decodeFormat(data []byte) (uint32, error) {
	if len(data) != 4 || le.Uint32(data) == 0 {
		return 0, errMalformed
	}
	return le.Uint32(data), nil
}
