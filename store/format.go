// Package store is lcotdb's file: records and their indexes in bbolt, under
// checksums and a format version.
//
// An application needs nothing from here: package lcotdb offers the records, the
// errors and [Summary] under the same names. The rest is the engine's. [Store] and
// [Writer] do the work of lcotdb.DB and lcotdb.Batch, and package query searches
// through [Snapshot] and [Segment].
//
// A file holds immutable segments, and a manifest that lists them. A write adds
// segments, marks rows of older ones as dead, and replaces the manifest, which
// alone makes any of it visible. docs/storage.md gives the format in full.
package store

import (
	"encoding/binary"
	"fmt"
)

// Format is the version of the files that this package writes. It reads every
// earlier one, and such a file takes this version at its first write.
const Format = 2

// A file has three buckets:
//
//	lcotdb
//	  format      the version, as u32
//	  settings    see settings.go
//	live
//	  manifest    see manifest.go
//	parts
//	  segment u64, kind u8, number u32, 3 zeros   big-endian; names a bucket
//	    partValueKey                              the part
//
// The manifest and each part have a bucket of their own because bbolt rewrites a
// value whenever a neighbour changes. Every value is checksummed as checksum.go
// says, except for record blocks, in which each record has its own checksum.
var (
	headBucket  = []byte("lcotdb")
	formatKey   = []byte("format")
	settingsKey = []byte("settings")

	manifestBucket = []byte("live")
	manifestKey    = []byte("manifest")

	partsBucket = []byte("parts")

	// After bbolt's 32 bytes of page and element headers, a key of 32 bytes
	// starts the value on a cache line.
	partValueKey = []byte("contents........................")
)

type partKind byte

// The record blocks and the dead rows are the truth. The other parts are the indexes,
// which Repair can make again from them.
const (
	recordsPart   partKind = 'v' // records, in the order in which they came
	deadPart      partKind = 'x' // a bit for each row that was deleted or replaced
	idIndexPart   partKind = 'd' // a table from ID to record; a row is a position in it
	treePart      partKind = 't' // a piece of the tree over the rows' vectors
	metaIndexPart partKind = 'f' // a table from metadata to slots of the tree
)

func (k partKind) String() string {
	return map[partKind]string{
		recordsPart: "records", deadPart: "list of deletions",
		idIndexPart: "ID index", treePart: "tree", metaIndexPart: "metadata index",
	}[k]
}

type partKey struct {
	segment uint64
	kind    partKind
	number  int // among the segment's parts of its kind
}

func (k partKey) name() []byte {
	name := make([]byte, 16)
	binary.BigEndian.PutUint64(name, k.segment)
	name[8] = byte(k.kind)
	binary.BigEndian.PutUint32(name[9:], uint32(k.number))
	return name
}

func (k partKey) String() string { return fmt.Sprintf("the %v of segment %d", k.kind, k.segment) }

// damage returns an ErrCorrupt about a part, with the cure that fits its kind.
func (k partKey) damage(problem string) error {
	if k.kind == recordsPart || k.kind == deadPart {
		return corrupt("%v: %s; restore a backup", k, problem)
	}
	return corrupt("%v: %s; a repair rebuilds it from the records", k, problem)
}

// A part is a value that waits to be written.
type part struct {
	key  partKey
	data []byte
}

func checksummedPart(key partKey, contents []byte, size chunkSize) part {
	return part{key, appendChecksums(key.name(), contents, size)}
}

var le = binary.LittleEndian
