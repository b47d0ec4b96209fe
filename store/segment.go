package store

import (
	"bytes"
	"errors"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// A Segment is a set of records that were indexed together. Its rows are in the
// order of their IDs. Call Load before anything that takes a row.
//
// Its methods verify each byte before they use it. Call them only within
// [Store.View] or [Snapshot.Read], which is where damage becomes an error.
type Segment struct {
	segmentInfo
	snapshot *Snapshot

	loadOnce  sync.Once
	loadErr   error
	idIndex   table
	deadBits  []byte
	blockData []atomic.Pointer[[]byte]

	// These are looked up when first needed. Goroutines that race to do so get
	// the same answer.
	tree      atomic.Pointer[index.Tree]
	custom    atomic.Pointer[Index] // from Options.OpenIndex
	metaIndex atomic.Pointer[table]
}

// A location is the ID index's number for an ID:
//
//	has metadata 1 bit, record block 9 bits, offset of the frame 22 bits
type location uint32

const (
	offsetBits          = 22
	maxBlocks           = 1 << 9
	hasMeta    location = 1 << 31
)

func locate(block, offset int) location { return location(block<<offsetBits | offset) }

func (l location) block() int  { return int(l>>offsetBits) & (maxBlocks - 1) }
func (l location) offset() int { return int(l) & (1<<offsetBits - 1) }

// Load finds the segment's IDs and deletions. Only its first call does any work.
func (s *Segment) Load() error {
	s.loadOnce.Do(func() {
		defer catchFault(trapFaults(), &s.loadErr)
		if s.loadErr = s.loadRecords(); s.loadErr == nil {
			s.idIndex, s.loadErr = s.table(idIndexPart)
		}
		if s.loadErr == nil && s.idIndex.count != s.rows {
			s.loadErr = s.key(idIndexPart).damage("it has the wrong number of rows")
		}
	})
	return s.loadErr
}

// loadRecords is the part of Load that needs no index.
func (s *Segment) loadRecords() (err error) {
	s.blockData = make([]atomic.Pointer[[]byte], s.blocks)
	if !s.hasDeadPart || s.deadBits != nil {
		return nil
	}
	key := s.key(deadPart)
	if s.deadBits, err = s.verifiedPart(key); err != nil {
		return err
	}
	if len(s.deadBits) != (s.rows+7)/8 {
		return key.damage("it has the wrong length")
	}
	// This part alone is rewritten under one name, so an earlier version of it would
	// pass its checksum. That would have fewer dead rows.
	dead := len(s.recent)
	for _, eight := range s.deadBits {
		dead += bits.OnesCount8(eight)
	}
	if dead != s.dead {
		return key.damage("it disagrees with the manifest")
	}
	return nil
}

// part returns a checksummed part, without reading it.
func (s *Segment) part(key partKey) (checksummed, error) {
	data, err := s.snapshot.part(key)
	if err != nil {
		return checksummed{}, err
	}
	part, ok := splitChecksums(key.name(), data, s.chunksOf(key.kind))
	if !ok {
		return part, key.damage("it has the wrong length")
	}
	return part, nil
}

// verifiedPart returns the contents of a part, after reading all of it.
func (s *Segment) verifiedPart(key partKey) ([]byte, error) {
	part, err := s.part(key)
	if err == nil && !part.isIntact() {
		return nil, key.damage("it fails its checksum")
	}
	return part.contents, err
}

// verify reads all the parts of some kinds, however lately they were verified.
func (s *Segment) verify(kinds ...partKind) error {
	for _, kind := range kinds {
		for _, key := range s.keys(kind) {
			if _, err := s.verifiedPart(key); err != nil {
				return err
			}
		}
	}
	return nil
}

// readAhead is for a caller that will read most of the parts of some kinds.
func (s *Segment) readAhead(kinds ...partKind) {
	for _, kind := range kinds {
		for _, key := range s.keys(kind) {
			data, _ := s.snapshot.part(key) // whoever reads a missing part will report it
			readAhead(data)
		}
	}
}

// lazyPart returns a part of an index, without reading it.
func (s *Segment) lazyPart(key partKey) (*lazyPart, error) {
	part, err := s.part(key)
	if err != nil {
		return nil, err
	}
	chunks := len(part.checksums) / checksumBytes
	verified := s.snapshot.file.verifiedChunks(key, chunks)
	if len(verified) != chunks {
		return nil, errChanged
	}
	return &lazyPart{part, key, verified}, nil
}

func (s *Segment) table(kind partKind) (table, error) {
	part, err := s.lazyPart(s.key(kind))
	if err != nil {
		return table{}, err
	}
	t, ok := openTable(part.contents, part)
	if !ok {
		return t, s.key(kind).damage("its header is wrong")
	}
	return t, nil
}

func (s *Segment) loadMetaIndex() (*table, error) {
	if metaIndex := s.metaIndex.Load(); metaIndex != nil {
		return metaIndex, nil
	}
	metaIndex, err := s.table(metaIndexPart)
	if err == nil {
		s.metaIndex.Store(&metaIndex)
	}
	return &metaIndex, err
}

// IndexDamage returns the error for a problem that was found in the Index.
func (s *Segment) IndexDamage(problem string) error { return s.key(treePart).damage(problem) }

// Rows returns the number of rows, dead ones included.
func (s *Segment) Rows() int { return s.rows }

// IsDead reports whether a row was deleted or replaced.
func (s *Segment) IsDead(row int) bool {
	if s.dead == 0 {
		return false
	}
	if s.deadBits != nil && s.deadBits[row>>3]>>(row&7)&1 != 0 {
		return true
	}
	_, found := slices.BinarySearch(s.recent, uint32(row))
	return found
}

// ID returns a view of a row's ID.
func (s *Segment) ID(row int) []byte { return s.idIndex.key(row) }

func (s *Segment) location(row int) location { return location(s.idIndex.number(row)) }

// Meta returns a copy of a row's metadata, or nil if it has none.
func (s *Segment) Meta(row int) (Meta, error) { return s.MetaInto(nil, row) }

// MetaInto is Meta that empties dst and fills it, unless dst is nil.
func (s *Segment) MetaInto(dst Meta, row int) (Meta, error) {
	if clear(dst); s.location(row)&hasMeta == 0 {
		return dst, nil
	}
	f, err := s.frame(row)
	if err != nil {
		return nil, err
	}
	// The checksum has vouched for the rest of the frame, so there is no need to parse it.
	d := decoding(f[frameHeaderBytes:])
	d.arrayOfEither(4, 5)
	id, meta := d.bytes(), d.metaInto(dst, true)
	if d.skipRest(); d.finish() != nil {
		return nil, s.recordDamage(row, "cannot be read")
	}
	return meta, s.checkID(row, id)
}

// Measure returns a copy of a row's measure, and the shift for lcot.Space.MapInto.
func (s *Segment) Measure(row int) (m lcot.Measure, shift float64, err error) {
	r, err := s.decode(row, wantMeasure)
	return r.measure, r.shift, err
}

// PrefetchID starts loading a row's entry in the ID index, which ID, Meta and Prefetch read first.
func (s *Segment) PrefetchID(row int) { s.idIndex.prefetch(row) }

// Prefetch starts loading a row's record into the processor's cache.
func (s *Segment) Prefetch(row int) {
	const typicalFrame = 192
	kernel.Prefetch(s.ID(row))
	if at := s.location(row); at.block() < s.blocks {
		if block := s.blockData[at.block()].Load(); block != nil && at.offset()+typicalFrame <= len(*block) {
			kernel.Prefetch((*block)[at.offset():][:typicalFrame])
		}
	}
}

// Record returns a copy of a row's record.
func (s *Segment) Record(row int) (Record, error) {
	r, err := s.decode(row, wantMeta|wantMeasure)
	if err != nil {
		return Record{}, err
	}
	return Record{ID: string(r.id), Measure: r.measure, Meta: r.meta}, nil
}

// AppendVector appends a row's vector to dst, and returns its residual too.
func (s *Segment) AppendVector(dst []uint16, row int) (vector []uint16, residual float64, err error) {
	tree, err := s.Index()
	if err != nil {
		return nil, 0, err
	}
	slot := tree.Slot(row)
	if slot < 0 {
		return nil, 0, s.IndexDamage("a row has no slot")
	}
	return tree.AppendVector(dst, slot), tree.Radius(slot), nil
}

func (s *Segment) decode(row int, want wanted) (decoded, error) {
	f, err := s.frame(row)
	if err != nil {
		return decoded{}, err
	}
	r, err := f.decode(want)
	if err != nil || want&wantMeasure != 0 && s.snapshot.Space().Check(r.measure) != nil {
		return r, s.recordDamage(row, "cannot be read")
	}
	return r, s.checkID(row, r.id)
}

// checkID tests the ID in the frame that the ID index gave for a row.
func (s *Segment) checkID(row int, id []byte) error {
	if !bytes.Equal(id, s.ID(row)) {
		return s.key(idIndexPart).damage("it leads to the wrong record")
	}
	return nil
}

func (s *Segment) frame(row int) (frame, error) {
	at := s.location(row)
	if at.block() >= s.blocks {
		return nil, s.key(idIndexPart).damage("it leads to no record")
	}
	block, err := s.block(at.block())
	if errors.Is(err, errChanged) {
		return nil, err
	} else if err != nil {
		return nil, s.recordDamage(row, "is missing")
	}
	f, intact := frameAt(block[min(at.offset(), len(block)):], s.salt.mask(at))
	if !intact {
		return nil, s.recordDamage(row, "fails its checksum")
	}
	return f, nil
}

func (s *Segment) recordDamage(row int, problem string) error {
	return corrupt("the record %.80q %s; put it again, delete it, or restore a backup", s.ID(row), problem)
}

func (s *Segment) block(number int) ([]byte, error) {
	if data := s.blockData[number].Load(); data != nil {
		return *data, nil
	}
	data, err := s.snapshot.part(partKey{s.number, recordsPart, number})
	if err == nil {
		s.blockData[number].Store(&data)
	}
	return data, err
}
