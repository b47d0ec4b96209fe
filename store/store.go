package store

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/bbolt"

	"github.com/lcotdb/lcotdb/lcot"
)

// An Index is a segment's searchable vectors, as package index provides them.
// A slot is a row's position in it; Row and Slot return -1 for damage.
type Index interface {
	Len() int
	Width() int
	Row(slot int) int
	Slot(row int) int
	AppendVector(dst []uint16, slot int) []uint16
	Radius(slot int) float64
	Verify(ctx context.Context) error
}

// Options say how to open a Store.
type Options struct {
	ReadOnly    bool
	LockTimeout time.Duration

	// Create, if not nil, is called for the settings of a new database when there
	// is no file.
	Create func() (Settings, error)

	// BuildIndex makes the bytes that OpenIndex views. A radius is an embedding's
	// residual, in steps of the space.
	BuildIndex func(ctx context.Context, width int, vectors [][]uint16, radii []float64) ([]byte, error)
	OpenIndex  func(data []byte) (Index, error)
}

// A Store is an open database file. It is safe for concurrent use.
type Store struct {
	path     string
	options  Options
	settings Settings
	space    *lcot.Space
	created  bool
	limits   limits

	// Whoever holds the one token of writing owns the fields below it.
	writing     chan struct{}
	nextSegment uint64
	verified    map[uint64]bool // segments whose ID index passed its checksum
	lostHeader  bool

	mu      sync.Mutex
	file    *file     // changes only under both mu and writing
	current *Snapshot // shared by readers until the next commit
	closed  atomic.Bool
	pinned  atomic.Int64 // snapshots whose release is up to the caller's code
}

// Open opens the database at path.
func Open(path string, options Options) (*Store, error) {
	created := false
	f, head, err := openFile(path, !options.ReadOnly, options.LockTimeout)
	if errors.Is(err, fs.ErrNotExist) && options.Create != nil && !options.ReadOnly {
		var settings Settings
		if settings, err = options.Create(); err != nil {
			return nil, err
		}
		// Another process may be creating it too; then its file is as good.
		if err = createDatabase(path, settings); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
		created = err == nil
		f, head, err = openFile(path, true, options.LockTimeout)
	}
	if err != nil {
		return nil, err
	}
	s, err := newStore(path, f, head, options)
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	s.created = created
	if !options.ReadOnly && !head.lostHeader {
		s.removeLeftovers()
	}
	return s, nil
}

func newStore(path string, f *file, head fileHead, options Options) (*Store, error) {
	space, err := lcot.NewSpace(head.settings.Config)
	if err != nil {
		return nil, corrupt("its settings are impossible (%v); restore a backup", err)
	}
	// A compaction must replace the file itself, wherever the process is by then.
	if path, err = filepath.Abs(path); err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	if err != nil {
		return nil, err
	}
	s := &Store{
		path: path, options: options, settings: head.settings, space: space, limits: defaultLimits,
		writing: make(chan struct{}, 1), nextSegment: 1, verified: make(map[uint64]bool), lostHeader: head.lostHeader,
		file: f,
	}
	return s, f.bolt.View(func(tx *bbolt.Tx) error {
		_, err := readHead(tx, manifestKey, decodeManifest)
		return err
	})
}

// Settings returns the settings that the database was created with.
func (s *Store) Settings() Settings { return s.settings }

// Space returns the space in which records are embedded.
func (s *Store) Space() *lcot.Space { return s.space }

// Created reports whether Open made the file.
func (s *Store) Created() bool { return s.created }

// Close waits for a write, and for the reads of View, to end. A pinned Snapshot
// keeps the file open until it is released, but is not waited for.
func (s *Store) Close() error {
	if s.closed.Swap(true) {
		return nil
	}
	s.writing <- struct{}{}
	defer s.unlockWriting()
	s.mu.Lock()
	s.dropCurrent()
	s.mu.Unlock()
	if s.pinned.Load() > 0 {
		s.file.release()
		return nil
	}
	return s.file.close()
}

func (s *Store) lockWriting(ctx context.Context) error {
	select {
	case s.writing <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := s.interruption(ctx); err != nil {
		s.unlockWriting()
		return err
	}
	return nil
}

func (s *Store) unlockWriting() { <-s.writing }

// interruption returns the reason, if any, to give up a long job.
func (s *Store) interruption(ctx context.Context) error {
	if s.closed.Load() {
		return ErrClosed
	}
	return ctx.Err()
}
