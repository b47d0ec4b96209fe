package store

import (
	"bytes"
	"errors"
	"fmt"

	"go.etcd.io/bbolt"
)

// The head of a file is its format, its settings and its manifest.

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
	return readHead(tx, manifestKey, func(data []byte) ([]segmentInfo, error) {
		if expected := tx.Bucket(manifestBucket).Sequence(); expected != 0 && expected != fingerprint(data) {
			return nil, errMalformed
		}
		return decodeManifest(data)
	})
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
	stored, ok := splitChecksums(key, head.Get(key), oneChunk)
	if !ok || !stored.isIntact() {
		return value, corrupt("the entry for its %s fails its checksum; restore a backup", key)
	}
	if value, err = decode(stored.contents); err != nil {
		return value, corrupt("the entry for its %s cannot be read; restore a backup", key)
	}
	return value, nil
}

func writeHead(tx *bbolt.Tx, key, contents []byte) error {
	return bucketOf(tx, key).Put(key, appendChecksums(key, contents, oneChunk))
}

// writeManifest also brings the file to the present format, which the manifest is in.
func writeManifest(tx *bbolt.Tx, manifest []byte) error {
	format, err := readHead(tx, formatKey, decodeFormat)
	if err == nil && format < Format {
		err = writeHead(tx, formatKey, le.AppendUint32(nil, Format))
	}
	if err != nil {
		return err
	}
	return errors.Join(writeHead(tx, manifestKey, manifest), tx.Bucket(manifestBucket).SetSequence(fingerprint(manifest)))
}

// A free page may hold an earlier manifest under a good checksum, and one flipped bit
// in the number of a page could lead there. So the bucket's sequence, which bbolt
// keeps beside that number, is the fingerprint of its manifest. It is 0 in format 1.
func fingerprint(manifest []byte) uint64 { return 1<<32 | uint64(checksum(manifest)) }

func decodeFormat(data []byte) (uint32, error) {
	if len(data) != 4 || le.Uint32(data) == 0 {
		return 0, errMalformed
	}
	return le.Uint32(data), nil
}
