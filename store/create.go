package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"go.etcd.io/bbolt"
)

// A crash while bbolt sets a file up can leave it unusable. So a database is
// always made under a temporary name, and gets its real one when it is whole.

// createDatabase makes an empty database at path, or fails with fs.ErrExist.
func createDatabase(path string, settings Settings) error {
	temporary := temporaryName(path, rand.Text()[:8])
	f, err := createFile(temporary, settings, 0o666)
	if err != nil {
		return err
	}
	defer os.Remove(temporary)
	if err := f.close(); err != nil {
		return err
	}
	return moveToNewName(temporary, path)
}

func temporaryName(path, purpose string) string {
	name := filepath.Base(path)
	if len(name) > 200 { // most file systems allow 255 bytes
		name = fmt.Sprintf("%08x", checksum(nil, []byte(name)))
	}
	return filepath.Join(filepath.Dir(path), "."+name+".lcotdb-"+purpose)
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
		}
	}()
	if err := handle.Close(); err != nil {
		return nil, err
	}
	if f, err = openBolt(path, true, mapReserve(0), time.Now()); err != nil {
		return nil, err
	}
	f.bolt.AllocSize = 0
	err = f.bolt.Update(func(tx *bbolt.Tx) error {
		for _, name := range [][]byte{headBucket, partsBucket} {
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
		// With both headers ours, the loss of one cannot make this a foreign file.
		err = f.bolt.Update(func(*bbolt.Tx) error { return nil })
	}
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}

// moveToNewName gives a file a name that nothing has yet, durably. The caller
// removes the old name.
func moveToNewName(from, to string) error {
	err := os.Link(from, to)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		// Some file systems have no links, and so no way to do this in one step.
		if _, err = os.Lstat(to); err == nil {
			return fs.ErrExist
		}
		err = os.Rename(from, to)
	}
	if err != nil {
		return err
	}
	return syncFolder(filepath.Dir(to))
}

func syncFolder(path string) error {
	if runtime.GOOS == "windows" { // which cannot, and journals names itself
		return nil
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := folder.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}
