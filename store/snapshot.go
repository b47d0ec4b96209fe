package store

import (
	"fmt"
	"sync"
	"sync/atomic"

	"go.etcd.io/bbolt"

	"github.com/lcotdb/lcotdb/lcot"
)

// A Snapshot is the database as one commit left it. It is safe for concurrent
// use, and it and all that it lends are valid until its View or Pin ends.
//
// All readers between two commits share one Snapshot, so a search pays for no
// transaction and looks no part up.
type Snapshot struct {
	store    *Store
	file     *file
	segments []*Segment
	users    atomic.Int64

	mu    sync.Mutex // a bbolt transaction is for one goroutine at a time
	tx    *bbolt.Tx
	parts *bbolt.Bucket
}

// View calls read with the latest Snapshot. It must return soon, without
// calling the Store.
func (s *Store) View(read func(*Snapshot) error) error {
	snapshot, err := s.acquire(false)
	if err != nil {
		return err
	}
	defer snapshot.release()
	return snapshot.Read(read)
}

// Pin returns the latest Snapshot, for a reader that may take any time and may
// call the Store. It reads through [Snapshot.Read], and calls release once.
func (s *Store) Pin() (snapshot *Snapshot, release func(), err error) {
	s.pinGate.RLock()
	defer s.pinGate.RUnlock()
	if snapshot, err = s.acquire(true); err != nil {
		return nil, nil, err
	}
	return snapshot, func() { snapshot.release(); snapshot.file.pinned.Add(-1) }, nil
}

func (s *Store) acquire(pin bool) (*Snapshot, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed.Load() {
		return nil, ErrClosed
	}
	if s.current == nil {
		if s.lostMetaPage {
			return nil, errLostMetaPage
		}
		snapshot, err := s.begin(readManifest)
		if err != nil {
			return nil, err
		}
		s.current = snapshot
	}
	s.current.users.Add(1)
	if pin {
		s.file.pinned.Add(1)
	}
	return s.current, nil
}

// begin returns a Snapshot of some segments, with one user.
func (s *Store) begin(segments func(*bbolt.Tx) ([]segmentInfo, error)) (_ *Snapshot, err error) {
	tx, err := s.file.begin(false)
	if err != nil {
		return nil, err
	}
	snapshot := &Snapshot{store: s, file: s.file, tx: tx}
	snapshot.users.Store(1)
	s.file.users.Add(1)
	defer func() {
		if err != nil {
			snapshot.release()
		}
	}()
	defer catchBoltPanic(trapFaults(), &err)
	infos, err := segments(tx)
	snapshot.parts = tx.Bucket(partsBucket)
	for _, info := range infos {
		snapshot.segments = append(snapshot.segments, &Segment{segmentInfo: info, snapshot: snapshot})
	}
	return snapshot, err
}

// dropCurrent makes the next reader see the latest commit. The caller holds mu.
func (s *Store) dropCurrent() {
	if s.current != nil {
		s.current.release()
		s.current = nil
	}
}

func (s *Snapshot) release() {
	if s.users.Add(-1) == 0 {
		_ = s.tx.Rollback() // fails only when repeated
		s.file.release()
	}
}

// Read calls read on this goroutine, and turns the damage that it meets into
// ErrCorrupt. It fails once the Store is closed.
func (s *Snapshot) Read(read func(*Snapshot) error) (err error) {
	if s.store.closed.Load() {
		return ErrClosed
	}
	defer catchFault(trapFaults(), &err)
	return read(s)
}

// Space returns the space in which the records are embedded.
func (s *Snapshot) Space() *lcot.Space { return s.store.space }

// Segments returns the segments, largest first, in a slice that is not the
// caller's to change. No two have a live record of the same ID.
func (s *Snapshot) Segments() []*Segment { return s.segments }

// Len returns the number of records.
func (s *Snapshot) Len() (records int) {
	for _, segment := range s.segments {
		records += segment.live()
	}
	return records
}

// Format returns the version of the file's format.
func (s *Snapshot) Format() (_ int, err error) {
	defer catchBoltPanic(trapFaults(), &err)
	s.mu.Lock()
	defer s.mu.Unlock()
	format, err := readHead(s.tx, formatKey, decodeFormat)
	return int(format), err
}

// FileSize returns the present size of the file, in bytes.
func (s *Snapshot) FileSize() (int64, error) { return s.file.size() }

// part returns a part as it is stored.
func (s *Snapshot) part(key partKey) (_ []byte, err error) {
	defer catchBoltPanic(trapFaults(), &err)
	s.mu.Lock()
	defer s.mu.Unlock()
	if bucket := s.parts.Bucket(key.name()); bucket != nil {
		if data := bucket.Get(partValueKey); len(data) >= checksumBytes {
			return data, nil
		}
	}
	return nil, key.damage("it is missing")
}

// Find returns the segment and row of a record. Its error wraps ErrNotFound if
// there is none.
func (s *Snapshot) Find(id string) (*Segment, int, error) {
	i, row, err := s.find(id)
	switch {
	case err != nil:
		return nil, 0, err
	case i < 0:
		return nil, 0, fmt.Errorf("%w: %q", ErrNotFound, id)
	}
	return s.segments[i], row, nil
}

// find returns the position of a record's segment, or -1 if there is no such record.
func (s *Snapshot) find(id string) (i, row int, err error) {
	key := []byte(id)
	for i, segment := range s.segments {
		if err := segment.Load(); err != nil {
			return 0, 0, err
		}
		if row := segment.idIndex.search(key); segment.idIndex.holds(row, key) && !segment.IsDead(row) {
			return i, row, nil
		}
	}
	return -1, 0, nil
}
