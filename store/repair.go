package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lcotdb/lcotdb/record"
)

// Repair rebuilds, from their records, the segments whose index is damaged, and
// returns how many there were. It drops no record: a segment with a damaged one
// stays as it is, and the error names the record. If a header is damaged, it
// accepts the commit that the other holds.
func (s *Store) Repair(ctx context.Context) (rebuilt int, err error) {
	if err := s.lockToChange(ctx); err != nil {
		return 0, err
	}
	defer s.unlockWriting()
	if err := s.repairHeaders(); err != nil {
		return 0, err
	}
	var unmended error
	_, err = s.write(ctx, func(w *Writer) error {
		var damaged []*workingSegment
		err := w.viewEach(w.segments, func(working *workingSegment, segment *Segment) error {
			if indexProblem, recordProblems := segment.check(ctx); recordProblems != nil {
				unmended = errors.Join(unmended, recordProblems, indexProblem)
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
	return rebuilt, unmended
}

// repairHeaders writes a damaged header again, if all else that Open checks is sound.
func (s *Store) repairHeaders() error {
	snapshot, err := s.beginChecked()
	if err != nil {
		return err
	}
	snapshot.release()
	if s.file.headers().problem() != nil {
		if err := s.file.mirror(); err != nil {
			return cannotWrite(err)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lostHeader = false
	return nil
}

// putAgain embeds and adds the live records of a retired segment.
func (w *Writer) putAgain(working *workingSegment) error {
	var directory table
	for row := 0; row < working.rows; {
		var records []Record
		err := w.viewEach([]*workingSegment{working}, func(_ *workingSegment, segment *Segment) (err error) {
			if err := segment.loadRecords(); err != nil {
				return err
			}
			if row == 0 {
				if directory, err = segment.recoverDirectory(); err != nil {
					return err
				}
			}
			segment.directory = directory
			for size := 0; row < segment.rows && size < maxChunkBytes; row++ {
				if !segment.IsDead(row) {
					r, err := segment.Record(row)
					if err != nil {
						return err
					}
					records, size = append(records, r), size+8*r.Measure.Len()+record.MaxIDBytes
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

// recoverDirectory makes the directory again from the volumes. If they are
// damaged too, perhaps only in dead records, it falls back on the stored one.
func (s *Segment) recoverDirectory() (table, error) {
	data, err := s.scanVolumes()
	if err != nil {
		stored, storedErr := s.verifiedPart(s.key(directoryPart))
		if storedErr != nil {
			return table{}, err
		}
		data = slices.Clone(stored)
	}
	directory, ok := openTable(data)
	if !ok || directory.count != s.rows {
		return table{}, s.key(volumePart).damage(fmt.Sprintf("there are %d where %d should be", directory.count, s.rows))
	}
	return directory, nil
}

func (s *Segment) scanVolumes() ([]byte, error) {
	d := draft{entryLog: newEntryLog(0)}
	for number := range s.volumes {
		volume, err := s.volume(number)
		if err != nil {
			return nil, err
		}
		for offset := 0; offset < len(volume); {
			f, intact := frameAt(volume[offset:])
			var r decoded
			if intact {
				r, err = f.decode(wantMeta)
			}
			if !intact || err != nil {
				return nil, s.key(volumePart).damage("one fails its checksum, and the ID index is damaged too")
			}
			at := locate(number, offset)
			if len(r.meta) > 0 {
				at |= hasMeta
			}
			d.append(entry{location: at}, r.id, nil, nil)
			offset += len(f)
		}
	}
	return d.directory(d.outcomes(0)), nil
}
