package store

import (
	"cmp"
	"errors"
	"slices"
)

// A search visits every segment, so each write keeps them few. It takes into its
// own draft every segment that is not mergeRatio times larger than all the
// smaller ones together. Sizes then grow geometrically, up to the limit of
// weight, and a record is rewritten about mergeRatio/2 times on each step up.
const mergeRatio = 6

// isWorn reports whether so many rows are dead that a rewrite pays.
func (s *segmentInfo) isWorn() bool { return s.dead > s.rows/4 }

func (s *segmentInfo) liveWeight() int { return int(int64(s.weight) * int64(s.live()) / int64(s.rows)) }

// dueForMerge returns the segments that should join the draft.
func (w *Writer) dueForMerge() (due []*workingSegment) {
	bySize := slices.SortedStableFunc(slices.Values(w.segments), func(a, b *workingSegment) int {
		return cmp.Compare(a.live(), b.live())
	})
	records, weight := len(w.draft.rows), w.draft.weight
	var smaller []*workingSegment // that are due if a larger one is
	for _, s := range bySize {
		switch fits := weight+s.liveWeight() <= w.store.limits.segmentWeight; {
		case w.store.known[s.number].damagedWhenLive == s.live() && s.live() > 0:
		case fits:
			if smaller = append(smaller, s); s.live() <= mergeRatio*records || s.isWorn() {
				due, smaller = append(due, smaller...), nil
			}
			records, weight = records+s.live(), weight+s.liveWeight()
		case s.isWorn():
			due = append(due, s)
		}
	}
	return due
}

func (w *Writer) mergeIntoDraft() error {
	for _, working := range w.dueForMerge() {
		view := func(read func(*Segment) error) error {
			return w.viewEach([]*workingSegment{working}, func(_ *workingSegment, s *Segment) error { return read(s) })
		}
		if working.live() > 0 {
			// A damaged segment stays as it is, for Check to report. Writes go on.
			if err := view((*Segment).verifyChecksums); errors.Is(err, ErrCorrupt) {
				w.store.known[working.number] = knowledge{damagedWhenLive: working.live()}
				continue
			} else if err != nil {
				return err
			}
			if err := w.carry(view); err != nil {
				return err
			}
		}
		w.retire(working)
	}
	return nil
}

// verifyChecksums covers all that carry copies, so that no damage is given a
// fresh checksum.
func (s *Segment) verifyChecksums() error {
	if err := s.verify(directoryPart, treePart); err != nil {
		return err
	}
	if err := s.Load(); err != nil {
		return err
	}
	for row := range s.rows {
		if !s.IsDead(row) {
			if _, err := s.frame(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// carry copies the live records of a segment, with their vectors, into the
// settled draft. It reads in spells, between which parts can be committed.
func (w *Writer) carry(view func(read func(*Segment) error) error) error {
	var rows []outcome
	for row, finished := 0, false; !finished; {
		err := view(func(segment *Segment) (err error) {
			var it item
			if err := segment.Load(); err != nil {
				return err
			}
			for spellEnd := row + 1<<16; row < min(segment.rows, spellEnd) && !w.stager.isFull() && !w.draftIsFull(); row++ {
				if segment.IsDead(row) {
					continue
				}
				if err := segment.readItem(row, &it); err != nil {
					return err
				}
				rows = append(rows, outcome{entry: uint32(w.draft.count), puts: 1})
				w.stager.add(w.draft.add(&it)...)
			}
			finished = row == segment.rows
			return nil
		})
		if err != nil {
			return err
		}
		if finished || w.draftIsFull() {
			w.draft.addRows(rows)
			rows = nil
		}
		if w.draftIsFull() {
			err = w.endSegment()
		}
		if err = cmp.Or(err, w.store.interruption(w.ctx), w.stager.startIfFull()); err != nil {
			return err
		}
	}
	return nil
}

// readItem fills it with views of a row, reusing its vector.
func (s *Segment) readItem(row int, it *item) (err error) {
	it.id = s.ID(row)
	if it.frame, err = s.frame(row); err != nil {
		return err
	}
	if it.meta, err = s.Meta(row); err != nil {
		return err
	}
	it.vector, it.radius, err = s.AppendVector(it.vector[:0], row)
	return err
}
