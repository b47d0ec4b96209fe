package store

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"go.etcd.io/bbolt"
)

// UseSmallLimits makes databases that are opened during a test split, stage and
// merge after hundreds of records, and not a million.
func UseSmallLimits(tb testing.TB) {
	replace(tb, &defaultLimits, limits{segmentCost: 200 << 10, blockBytes: 8 << 10, stageBytes: 32 << 10, editBytes: 32 << 10, jobRecords: 16})
}

// ForgetMapReserve makes databases that are opened during a test behave as they
// do where address space is short.
func ForgetMapReserve(tb testing.TB) { replace(tb, &mapReserve, func(int64) int64 { return 0 }) }

// RenameOnlyClosedFiles makes compactions during a test work as they do on Windows.
func RenameOnlyClosedFiles(tb testing.TB) { replace(tb, &canRenameOpenFiles, false) }

func replace[T any](tb testing.TB, variable *T, value T) {
	usual := *variable
	*variable = value
	tb.Cleanup(func() { *variable = usual })
}

// Unpublished returns how many parts of a file no segment owns.
func Unpublished(path string) (int, error) {
	s, err := Open(path, Options{ReadOnly: true})
	if err != nil {
		return 0, err
	}
	defer s.Close()
	names, err := s.leftovers()
	return len(names), err
}

// EditBolt changes a file as bbolt's own tools would, which leave a freelist in it.
func EditBolt(tb testing.TB, path string, edit func(*bbolt.Tx) error) {
	tb.Helper()
	db, err := bbolt.Open(path, 0o600, nil)
	if err != nil {
		tb.Fatal(err)
	}
	defer db.Close()
	if err := db.Update(edit); err != nil {
		tb.Fatal(err)
	}
}

// SetFormat gives a file another version, under a valid checksum.
func SetFormat(tb testing.TB, path string, format uint32) {
	EditBolt(tb, path, func(tx *bbolt.Tx) error { return writeHead(tx, formatKey, le.AppendUint32(nil, format)) })
}

// EditPart changes the first part of a kind in the largest segment, or removes it
// if edit returns nil. With fixChecksum, its checksum is valid afterwards.
func EditPart(tb testing.TB, path string, kind byte, fixChecksum bool, edit func(contents []byte) []byte) {
	EditBolt(tb, path, func(tx *bbolt.Tx) error {
		segments, err := readManifest(tx)
		if err != nil {
			return err
		}
		key := segments[0].key(partKind(kind))
		stored := tx.Bucket(partsBucket).Bucket(key.name()).Get(partValueKey)
		end, chunks := len(stored), segments[0].chunksOf(key.kind)
		if key.kind != recordsPart {
			whole, _ := splitChecksums(key.name(), stored, chunks)
			end = len(whole.contents)
		}
		switch edited := edit(bytes.Clone(stored[:end])); {
		case edited == nil:
			return (&change{remove: [][]byte{key.name()}}).apply(tx)
		case fixChecksum:
			return (&change{write: []part{checksummedPart(key, edited, chunks)}}).apply(tx)
		default:
			return (&change{write: []part{{key, slices.Concat(edited, stored[end:])}}}).apply(tx)
		}
	})
}

// qemu-user keeps a record of every page that was ever mapped, so thousands of
// reserves of 16 GiB would exhaust the machine's memory.
func init() {
	if os.Getenv("LCOTDB_TEST_EMULATED") != "" {
		mapReserve = func(int64) int64 { return 64 << 20 }
	}
}

// EditValue changes the one value of a bucket, which is named by its path from the top.
func EditValue(tb testing.TB, path string, buckets []string, edit func(value []byte) []byte) {
	EditBolt(tb, path, func(tx *bbolt.Tx) error {
		bucket := tx.Bucket([]byte(buckets[0]))
		for _, name := range buckets[1:] {
			bucket = bucket.Bucket([]byte(name))
		}
		key, value := bucket.Cursor().First()
		return bucket.Put(key, edit(value))
	})
}

// Intrude has a function run at the moment when Windows leaves a file unlocked.
func Intrude(tb testing.TB, intruder func()) { replace(tb, &afterClose, intruder) }
