package store

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"go.etcd.io/bbolt"
)

// A change is one bbolt transaction.
type change struct {
	write    []part
	remove   [][]byte // names of parts
	manifest []byte   // nil leaves it as it is, and so publishes nothing
}

func (c *change) apply(tx *bbolt.Tx) error {
	parts := tx.Bucket(partsBucket)
	for _, p := range c.write {
		bucket, err := parts.CreateBucketIfNotExists(p.key.name())
		if err != nil {
			return err
		}
		if err := bucket.Put(partValueKey, p.data); err != nil {
			return err
		}
	}
	for _, name := range c.remove {
		if parts.Bucket(name) != nil {
			if err := parts.DeleteBucket(name); err != nil {
				return err
			}
		}
	}
	if c.manifest == nil {
		return nil
	}
	return writeManifest(tx, c.manifest)
}

// commit makes a change durable. The caller holds writing.
func (s *Store) commit(c change) (err error) {
	// Make sure that there is a current snapshot. A reader that had to begin one
	// during the commit could see the change before it is durable.
	if err := s.View(func(*Snapshot) error { return nil }); err != nil && !errors.Is(err, ErrClosed) {
		return err
	}
	tx, err := s.file.begin(true)
	if err != nil {
		return err
	}
	defer catchBoltPanic(trapFaults(), &err)
	defer func() { _ = tx.Rollback() }() // does nothing after a commit
	if err := c.apply(tx); err != nil {
		return corrupt("bbolt refuses a write (%v); restore a backup", err)
	}
	// Growing the file costs a sync, so it grows by a little more than is needed.
	s.file.bolt.AllocSize = int(min(tx.Size()/32, 4<<20))

	if tx.Size()+c.growth(tx.Size(), s.file.pageSize) < s.file.mapped(tx.Size()) {
		defer func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.dropCurrent()
		}()
	} else {
		if err := s.excludeReaders(); err != nil {
			return err
		}
		defer s.mu.Unlock()
	}
	if err := s.file.commit(tx); err != nil {
		return s.explainFailedCommit(err)
	}
	return nil
}

func (s *Store) explainFailedCommit(cause error) error {
	tx, err := s.file.begin(true)
	if err != nil {
		return fmt.Errorf("%w (%w)", err, cause)
	}
	_ = tx.Rollback() // fails only when repeated
	return cannotWrite(cause)
}

// growth overestimates what the change adds to a file. The bucket of parts,
// which may be rewritten, is a small share of any large file.
func (c *change) growth(fileSize, pageSize int64) int64 {
	growth := (64+2*int64(len(c.remove)))*pageSize + fileSize/1024 + int64(len(c.manifest))
	for _, p := range c.write {
		growth += int64(len(p.data)) + 4*pageSize
	}
	return growth
}

// excludeReaders locks mu, for a commit that may have to map the file anew and
// would then wait for every reader. It waits for the slow ones first, so as not
// to hold the rest up, and gives up on pinned ones, which may be waiting for it.
func (s *Store) excludeReaders() error {
	s.longJobs.Lock()
	defer s.longJobs.Unlock()
	// Overlapping loops over records might never all end at once, so hold new ones
	// back. Do that for only half of the wait, since a loop that is under way may
	// need to start another before it can end.
	s.pinGate.Lock()
	locked := s.lockUnpinned(s.options.LockTimeout / 2)
	s.pinGate.Unlock()
	if !locked && !s.lockUnpinned(s.options.LockTimeout/2) {
		if s.closed.Load() {
			return ErrClosed
		}
		return fmt.Errorf("%w: the file cannot grow or be replaced during a loop over records, or while a snapshot is open; "+
			"write after the loop, or close the snapshot", ErrLocked)
	}
	s.dropCurrent()
	return nil
}

// lockUnpinned locks mu at a moment when no snapshot is pinned, if one comes in time.
func (s *Store) lockUnpinned(wait time.Duration) bool {
	for deadline := time.Now().Add(wait); ; time.Sleep(time.Millisecond) {
		s.mu.Lock()
		if s.file.pinned.Load() == 0 {
			return true
		}
		s.mu.Unlock()
		if time.Now().After(deadline) || s.closed.Load() {
			return false
		}
	}
}

// removeLeftovers drops the parts that a crash or a failed write left unpublished.
// If that fails, as on a full disk, they only take up space until the next time.
func (s *Store) removeLeftovers() {
	if leftovers, err := s.leftovers(); err == nil && len(leftovers) > 0 && !s.lostMetaPage {
		_ = s.commit(change{remove: leftovers})
	}
}

func (s *Store) leftovers() (names [][]byte, err error) {
	snapshot, err := s.begin(readManifest)
	if err != nil {
		return nil, err
	}
	defer snapshot.release()
	defer catchBoltPanic(trapFaults(), &err)
	published := make(map[string]bool)
	for _, segment := range snapshot.segments {
		for _, key := range segment.parts() {
			if key.kind != deadPart || segment.hasDeadPart {
				published[string(key.name())] = true
			}
		}
	}
	present := 0
	err = snapshot.parts.ForEachBucket(func(name []byte) error {
		if published[string(name)] {
			present++
		} else {
			names = append(names, bytes.Clone(name))
		}
		return nil
	})
	if present < len(published) {
		return nil, err // a published part is missing, so a seeming leftover may be it, under a damaged name
	}
	return names, err
}
