package store

import (
	"bytes"
	"cmp"
	"slices"
)

// A workingSegment is a segment's entry in the manifest that a write will commit.
type workingSegment struct {
	segmentInfo
	deadBits []byte // all its dead rows, once the write has added to them
}

// kill marks a row as dead, and reports whether it was alive. Segment is
// working's loaded view.
func (w *Writer) kill(working *workingSegment, segment *Segment, row int) bool {
	if working.deadBits == nil {
		if segment.IsDead(row) {
			return false
		}
		working.deadBits = make([]byte, (working.rows+7)/8, (working.rows+7)/8+sealBytes)
		copy(working.deadBits, segment.deadBits)
		working.recent = slices.Clone(working.recent)
		for _, dead := range working.recent {
			working.deadBits[dead>>3] |= 1 << (dead & 7)
		}
	}
	if working.deadBits[row>>3]>>(row&7)&1 != 0 {
		return false
	}
	working.deadBits[row>>3] |= 1 << (row & 7)
	working.dead++
	if len(working.recent) <= maxRecent {
		working.recent = append(working.recent, uint32(row))
	}
	w.changed = true
	return true
}

// saveDeaths returns a new dead part if the recent rows have become too many.
func (s *workingSegment) saveDeaths() []part {
	if s.deadBits == nil {
		return nil
	}
	if len(s.recent) <= maxRecent {
		slices.Sort(s.recent)
		return nil
	}
	s.hasDeadPart, s.recent = true, nil
	return []part{sealedPart(s.key(deadPart), s.deadBits)}
}

// endSegment makes a segment of the draft, in the middle of a write.
func (w *Writer) endSegment() error {
	if err := w.settleDraft(); err != nil {
		return err
	}
	if err := w.buildDraft(); err != nil {
		return err
	}
	defer w.trees.Free()
	return w.stager.flush() // so that later drafts can look IDs up in it
}

// settleDraft kills the rows that the draft's new entries replace or delete.
func (w *Writer) settleDraft() error {
	d := w.draft
	outcomes := d.outcomes(d.settled)
	if len(outcomes) == 0 {
		return nil
	}
	found := make([]bool, len(outcomes))
	err := w.viewEach(w.segments, func(working *workingSegment, segment *Segment) error {
		if err := w.store.loadVerified(segment, 1); err != nil {
			return err
		}
		row := segment.directory.search(d.id(outcomes[0].entry))
		for i := 0; i < len(outcomes) && row < segment.rows; i++ {
			id := d.id(outcomes[i].entry)
			if row = segment.directory.searchFrom(row, id); segment.directory.holds(row, id) && w.kill(working, segment, row) {
				found[i] = true
				w.countOverwrite(outcomes[i], segment.number >= w.firstNew)
			}
		}
		return nil
	})
	for i, o := range outcomes {
		if !found[i] && !o.deleted {
			w.summary.Added++
		}
		if o.puts > 1 {
			w.countRepeats(o, int(o.puts)-1)
		}
	}
	// An ID that was put and then deleted keeps a row, so that the rows are always
	// the IDs of the volumes and Repair can number them again.
	d.addRows(slices.DeleteFunc(outcomes, func(o outcome) bool { return o.puts == 0 }))
	w.changed = w.changed || len(d.rows) > 0
	return err
}

// knowledge is what writers have learnt of a segment, so as not to read it again.
type knowledge struct {
	intact          [3]bool // of indexParts, those that passed their checksum
	damagedWhenLive int     // a merge found damage when it had so many records
}

var indexParts = [...]partKind{directoryPart, treePart, fieldsPart}

// loadVerified is Load for a writer, who relies on the first few of indexParts.
// A wrong index may mislead a search, but must not keep or delete the wrong record.
func (s *Store) loadVerified(segment *Segment, parts int) error {
	known := s.known[segment.number]
	for i, kind := range indexParts[:parts] {
		if !known.intact[i] {
			if err := segment.verify(kind); err != nil {
				return err
			}
			known.intact[i] = true
			s.known[segment.number] = known
		}
	}
	return segment.Load()
}

func (w *Writer) countOverwrite(o outcome, wasPutByThisWrite bool) {
	switch {
	case o.deleted:
		w.summary.Deleted++
	case wasPutByThisWrite:
		w.countRepeats(o, 1)
	default:
		w.summary.Replaced++
	}
}

func (w *Writer) countRepeats(o outcome, count int) {
	if w.summary.Repeated == 0 {
		w.summary.RepeatedID = string(w.draft.id(o.entry))
	}
	w.summary.Repeated += count
}

// addRows merges in the outcomes of the entries that were not yet settled,
// whose IDs are all new to the draft.
func (d *draft) addRows(more []outcome) {
	d.settled = d.count
	if len(d.rows) == 0 {
		d.rows = more
		return
	}
	merged, old := make([]outcome, 0, len(d.rows)+len(more)), d.rows
	for len(old) > 0 && len(more) > 0 {
		if bytes.Compare(d.id(old[0].entry), d.id(more[0].entry)) < 0 {
			merged, old = append(merged, old[0]), old[1:]
		} else {
			merged, more = append(merged, more[0]), more[1:]
		}
	}
	d.rows = append(append(merged, old...), more...)
}

// buildDraft indexes the settled draft, hands its parts to the stager, and
// starts a new one.
func (w *Writer) buildDraft() error {
	d, options := w.draft, &w.store.options
	w.startDraft()
	defer d.memory.Free()
	if len(d.rows) == 0 {
		return nil
	}
	w.stager.add(d.closeVolume()...)
	w.stager.add(sealedPart(partKey{d.number, directoryPart, 0}, d.directory(d.rows)))
	if err := w.stager.startIfFull(); err != nil {
		return err
	}

	weight := int(int64(d.weight) * int64(len(d.rows)) / int64(d.count)) // overwritten puts and deletions leave no row
	working := &workingSegment{segmentInfo: segmentInfo{number: d.number, rows: len(d.rows), volumes: d.volumes, weight: weight}}
	vectors, radii := make([][]uint16, len(d.rows)), make([]float64, len(d.rows))
	for row, o := range d.rows {
		vectors[row], radii[row] = d.vector(o.entry), d.entry(o.entry).radius
		if o.deleted {
			w.kill(working, new(Segment), row)
		}
	}
	pieces, tree, err := options.buildIndex(w.ctx, d.width, vectors, radii, func(size int) []byte {
		return w.trees.Bytes(size + sealBytes)[:size]
	})
	if err != nil {
		return err
	}
	fields := d.terms.encode(len(d.rows), func(slot int) []uint32 { return d.termsOf(d.rows[tree.Row(slot)].entry) })
	d.memory.Free()
	working.pieces = len(pieces)
	w.stager.add(sealedPart(working.key(fieldsPart), fields))
	// bbolt copies a value in one step that holds up the collector, and through it
	// every goroutine. Pieces keep that step short, and its memory small.
	for i, key := range working.keys(treePart) {
		w.stager.add(sealedPart(key, pieces[i]))
		if err := cmp.Or(w.store.interruption(w.ctx), w.stager.startIfFull()); err != nil {
			return err
		}
	}
	w.segments = append(w.segments, working)
	w.store.known[d.number], w.changed = knowledge{intact: [...]bool{true, true, true}}, true
	return nil
}
