package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bbolterrors "go.etcd.io/bbolt/errors"
)

var errInUse = fmt.Errorf("%w: it is open elsewhere, and a writer needs it alone; try again, or allow a longer wait", ErrLocked)

// openFile opens an existing database. Each try starts from the name, because
// the holder of the lock may remove the file, or replace it by compacting it.
func openFile(path string, writable bool, wait time.Duration) (*file, Settings, error) {
	for deadline := time.Now().Add(wait); ; {
		f, settings, err := tryOpenFile(path, writable)
		left := time.Until(deadline)
		if !errors.Is(err, ErrLocked) || left <= 0 {
			return f, settings, err
		}
		// At random, or two that wait could keep getting in each other's way.
		time.Sleep(min(left, 2*time.Millisecond+rand.N(20*time.Millisecond)))
	}
}

func tryOpenFile(path string, writable bool) (*file, Settings, error) {
	if !writable {
		return openInspected(path, false, false)
	}
	// bbolt may crash on a file that it opens for writing, so look at it first.
	f, _, err := openInspected(path, false, true)
	if err == nil {
		err = f.close()
	}
	if err != nil {
		return nil, Settings{}, err
	}
	return openInspected(path, true, true)
}

func openInspected(path string, writable, willWrite bool) (*file, Settings, error) {
	f, err := lockFile(path, writable)
	if err != nil {
		return nil, Settings{}, err
	}
	settings, err := f.inspect(willWrite)
	if err == nil && !f.isAt(path) {
		err = errInUse
	}
	if err != nil {
		return nil, Settings{}, errors.Join(err, f.close())
	}
	return f, settings, nil
}

func lockFile(path string, writable bool) (*file, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%w: it is a folder or a device; name a file", ErrNotDatabase)
	case info.Size() == 0:
		return nil, fmt.Errorf("%w: the file is empty; remove it to create a database there", ErrNotDatabase)
	}
	var reserve int64
	if writable {
		reserve = mapReserve(info.Size())
	}
	f, err := openBolt(path, writable, reserve)
	if err != nil {
		return nil, explainFailedOpen(path, info.Size(), err)
	}
	return f, nil
}

// explainFailedOpen calls a file damaged only if it can see the damage, since most
// of bbolt's errors have no type to tell them by.
func explainFailedOpen(path string, size int64, err error) error {
	var errno syscall.Errno
	switch {
	case errors.Is(err, bbolterrors.ErrTimeout):
		return errInUse
	case errors.As(err, &errno) && errno != syscall.ENOMEM:
		return err
	}
	pages, readErr := readMetaPagesOf(path, defaultPageSize)
	switch {
	case readErr != nil:
		return readErr
	case !pages[0].hasMagic() && !pages[1].hasMagic():
		return fmt.Errorf("%w: it has no database header; check the name", ErrNotDatabase)
	case size < 2*defaultPageSize:
		return corrupt("the file is cut short: it has only %d bytes; copy it again, or restore a backup", size)
	case !pages.newest().intact:
		return corrupt("both of its meta pages are unreadable (%v); restore a backup", err)
	case errno == syscall.ENOMEM || strconv.IntSize == 32 && size > 1<<30:
		return fmt.Errorf("the file's %d MiB do not fit in the address space of this process (%w); use a 64-bit program, or a higher limit", size>>20, err)
	}
	return fmt.Errorf("bbolt cannot open the file, though its meta page is sound: %w", err)
}

// checkStructure reports damage that would make the file unsafe for bbolt. No
// commit may run meanwhile.
func (f *file) checkStructure(scope pageScope) error {
	size, err := f.size()
	if err != nil {
		return err
	}
	newest := f.metaPages().newest()
	if !newest.intact {
		return errChanged
	}
	return checkPages(f.handle, size, f.pageSize, newest, scope)
}

// inspect refuses any file but a sound database of a known format.
func (f *file) inspect(willWrite bool) (settings Settings, err error) {
	// Another program's file may be huge, so it is told apart by its root alone.
	if err := f.checkStructure(rootPages); err != nil {
		return settings, err
	}
	scope := treePages
	if willWrite {
		scope = allPages
	}
	err = f.bolt.View(func(tx *bbolt.Tx) error {
		if tx.Bucket(headBucket) == nil && (tx.Bucket(manifestBucket) == nil || tx.Bucket(partsBucket) == nil) {
			return fmt.Errorf("%w: it is a bbolt file of some other program; check the name", ErrNotDatabase)
		}
		if err := f.checkStructure(scope); err != nil {
			return err
		}
		settings, _, err = readWholeHead(tx)
		return err
	})
	return settings, err
}
