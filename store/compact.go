package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// compacting marks the new file of a compaction. Only the holder of the lock
// makes one, so the next holder can remove what a crash left.
const compacting = "compact"

var canRenameOpenFiles = runtime.GOOS != "windows"

// Compact rewrites the database without its dead rows and free pages, and
// swaps the new file in. Readers go on meanwhile, and writers wait.
func (s *Store) Compact(ctx context.Context) error {
	if err := s.lockToChange(ctx); err != nil {
		return err
	}
	defer s.unlockWriting()
	temporary := temporaryName(s.path, compacting)
	_ = os.Remove(temporary) // if this mattered, creating it will say so
	copied, err := s.copyTo(ctx, temporary, (*Writer).copyByRegion)
	if err != nil {
		return err
	}
	s.nextSegment = max(s.nextSegment, copied.nextSegment)
	clear(s.unmergeable)
	switch {
	case !s.file.isAt(s.path):
		err = errors.Join(fmt.Errorf("%s was moved or replaced while open; open it again", s.path), copied.file.close())
	case canRenameOpenFiles:
		err = s.swapOpen(copied.file, temporary)
	default:
		err = s.swapClosed(copied.file, temporary)
	}
	if err != nil {
		_ = os.Remove(temporary)
		return err
	}
	return syncFolder(filepath.Dir(s.path))
}

// swapOpen holds the locks of both files while it renames. A process that waits
// for the old one's finds that it has lost its name, and tries again.
func (s *Store) swapOpen(fresh *file, temporary string) error {
	if err := os.Rename(temporary, s.path); err != nil {
		return errors.Join(err, fresh.close())
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dropCurrent()
	s.file.release()
	s.file = fresh
	return nil
}

// swapClosed is for Windows, which renames no open file. For the same reason
// the rename fails, harmlessly, if another process has the old file open.
func (s *Store) swapClosed(fresh *file, temporary string) error {
	if err := fresh.close(); err != nil {
		return err
	}
	if err := s.excludeReaders(); err != nil {
		return err
	}
	defer s.mu.Unlock()
	s.isUnused = false // another process may write while the file is closed
	err := s.file.closeAndThen(s.path, func() error { return os.Rename(temporary, s.path) })
	reopened, _, reopenErr := openFile(s.path, true, s.options.LockTimeout)
	if reopenErr != nil {
		s.closed.Store(true)
		return errors.Join(err, reopenErr)
	}
	s.file = reopened
	return err
}

// Backup writes the latest snapshot to a new file, which appears only when it
// is whole and durable. Reads and writes go on meanwhile.
func (s *Store) Backup(ctx context.Context, path string) error {
	err := fs.ErrExist
	if !exists(path) {
		err = makeNewFile(resolve(path), func(temporary string) error {
			copied, err := s.copyTo(ctx, temporary, (*Writer).copyInOrder)
			if err != nil {
				return err
			}
			return copied.Close()
		})
	}
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: %w; a backup overwrites nothing, so choose a new name", path, err)
	}
	return err
}

// copyTo returns a new database with the live records of the latest snapshot,
// and the permissions of this one. It verifies all that it copies.
func (s *Store) copyTo(ctx context.Context, path string, fill func(*Writer, []*Segment) error) (*Store, error) {
	s.longJobs.RLock()
	defer s.longJobs.RUnlock()
	source, err := s.acquire(false)
	if err != nil {
		return nil, err
	}
	defer source.release()
	info, err := source.file.handle.Stat()
	if err != nil {
		return nil, err
	}
	f, err := createFile(path, s.settings, 0o600)
	if err != nil {
		return nil, err
	}
	copyOwnership(f.handle, info)
	options := s.options
	options.ReadOnly = false
	copied, err := newStore(path, f, s.settings, options)
	if err == nil {
		copied.limits = s.limits
		_, err = copied.Write(ctx, func(w *Writer) error { return fill(w, source.segments) })
		copied.dropCurrent()
	}
	if err == nil {
		err = f.mirror()
	}
	if err != nil {
		return nil, errors.Join(err, f.close(), os.Remove(path))
	}
	return copied, nil
}
