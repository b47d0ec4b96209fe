package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"
)

// openOrCreate opens the database at path, or creates it if the options say to.
// Other processes may be creating it too, and abandoning it again, so it tries
// opening and creating alternately until one of them works.
func openOrCreate(path string, options Options) (f *file, settings Settings, created bool, err error) {
	for range 100 { // a name that exists and yet cannot be opened must not hold us for ever
		f, settings, err = openFile(path, !options.ReadOnly, options.LockTimeout)
		if !errors.Is(err, fs.ErrNotExist) || options.Create == nil || options.ReadOnly {
			return f, settings, false, err
		}
		if settings, err = options.Create(); err == nil {
			settings, err = withDefaults(settings)
		}
		if err == nil {
			f, err = createDatabase(resolve(path), settings, options)
		}
		if !errors.Is(err, fs.ErrExist) {
			break
		}
	}
	return f, settings, err == nil, err
}

// createDatabase makes an empty database at path, or fails with fs.ErrExist if
// another process got there first. A crash while bbolt sets a file up can leave it
// unusable, so the file gets its name only when it is whole. It is locked by then,
// so that nobody else can write to a file that Abandon may remove.
func createDatabase(path string, settings Settings, options Options) (f *file, err error) {
	err = makeNewFile(path, func(temporary string) (err error) {
		if f, err = createFile(temporary, settings, 0o666); err == nil && !canRenameOpenFiles {
			err = f.close()
		}
		return err
	})
	switch {
	case canRenameOpenFiles && err != nil && f != nil:
		return nil, errors.Join(err, f.close())
	case canRenameOpenFiles || err != nil:
		return f, err
	}
	// On Windows the lock had to be let go, so see whether the file is still as it was.
	reopened, _, err := openFile(path, true, options.LockTimeout)
	if err == nil && reopened.transaction.Load() != f.transaction.Load() {
		return nil, errors.Join(fs.ErrExist, reopened.close())
	}
	return reopened, lostRace(err)
}

// lostRace turns fs.ErrNotExist, about a file that we have just made, into fs.ErrExist.
// Only another creator of the same name removes such a file, so we must start again.
func lostRace(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fs.ErrExist
	}
	return err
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
		return nil, lostRace(err)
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
