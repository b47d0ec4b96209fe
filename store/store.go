package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lcotdb/lcotdb/lcot"
)

// Options say how to open a Store. The zero value opens an existing file for
// writing, and does not wait for its lock.
type Options struct {
	ReadOnly    bool
	LockTimeout time.Duration

	// Create, if not nil, is called for the settings of a new database when there
	// is no file. Those that it leaves zero take their defaults.
	Create func() (Settings, error)

	// Accept, if not nil, may refuse a file by its settings before anything is
	// written to it.
	Accept func(Settings) error

	// BuildIndex, if not nil, replaces [index.Build].
	//
	// Deprecated: Leave it nil. Package query can search no other index.
	BuildIndex func(ctx context.Context, width int, vectors [][]uint16, residuals []float64, allocate func(size int) []byte) ([][]byte, error)

	// OpenIndex, if not nil, replaces [index.Open] in [Segment.Index].
	//
	// Deprecated: Leave it nil, and call [Segment.Tree].
	OpenIndex func(pieces [][]byte) (Index, error)
}

// A Store is an open database file. It is safe for concurrent use.
type Store struct {
	path     string
	options  Options
	settings Settings
	space    *lcot.Space
	created  bool
	limits   limits

	// writing is the writer's lock, a channel so that a context can end the wait.
	// Its holder owns the fields below it.
	writing     chan struct{}
	nextSegment uint64
	unmergeable map[uint64]int // segments in which a merge met damage, and their live records then
	isUnused    bool           // Open created the file, and no write has succeeded

	mu      sync.Mutex
	current *Snapshot // shared by readers until the next commit
	closed  atomic.Bool

	// These change only under both mu and writing.
	file         *file
	lostMetaPage bool // the last commit may be missing, so only Check and Repair work

	// A commit that must map the file anew locks these, to keep new readers out.
	longJobs sync.RWMutex // checks and backups, which hold it while they run
	pinGate  sync.RWMutex // callers of Pin, which only pass through
}

// Open opens the database at path.
func Open(path string, options Options) (*Store, error) {
	f, settings, created, err := openOrCreate(path, options)
	if err != nil {
		return nil, err
	}
	// A compaction must replace the file itself, wherever the process is by then.
	s, err := newStore(resolve(path), f, settings, options)
	if err == nil && options.Accept != nil {
		err = options.Accept(settings)
	}
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	s.created, s.isUnused, s.lostMetaPage = created, created, f.metaPages().mayHideCommit()
	if !options.ReadOnly {
		s.removeTemporaries()
		s.removeLeftovers()
	}
	return s, nil
}

func newStore(path string, f *file, settings Settings, options Options) (*Store, error) {
	space, err := lcot.NewSpace(settings.Config)
	if err != nil {
		return nil, corrupt("its settings are impossible (%v); restore a backup", err)
	}
	return &Store{
		path: path, options: options, settings: settings, space: space, limits: defaultLimits,
		writing: make(chan struct{}, 1), nextSegment: 1, unmergeable: make(map[uint64]int), file: f,
	}, nil
}

// removeTemporaries removes what a crash left beside the file, if it can: half a
// compaction, or the temporary name that the file was created under.
func (s *Store) removeTemporaries() {
	_ = os.Remove(temporaryName(s.path, compacting))
	if info, err := s.file.handle.Stat(); err == nil && mayHaveOtherNames(info) {
		removeTemporariesOf(s.path, temporariesIn(filepath.Dir(s.path)))
	}
}

// Settings returns the settings that the database was created with.
func (s *Store) Settings() Settings { return s.settings }

// Space returns the space in which records are embedded.
func (s *Store) Space() *lcot.Space { return s.space }

// Created reports whether Open made the file.
func (s *Store) Created() bool { return s.created }

// Close waits for a write, and for the reads of View, to end. A pinned Snapshot
// keeps the file open until it is released, but is not waited for.
func (s *Store) Close() error { return s.close(false) }

// Abandon is Close, but it also removes the file if Open created it and no write
// has succeeded since. It never removes another process's records.
func (s *Store) Abandon() error { return s.close(true) }

func (s *Store) close(removeUnused bool) error {
	if s.closed.Swap(true) {
		return nil
	}
	s.writing <- struct{}{}
	defer s.unlockWriting()
	s.mu.Lock()
	s.dropCurrent()
	s.mu.Unlock()
	if s.file.unmirrored {
		_ = s.file.mirror() // a precaution, as every commit is durable already
	}
	var err error
	if removeUnused && s.isUnused && s.file.isAt(s.path) {
		if !canRenameOpenFiles && s.file.pinned.Load() == 0 {
			return s.file.closeAndThen(s.path, func() error { return os.Remove(s.path) })
		}
		// The file loses its name while it is locked. A process that is waiting for
		// the lock then finds the name gone, and creates a file of its own.
		err = os.Remove(s.path)
	}
	if s.file.pinned.Load() > 0 {
		s.file.release()
		return err
	}
	return errors.Join(err, s.file.close())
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
