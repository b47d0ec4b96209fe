package store

import (
	"cmp"
	"errors"
	"slices"
)

// A search visits every segment, so each write keeps them few. It merges into its
// new segment each old one that is at most mergeRatio times as large as all the
// smaller ones together. Sizes then grow geometrically, up to the limit of
// cost, and a record is rewritten about mergeRatio/2 times on each step up.
const mergeRatio = 6

// hasManyDead reports whether so many rows are dead that a rewrite pays.
func (s *segmentInfo) hasManyDead() bool { return s.dead > s.rows/4 }

func (s *segmentInfo) liveCost() int { return int(int64(s.cost) * int64(s.live()) / int64(s.rows)) }

// dueForMerge returns the segments that should join the builder, among those
// numbered from first on.
func (w *Writer) dueForMerge(first uint64) (due []*workingSegment) {
	bySize := slices.SortedStableFunc(slices.Values(w.segments), func(a, b *workingSegment) int {
		return cmp.Compare(a.live(), b.live())
	})
	records, cost := len(w.builder.rows), w.builder.cost
	var smaller []*workingSegment // not due by themselves, but merged along with a larger one
	for _, s := range bySize {
		switch fits := cost+s.liveCost() <= w.store.limits.segmentCost; {
		case s.number < first:
		case w.store.unmergeable[s.number] == s.live() && s.live() > 0:
		case fits:
			if smaller = append(smaller, s); s.live() <= mergeRatio*records || s.hasManyDead() {
				due, smaller = append(due, smaller...), nil
			}
			records, cost = records+s.live(), cost+s.liveCost()
		case s.hasManyDead():
			due = append(due, s)
		}
	}
	return due
}

func (w *Writer) mergeIntoBuilder(first uint64) error {
	for _, working := range w.dueForMerge(first) {
		view := func(read func(*Segment) error) error {
			return w.viewEach([]*workingSegment{working}, func(_ *workingSegment, s *Segment) error { return read(s) })
		}
		if working.live() > 0 {
			// A damaged segment stays as it is, for Check to report. Writes go on.
			if err := view((*Segment).verifyChecksums); errors.Is(err, ErrCorrupt) {
				w.store.unmergeable[working.number] = working.live()
				continue
			} else if err != nil {
				return err
			}
			if err := w.copyRows(view, nil); err != nil {
				return err
			}
		}
		w.retire(working)
	}
	return nil
}

// verifyChecksums covers all that copyRows copies, so that no damage is given a
// fresh checksum.
func (s *Segment) verifyChecksums() error {
	s.readAhead(idIndexPart, treePart, recordsPart)
	if err := s.verify(idIndexPart, treePart); err != nil {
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

// copyRows copies the live records of a segment, with their vectors, into the
// builder, but for any that skip reports. applyEntries must come first. It reads a step at
// a time, since a commit of staged parts may have to wait for the view to end.
func (w *Writer) copyRows(view func(read func(*Segment) error) error, skip func(row int) bool) error {
	var rows []outcome
	for row, finished := 0, false; !finished; {
		err := view(func(segment *Segment) (err error) {
			var it item
			if err := segment.Load(); err != nil {
				return err
			}
			for stepEnd := row + 1<<16; row < min(segment.rows, stepEnd) && !w.stager.isFull() && !w.builderIsFull(); row++ {
				if skip != nil && skip(row) || segment.IsDead(row) {
					continue
				}
				if err := segment.readItem(row, &it); err != nil {
					return err
				}
				rows = append(rows, outcome{entry: uint32(w.builder.count), puts: 1})
				w.stager.add(w.builder.add(&it)...)
			}
			finished = row == segment.rows
			return nil
		})
		if err != nil {
			return err
		}
		if finished || w.builderIsFull() {
			w.builder.addRows(rows)
			rows = nil
		}
		if w.builderIsFull() {
			err = w.endSegment()
		}
		if err = cmp.Or(err, w.store.interruption(w.ctx), w.stager.startIfFull()); err != nil {
			return err
		}
	}
	return nil
}

// readItem points an item at a row's ID and frame, and reuses the item's vector.
func (s *Segment) readItem(row int, it *item) (err error) {
	it.id, it.mask = s.ID(row), s.salt.mask(s.location(row))
	if it.frame, err = s.frame(row); err != nil {
		return err
	}
	if it.meta, err = s.Meta(row); err != nil {
		return err
	}
	it.vector, it.residual, err = s.AppendVector(it.vector[:0], row)
	return err
}
