package store

import (
	"bytes"
	"fmt"
	"os"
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
	return writeHead(tx, manifestKey, c.manifest)
}

// commit makes a change durable. The caller holds writing.
func (s *Store) commit(c change) (err error) {
	defer catchFault(trapFaults(), &err)
	tx, err := s.file.bolt.Begin(true)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // does nothing after Commit
	if err := c.apply(tx); err != nil {
		return corrupt("bbolt refuses a write (%v); restore a backup", err)
	}
	// Growing the file costs a sync, so it grows by a little more than is needed.
	s.file.bolt.AllocSize = int(min(tx.Size()/32, 4<<20))

	if tx.Size()+c.growth(tx.Size(), s.file.pageSize()) < s.file.mapped(tx.Size()) {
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
	if err := tx.Commit(); err != nil {
		return fmt.Errorf("cannot write to %s (%w); if the disk is full, make room and try again", s.path, err)
	}
	return nil
}

// growth overestimates what the change adds to a file. The bucket of parts,
// which may be rewritten, is a small share of any large file.
func (c *change) growth(fileSize, pageSize int64) int64 {
	growth := 64*pageSize + fileSize/1024 + int64(len(c.manifest))
	for _, p := range c.write {
		growth += int64(len(p.data)) + 4*pageSize
	}
	return growth
}

// excludeReaders locks mu, for a commit that may have to map the file anew and
// would then wait for every reader. A pinned one might be waiting for it in turn.
func (s *Store) excludeReaders() error {
	for deadline := time.Now().Add(s.options.LockTimeout); ; time.Sleep(time.Millisecond) {
		s.mu.Lock()
		if s.pinned.Load() == 0 {
			s.dropCurrent()
			return nil
		}
		s.mu.Unlock()
		if time.Now().After(deadline) {
			return fmt.Errorf("%w: the file cannot grow while records are being iterated; write after the loop", ErrLocked)
		}
	}
}

// removeLeftovers drops what a crash or a failed write left unpublished. If that
// fails, as on a full disk, they only take up space until the next time.
func (s *Store) removeLeftovers() {
	_ = os.Remove(temporaryName(s.path, compacting))
	var leftovers [][]byte
	_ = s.file.bolt.View(func(tx *bbolt.Tx) error {
		segments, err := readHead(tx, manifestKey, decodeManifest)
		if err != nil {
			return err
		}
		published := make(map[string]bool)
		for _, segment := range segments {
			for _, key := range segment.parts() {
				published[string(key.name())] = true
			}
		}
		present := 0
		err = tx.Bucket(partsBucket).ForEachBucket(func(name []byte) error {
			if published[string(name)] {
				present++
			} else {
				leftovers = append(leftovers, bytes.Clone(name))
			}
			return nil
		})
		if present < requiredParts(segments) {
			leftovers = nil // one may be a published part whose name was damaged
		}
		return err
	})
	if len(leftovers) > 0 {
		_ = s.commit(change{remove: leftovers})
	}
}

func requiredParts(segments []segmentInfo) (count int) {
	for _, segment := range segments {
		count += 3 + segment.volumes
		if segment.hasDeadPart {
			count++
		}
	}
	return count
}
