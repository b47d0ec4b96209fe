package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Repair rebuilds, from their records, the segments whose index is damaged, and
// returns how many there were. It drops no record: a segment with a damaged one
// stays as it is, and the error names the record. If a meta page is damaged, it
// accepts the commit that the other holds.
func (s *Store) Repair(ctx context.Context) (rebuilt int, err error) {
	if err := s.lockToChange(ctx); err != nil {
		return 0, err
	}
	defer s.unlockWriting()
	if err := s.repairMetaPages(); err != nil {
		return 0, err
	}
	var unrepaired error
	_, err = s.write(ctx, func(w *Writer) error {
		var damaged []*workingSegment
		err := w.viewEach(w.segments, func(working *workingSegment, segment *Segment) error {
			if indexProblem, recordProblems := segment.check(ctx); recordProblems != nil {
				unrepaired = errors.Join(unrepaired, recordProblems, indexProblem)
			} else if indexProblem != nil {
				damaged = append(damaged, working)
			}
			return s.interruption(ctx)
		})
		if err != nil {
			return err
		}
		for _, working := range damaged {
			w.retire(working)
		}
		for _, working := range damaged {
			if err := w.putAgain(working); err != nil {
				return err
			}
		}
		rebuilt = len(damaged)
		return nil
	})
	if err != nil {
		return 0, err
	}
	s.removeLeftovers() // such as a part whose name was damaged
	return rebuilt, unrepaired
}

// repairMetaPages writes a damaged meta page again, if all else that Open checks is sound.
func (s *Store) repairMetaPages() error {
	snapshot, err := s.beginChecked()
	if err != nil {
		return err
	}
	snapshot.release()
	if s.file.metaPages().problem() != nil {
		if err := s.file.mirror(); err != nil {
			return cannotWrite(err)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lostMetaPage = false
	return nil
}

// putAgain embeds and adds the live records of a retired segment.
func (w *Writer) putAgain(working *workingSegment) error {
	var idIndex table
	for row := 0; row < working.rows; {
		var records []Record
		err := w.viewEach([]*workingSegment{working}, func(_ *workingSegment, segment *Segment) (err error) {
			if err := segment.loadRecords(); err != nil {
				return err
			}
			if row == 0 {
				if idIndex, err = segment.recoverIDIndex(); err != nil {
					return err
				}
			}
			segment.idIndex = idIndex
			for size := 0; row < segment.rows && size < maxJobBytes; row++ {
				if !segment.IsDead(row) {
					r, err := segment.Record(row)
					if err != nil {
						return err
					}
					records, size = append(records, r), size+sizeOf(r)
				}
			}
			return nil
		})
		if err == nil {
			err = w.Put(records...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// recoverIDIndex makes the ID index again from the record blocks. If they are
// damaged too, perhaps only in dead records, it falls back on the stored one.
func (s *Segment) recoverIDIndex() (table, error) {
	data, err := s.scanRecords()
	if err != nil {
		stored, storedErr := s.verifiedPart(s.key(idIndexPart))
		if storedErr != nil {
			return table{}, err
		}
		data = slices.Clone(stored)
	}
	idIndex, ok := openTable(data, nil)
	if !ok || idIndex.count != s.rows {
		return table{}, s.key(recordsPart).damage(fmt.Sprintf("there are %d where %d should be", idIndex.count, s.rows))
	}
	return idIndex, nil
}

func (s *Segment) scanRecords() ([]byte, error) {
	b := segmentBuilder{entryLog: newEntryLog(0)}
	for number := range s.blocks {
		block, err := s.block(number)
		if err != nil {
			return nil, err
		}
		for offset := 0; offset < len(block); {
			at := locate(number, offset)
			f, intact := frameAt(block[offset:], s.salt.mask(at))
			var r decoded
			if intact {
				r, err = f.decode(wantMeta)
			}
			if !intact || err != nil {
				return nil, s.key(recordsPart).damage("one fails its checksum, and the ID index is damaged too")
			}
			if len(r.meta) > 0 {
				at |= hasMeta
			}
			b.append(entry{location: at}, r.id, nil, nil)
			offset += len(f)
		}
	}
	return b.idIndex(b.outcomes(0)), nil
}
