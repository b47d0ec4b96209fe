package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/bits"
	"os"
	"runtime"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bbolterrors "go.etcd.io/bbolt/errors"
)

// A file is an open, locked bbolt file. It closes when its last user lets go,
// which after a compaction may be a reader of the file that was replaced.
type file struct {
	bolt     *bbolt.DB
	handle   *os.File
	reserved int64 // bytes mapped, at least

	users    atomic.Int64
	closed   chan struct{}
	closeErr error
}

func (f *file) release() {
	if f.users.Add(-1) == 0 {
		f.closeErr = f.bolt.Close()
		close(f.closed)
	}
}

// close lets go, and waits for the other users to.
func (f *file) close() error {
	f.release()
	<-f.closed
	return f.closeErr
}

func (f *file) pageSize() int64 { return int64(f.bolt.Info().PageSize) }

// mapped returns a size that the map has at least, when it holds used bytes.
// bbolt doubles it up to a gigabyte, and then adds a gigabyte at a time.
func (f *file) mapped(used int64) int64 {
	const gigabyte = 1 << 30
	if used > gigabyte {
		return max(f.reserved, (used+gigabyte-1)&^(gigabyte-1))
	}
	return max(f.reserved, 1<<bits.Len64(uint64(used-1)))
}

// isAt reports whether path still names f.
func (f *file) isAt(path string) bool {
	mine, err := f.handle.Stat()
	there, errThere := os.Stat(path)
	return err == nil && errThere == nil && os.SameFile(mine, there)
}

// A fileHead is what inspect learns.
type fileHead struct {
	settings Settings

	// One of bbolt's two headers is damaged. If it was the newer one, the file
	// reads as it was one commit earlier.
	lostHeader bool
}

// openFile opens an existing database. bbolt may write to, or crash on, a file
// that it opens for writing, so every file is first inspected read-only.
func openFile(path string, writable bool, wait time.Duration) (*file, fileHead, error) {
	deadline := time.Now().Add(wait)
	for {
		f, err := lockFile(path, false, deadline)
		if err != nil {
			return nil, fileHead{}, err
		}
		head, err := f.inspect()
		if err != nil {
			return nil, head, errors.Join(err, f.close())
		}
		inspected, err := f.handle.Stat()
		if err == nil && writable {
			if err = f.close(); err == nil {
				f, err = lockFile(path, true, deadline)
			}
		}
		if err != nil {
			return nil, head, err
		}
		// While this process waited for the lock, the holder may have compacted the
		// file, which replaces it, or removed it.
		if locked, err := f.handle.Stat(); err == nil && os.SameFile(inspected, locked) && f.isAt(path) {
			return f, head, nil
		}
		if err := f.close(); err != nil {
			return nil, head, err
		}
	}
}

func lockFile(path string, writable bool, deadline time.Time) (*file, error) {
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
	f, err := openBolt(path, writable, reserve, deadline)
	var errno syscall.Errno
	switch {
	case err == nil || errors.As(err, &errno):
		return f, err
	case errors.Is(err, bbolterrors.ErrTimeout):
		return nil, fmt.Errorf("%w: another process has it open, and a writer needs it alone; try again, or allow a longer wait", ErrLocked)
	case errors.Is(err, bbolterrors.ErrInvalid):
		return nil, fmt.Errorf("%w: it has no database header; check the name", ErrNotDatabase)
	}
	return nil, corrupt("the file is cut short or its header is unreadable (%v); restore a backup", err)
}

// mapReserve returns how much address space a writer maps. To map more, bbolt
// must wait for every reader, so it is best never to need to. Windows grows the
// file to the size of its map.
func mapReserve(fileSize int64) int64 {
	switch {
	case runtime.GOOS == "windows":
		return 8 << 20
	case strconv.IntSize == 32:
		return 64 << 20
	}
	return 16<<30 + 3*fileSize
}

func openBolt(path string, writable bool, reserve int64, deadline time.Time) (*file, error) {
	f := &file{reserved: reserve, closed: make(chan struct{})}
	f.users.Store(1)
	var err error
	f.bolt, err = bbolt.Open(path, 0, &bbolt.Options{
		ReadOnly:        !writable,
		Timeout:         max(time.Until(deadline), time.Nanosecond), // zero would wait for ever
		InitialMmapSize: int(min(reserve, math.MaxInt)),
		NoStatistics:    true,
		// A stored freelist has no checksum, and a wrong one would hand out pages
		// that are in use. Our B-tree is small, so finding the free pages is quick.
		NoFreelistSync: true,
		FreelistType:   bbolt.FreelistMapType,
		PageSize:       4096,
		OpenFile: func(name string, flag int, mode fs.FileMode) (_ *os.File, err error) {
			f.handle, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
			return f.handle, err
		},
	})
	if reserve > 0 && errors.Is(err, syscall.ENOMEM) { // address space is limited
		return openBolt(path, writable, 0, deadline)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// checkStructure reports whether a header is damaged, and any damage that would
// make the file unsafe for bbolt. No commit may run meanwhile.
func (f *file) checkStructure() (meta metaPage, lostHeader bool, err error) {
	info, err := f.handle.Stat()
	if err != nil {
		return meta, false, err
	}
	metas := readMetaPages(f.handle, f.pageSize())
	meta = newest(metas)
	return meta, !metas[0].intact || !metas[1].intact, checkPages(f.handle, info.Size(), f.pageSize(), meta)
}

func (f *file) inspect() (head fileHead, err error) {
	meta, lostHeader, err := f.checkStructure()
	if err != nil {
		return head, err
	}
	head.lostHeader = lostHeader
	err = f.bolt.View(func(tx *bbolt.Tx) error {
		format, err := readHead(tx, formatKey, decodeFormat)
		switch {
		case err != nil:
			return err
		case format > Format:
			return fmt.Errorf("%w: it has version %d, and this program reads up to %d; upgrade lcotdb", ErrNewerFormat, format, Format)
		case tx.Bucket(partsBucket) == nil:
			return corrupt("its bucket of parts is missing; restore a backup")
		case meta.freelist != noFreelist && !f.hasPlausibleFreelist(meta):
			return corrupt("bbolt's freelist is malformed; restore a backup")
		}
		head.settings, err = readHead(tx, settingsKey, decodeSettings)
		return err
	})
	return head, err
}

// hasPlausibleFreelist is for files that bbolt's own tools have written to.
func (f *file) hasPlausibleFreelist(meta metaPage) bool {
	const freelistPageFlag = 0x10
	header := viewPage(f.handle, int64(meta.freelist)*f.pageSize(), pageHeaderBytes).start
	return meta.freelist < meta.pages && header != nil &&
		native.Uint64(header) == meta.freelist && native.Uint16(header[8:]) == freelistPageFlag
}
