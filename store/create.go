package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"unicode/utf8"

	"go.etcd.io/bbolt"

	"github.com/lcotdb/lcotdb/lcot"
)

// withDefaults writes every default out, so that a file outlives changes to them.
func withDefaults(s Settings) (Settings, error) {
	space, err := lcot.NewSpace(s.Config)
	if err != nil {
		return s, fmt.Errorf("%w: %w", ErrSettings, err)
	}
	s.Config, s.Unit = space.Config(), cmp.Or(s.Unit, lcot.Degrees)
	if unit := float64(s.Unit); unit < 0 || math.IsNaN(unit) || math.IsInf(unit, 0) {
		return s, fmt.Errorf("%w: the unit is %v; it must be the positive length of a full circle", ErrSettings, unit)
	}
	if len(s.Feature) > 1024 || !utf8.ValidString(s.Feature) {
		return s, fmt.Errorf("%w: the feature must be at most 1,024 bytes of UTF-8", ErrSettings)
	}
	return s, nil
}

// createDatabase makes an empty database at path, or fails with fs.ErrExist.
// A crash while bbolt sets a file up can leave it unusable, so the file gets its
// name only when it is whole.
func createDatabase(path string, settings Settings) error {
	return makeNewFile(path, func(temporary string) error {
		f, err := createFile(temporary, settings, 0o666)
		if err != nil {
			return err
		}
		return f.close()
	})
}

// createFile returns a new, empty database, open for writing.
func createFile(path string, settings Settings, mode fs.FileMode) (f *file, err error) {
	handle, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, fmt.Errorf("cannot create a file in %s: %w", filepath.Dir(path), errors.Unwrap(err))
	}
	defer func() {
		if err != nil {
			_ = os.Remove(path) // the first error is the one to report
			err = cannotWrite(err)
		}
	}()
	if err := handle.Close(); err != nil {
		return nil, err
	}
	if f, err = openBolt(path, true, mapReserve(0)); err != nil {
		return nil, err
	}
	f.bolt.AllocSize = 0
	err = f.update(func(tx *bbolt.Tx) error {
		for _, name := range [][]byte{headBucket, manifestBucket, partsBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return errors.Join(
			writeHead(tx, formatKey, le.AppendUint32(nil, Format)),
			writeHead(tx, settingsKey, encodeSettings(settings)),
			writeHead(tx, manifestKey, encodeManifest(nil)))
	})
	if err == nil {
		err = f.mirror() // which also lets the first write reuse the pages that bbolt began with
	}
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}
