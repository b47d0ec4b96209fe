package store

import (
	"bytes"
	"cmp"
	"slices"
)

// endSegment makes a segment of the builder, in the middle of a write.
func (w *Writer) endSegment() error {
	if err := w.applyEntries(); err != nil {
		return err
	}
	if err := w.buildSegment(); err != nil {
		return err
	}
	defer w.trees.Free()
	return w.stager.flush() // so that later builders can look IDs up in it
}

// applyEntries makes rows of the builder's new entries, and marks as dead the
// older rows that those replace or delete.
func (w *Writer) applyEntries() error {
	b := w.builder
	outcomes := b.outcomes(b.applied)
	if len(outcomes) == 0 {
		return nil
	}
	found := make([]bool, len(outcomes))
	err := w.viewEach(w.segments, func(working *workingSegment, segment *Segment) error {
		if err := segment.Load(); err != nil {
			return err
		}
		row := segment.idIndex.search(b.id(outcomes[0].entry))
		for i := 0; i < len(outcomes) && row < segment.rows; i++ {
			id := b.id(outcomes[i].entry)
			if row = segment.idIndex.searchFrom(row, id); segment.idIndex.holds(row, id) && w.markDead(working, segment, row) {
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
	// the IDs of the record blocks and Repair can number them again.
	b.addRows(slices.DeleteFunc(outcomes, func(o outcome) bool { return o.puts == 0 }))
	w.changed = w.changed || len(b.rows) > 0
	return err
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
		w.summary.RepeatedID = string(w.builder.id(o.entry))
	}
	w.summary.Repeated += count
}

// addRows merges in the outcomes of the entries that were not yet applied,
// whose IDs are all new to the builder.
func (b *segmentBuilder) addRows(more []outcome) {
	b.applied = b.count
	if len(b.rows) == 0 {
		b.rows = more
		return
	}
	merged, old := make([]outcome, 0, len(b.rows)+len(more)), b.rows
	for len(old) > 0 && len(more) > 0 {
		if bytes.Compare(b.id(old[0].entry), b.id(more[0].entry)) < 0 {
			merged, old = append(merged, old[0]), old[1:]
		} else {
			merged, more = append(merged, more[0]), more[1:]
		}
	}
	b.rows = append(append(merged, old...), more...)
}

// buildSegment indexes the builder's rows, hands the parts to the stager, and starts
// a new builder. applyEntries must come first.
func (w *Writer) buildSegment() error {
	b, options := w.builder, &w.store.options
	w.startBuilder()
	defer b.memory.Free()
	if len(b.rows) == 0 {
		return nil
	}
	w.stager.add(b.closeBlock()...)
	w.stager.add(checksummedPart(partKey{b.number, idIndexPart, 0}, b.idIndex(b.rows), indexChunk))
	if err := w.stager.startIfFull(); err != nil {
		return err
	}

	cost := int(int64(b.cost) * int64(len(b.rows)) / int64(b.count)) // overwritten puts and deletions leave no row
	working := &workingSegment{segmentInfo: segmentInfo{number: b.number, rows: len(b.rows), blocks: b.blocks, cost: cost, chunks: indexChunk, salt: b.salt}}
	vectors, residuals := make([][]uint16, len(b.rows)), make([]float64, len(b.rows))
	for row, o := range b.rows {
		vectors[row], residuals[row] = b.vector(o.entry), b.entry(o.entry).residual
		if o.deleted {
			w.markDead(working, new(Segment), row)
		}
	}
	pieces, tree, err := options.buildIndex(w.ctx, b.width, vectors, residuals, func(size int) []byte {
		return w.trees.Bytes(size + indexChunk.checksumsFor(size))[:size]
	})
	if err != nil {
		return err
	}
	metaIndex := b.terms.encode(len(b.rows), func(slot int) []uint32 { return b.termsOf(b.rows[tree.Row(slot)].entry) })
	b.memory.Free()
	working.pieces = len(pieces)
	w.stager.add(checksummedPart(working.key(metaIndexPart), metaIndex, indexChunk))
	// bbolt copies a value in one step that holds up the collector, and through it
	// every goroutine. Pieces keep that step short, and its memory small.
	for i, key := range working.keys(treePart) {
		w.stager.add(checksummedPart(key, pieces[i], indexChunk))
		if err := cmp.Or(w.store.interruption(w.ctx), w.stager.startIfFull()); err != nil {
			return err
		}
	}
	w.segments = append(w.segments, working)
	w.changed = true
	return nil
}
