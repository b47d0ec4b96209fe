package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"sync"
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
	pageSize int64
	reserved int64 // bytes mapped, at least

	transaction atomic.Uint64 // the number of the latest commit
	unmirrored  bool          // that commit was this handle's, and only one meta page has it

	verified sync.Map // from partKey to []atomic.Bool; see verifiedChunks

	users    atomic.Int64
	pinned   atomic.Int64 // snapshots whose release is up to the caller's code
	closed   chan struct{}
	closeErr error
}

const defaultPageSize = 4096

// openBolt opens a file that exists. It does not wait for the lock.
func openBolt(path string, writable bool, reserve int64) (*file, error) {
	f := &file{reserved: reserve, closed: make(chan struct{})}
	f.users.Store(1)
	var err error
	f.bolt, err = bbolt.Open(path, 0, &bbolt.Options{
		ReadOnly:        !writable,
		Timeout:         time.Nanosecond, // zero would wait for ever
		InitialMmapSize: int(min(reserve, math.MaxInt)),
		NoStatistics:    true,
		// A stored freelist has no checksum, and a wrong one would hand out pages
		// that are in use. Our B-tree is small, so finding the free pages is quick.
		NoFreelistSync: true,
		FreelistType:   bbolt.FreelistMapType,
		PageSize:       defaultPageSize,
		OpenFile: func(name string, flag int, mode fs.FileMode) (_ *os.File, err error) {
			f.handle, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
			return f.handle, err
		},
	})
	switch {
	case errors.Is(err, syscall.ENOMEM) && reserve > smallReserve:
		return openBolt(path, writable, smallReserve)
	case errors.Is(err, syscall.ENOMEM) && reserve > 0:
		return openBolt(path, writable, 0)
	case err != nil:
		return nil, err
	}
	f.pageSize = int64(f.bolt.Info().PageSize)
	f.transaction.Store(f.metaPages().newest().transaction)
	return f, nil
}

func (f *file) metaPages() metaPages { return readMetaPages(f.handle, f.pageSize) }

// verifiedChunks returns a flag for each chunk of a part of an index. Such a part
// never changes, so the flags outlive commits, and a chunk is verified once for each open.
func (f *file) verifiedChunks(key partKey, chunks int) []atomic.Bool {
	flags, ok := f.verified.Load(key)
	if !ok {
		flags, _ = f.verified.LoadOrStore(key, make([]atomic.Bool, chunks))
	}
	return flags.([]atomic.Bool)
}

func (f *file) size() (int64, error) { return f.handle.Seek(0, io.SeekEnd) }

// isAt reports whether path still names f.
func (f *file) isAt(path string) bool {
	mine, err := f.handle.Stat()
	there, errThere := os.Stat(path)
	return err == nil && errThere == nil && os.SameFile(mine, there)
}

var errUnmapped = errors.New("the database has outgrown the address space of this process, and the last write was not made; " +
	"open it again to read it, and write with a 64-bit program or a higher limit")

// begin starts a transaction, if the file is as this handle left it. bbolt reads
// its meta pages with locks held, and so could not survive finding them gone.
//
// This also ends writing after a commit that failed with its meta page in place,
// when neither the disk nor bbolt's list of free pages can be relied on.
func (f *file) begin(writable bool) (*bbolt.Tx, error) {
	known := f.transaction.Load()
	newest := f.metaPages().newest()
	size, err := f.size()
	if err != nil {
		return nil, err
	}
	beingCommitted := !writable && newest.transaction == known+1
	if !newest.intact || newest.pages > uint64(size/f.pageSize) || newest.transaction != known && !beingCommitted {
		return nil, errChanged
	}
	tx, err := f.bolt.Begin(writable)
	if errors.Is(err, bbolterrors.ErrInvalidMapping) {
		return nil, errUnmapped
	}
	return tx, err
}

// update runs a transaction that no reader can be in the way of.
func (f *file) update(apply func(*bbolt.Tx) error) error {
	tx, err := f.begin(true)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // does nothing after a commit
	if err := apply(tx); err != nil {
		return err
	}
	return f.commit(tx)
}

func (f *file) commit(tx *bbolt.Tx) error {
	err := tx.Commit()
	if err == nil {
		f.transaction.Add(1)
		f.unmirrored = true
	}
	return err
}

// mirror puts the latest commit in both meta pages, so that damage to one loses
// nothing. It is an empty commit, which takes no space.
func (f *file) mirror() error {
	err := f.update(func(*bbolt.Tx) error { return nil })
	f.unmirrored = err != nil
	return err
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

// closeAndThen is for Windows, where a file must be closed to be replaced or removed.
// It closes f and calls act, unless another process has committed to the file
// meanwhile. The time of modification could not tell, since Windows may set it as
// late as when the writer's handle closes.
func (f *file) closeAndThen(path string, act func() error) error {
	if err := f.close(); err != nil {
		return err
	}
	afterClose()
	pages, err := readMetaPagesOf(path, f.pageSize)
	if err != nil {
		return err
	}
	if newest := pages.newest(); !newest.intact || newest.transaction != f.transaction.Load() {
		return fmt.Errorf("%w: another process has just written to it; try again", ErrLocked)
	}
	return act()
}

// afterClose is where a test plays the other process.
var afterClose = func() {}
