package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/lcotdb/lcotdb/lcot"
)

// maxRecordProblems is how many damaged records of a segment Check names.
const maxRecordProblems = 20

// Check reads the whole database, and returns every problem that it finds,
// joined. It waits for a write in progress, but holds up no later one.
func (s *Store) Check(ctx context.Context) error {
	if err := s.lockWriting(ctx); err != nil {
		return err
	}
	s.longJobs.RLock()
	defer s.longJobs.RUnlock()
	problems := []error{s.file.metaPages().problem()}
	snapshot, err := s.beginChecked()
	s.unlockWriting()
	if err != nil {
		return err
	}
	defer snapshot.release()
	for _, segment := range snapshot.segments {
		problems = append(problems, snapshot.Read(func(*Snapshot) error {
			indexProblem, recordProblems := segment.check(ctx)
			return errors.Join(indexProblem, recordProblems)
		}))
		if err := s.interruption(ctx); err != nil {
			return err
		}
	}
	if err := errors.Join(problems...); err != nil {
		return err
	}
	return snapshot.Read((*Snapshot).checkUniqueIDs)
}

// beginChecked verifies again all that Open did, and returns a Snapshot that has
// looked nothing up yet. The caller holds writing.
func (s *Store) beginChecked() (*Snapshot, error) {
	if err := s.file.checkStructure(allPages); err != nil {
		return nil, err
	}
	return s.begin(func(tx *bbolt.Tx) ([]segmentInfo, error) {
		_, segments, err := readWholeHead(tx)
		return segments, err
	})
}

func (s *Snapshot) checkUniqueIDs() error {
	cursor, err := s.Cursor(nil)
	if err != nil {
		return err
	}
	var previous []byte
	for segment, row := cursor.Next(); segment != nil; segment, row = cursor.Next() {
		if bytes.Equal(segment.ID(row), previous) {
			return corrupt("the record %.80q is stored twice; put it again or delete it", previous)
		}
		previous = segment.ID(row)
	}
	return nil
}

// check returns damage to the indexes, which a repair fixes, apart from damage
// to the records, which it cannot.
func (s *Segment) check(ctx context.Context) (indexProblem, recordProblems error) {
	s.readAhead(idIndexPart, treePart, metaIndexPart, recordsPart)
	if err := s.loadRecords(); err != nil {
		return nil, err
	}
	if err := s.verify(idIndexPart); err != nil {
		return err, nil
	}
	if err := s.Load(); err != nil {
		return err, nil
	}
	c := segmentChecker{Segment: s}
	if c.indexProblem = s.checkIndex(ctx); c.indexProblem == nil {
		c.vectors, c.indexProblem = s.Index()
	}
	dead := 0
	for row := range s.rows {
		if row%1024 == 0 {
			if err := s.snapshot.store.interruption(ctx); err != nil {
				return nil, err
			}
		}
		if s.IsDead(row) {
			dead++
		} else {
			c.checkRow(row)
		}
	}
	if c.damagedRecords > 0 && s.idIndexMisleads() {
		return s.key(idIndexPart).damage("it does not lead to the records"), nil
	}
	if dead != s.dead {
		c.recordProblems = append(c.recordProblems, s.key(deadPart).damage("it disagrees with the manifest"))
	}
	if c.indexProblem == nil && c.damagedRecords == 0 && c.terms != s.liveListings(c.vectors) {
		c.indexProblem = s.key(metaIndexPart).damage("it lists metadata that no record has")
	}
	if more := c.damagedRecords - maxRecordProblems; more > 0 {
		c.recordProblems = append(c.recordProblems, s.key(recordsPart).damage(fmt.Sprintf("%d more are damaged", more)))
	}
	return c.indexProblem, errors.Join(c.recordProblems...)
}

// idIndexMisleads reports whether records only seem damaged: the record blocks are
// whole, and the ID index is not the one that they give.
func (s *Segment) idIndexMisleads() bool {
	stored, _ := s.part(s.key(idIndexPart))
	scanned, err := s.scanRecords()
	return err == nil && int(le.Uint32(scanned)) == s.rows && !bytes.Equal(scanned, stored.contents)
}

// checkIndex checks each of the three indexes by itself.
func (s *Segment) checkIndex(ctx context.Context) error {
	if err := s.verify(treePart, metaIndexPart); err != nil {
		return err
	}
	if !s.idIndex.isSorted() {
		return s.key(idIndexPart).damage("it is out of order")
	}
	if metaIndex, err := s.loadMetaIndex(); err != nil {
		return err
	} else if !metaIndex.isSorted() || !listsFillTail(metaIndex) {
		return s.key(metaIndexPart).damage("it is out of order")
	}
	index, err := s.Index()
	if err != nil {
		return err
	}
	if err := index.Verify(ctx); err != nil && ctx.Err() == nil {
		return s.IndexDamage(err.Error())
	}
	return ctx.Err()
}

// A segmentChecker compares a segment's records with its index.
type segmentChecker struct {
	*Segment
	vectors        Index
	indexProblem   error
	recordProblems []error
	damagedRecords int
	terms          int

	embedding lcot.Embedding
	vector    []uint16
	term      []byte
}

func (c *segmentChecker) checkRow(row int) {
	r, err := c.decode(row, wantMeta|wantMeasure)
	if err == nil {
		err = c.snapshot.Space().EmbedInto(&c.embedding, r.measure)
	}
	switch {
	case err != nil:
		if c.damagedRecords++; c.damagedRecords <= maxRecordProblems {
			c.recordProblems = append(c.recordProblems, err)
		}
	case c.indexProblem == nil:
		c.indexProblem = c.compareWithIndex(row, r.meta)
	}
}

func (c *segmentChecker) compareWithIndex(row int, meta Meta) error {
	index, metaIndex := c.vectors, c.metaIndex.Load()
	slot := index.Slot(row)
	disagrees := func(kind partKind) error {
		return c.key(kind).damage(fmt.Sprintf("it disagrees with the record %.80q", c.ID(row)))
	}
	// Another kind of processor may have rounded a coordinate the other way.
	c.vector = index.AppendVector(c.vector[:0], slot)
	if !slices.EqualFunc(c.vector, c.embedding.Vector, func(a, b uint16) bool { return a-b+1 <= 2 }) ||
		index.Radius(slot)+1 < float64(c.embedding.Residual/c.snapshot.Space().Step()) {
		return disagrees(treePart)
	}
	if (c.location(row)&hasMeta != 0) != (len(meta) > 0) {
		return disagrees(idIndexPart)
	}
	for key, value := range meta {
		if c.term = appendTerm(c.term[:0], key, value); !listed(metaIndex, c.term, slot) {
			return disagrees(metaIndexPart)
		}
		c.terms++
	}
	return nil
}

// listsFillTail reports whether the metadata index's lists lie end to end.
func listsFillTail(metaIndex *table) bool {
	var end uint32
	for term := range metaIndex.count {
		if metaIndex.number(term) < end {
			return false
		}
		end = metaIndex.number(term)
	}
	return 4*int64(end) == int64(metaIndex.tailBytes())
}

// liveListings counts the slots in the metadata index's lists, but for dead ones.
func (s *Segment) liveListings(index Index) (count int) {
	metaIndex := s.metaIndex.Load()
	for lists := metaIndex.tail(0, metaIndex.tailBytes()); len(lists) >= 4; lists = lists[4:] {
		if slot := le.Uint32(lists); slot >= uint32(s.rows) || !s.IsDead(index.Row(int(slot))) {
			count++
		}
	}
	return count
}
