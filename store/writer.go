package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/lcotdb/lcotdb/internal/engine/arena"
	"github.com/lcotdb/lcotdb/record"
)

// A Summary counts what a write did. The database grew by Added - Deleted. An ID
// that one write both puts and deletes may count under both, or as their net effect.
type Summary struct {
	Added    int // records under new IDs
	Replaced int // records under IDs that were stored before
	Deleted  int

	// Repeated counts the puts that a later put in the same write overwrote, and
	// RepeatedID is the ID of one of them.
	Repeated   int
	RepeatedID string
}

// A Writer collects one atomic write. It is for one goroutine, and is valid
// until the function that was given it returns.
type Writer struct {
	ctx     context.Context
	store   *Store
	err     error // that ended the write
	summary Summary

	embedder embedder
	builder  *segmentBuilder
	stager   stager
	trees    arena.Arena // of the trees that the stager has yet to write

	// The next manifest. Segments from firstNew on are this write's own.
	segments []*workingSegment
	firstNew uint64
	retired  []segmentInfo
	changed  bool
}

var (
	errWriteEnded  = errors.New("the batch was used after its write had ended")
	errInterrupted = errors.New("a panic interrupted the batch, so none of it was written")
)

// Write calls fill, and then makes all that it asked for durable and visible at
// once. After any error, nothing has changed. Writes take turns, so fill must
// not start another.
func (s *Store) Write(ctx context.Context, fill func(*Writer) error) (Summary, error) {
	if err := s.lockToChange(ctx); err != nil {
		return Summary{}, err
	}
	defer s.unlockWriting()
	return s.write(ctx, fill)
}

func (s *Store) lockToChange(ctx context.Context) error {
	if s.options.ReadOnly && !s.closed.Load() {
		return ErrReadOnly
	}
	return s.lockWriting(ctx)
}

func (s *Store) write(ctx context.Context, fill func(*Writer) error) (Summary, error) {
	w := &Writer{ctx: ctx, store: s, stager: stager{store: s}}
	w.embedder = embedder{space: s.space, jobRecords: s.limits.jobRecords, deliver: w.accept}
	err := s.View(func(snapshot *Snapshot) error {
		for _, segment := range snapshot.segments {
			w.segments = append(w.segments, &workingSegment{segmentInfo: segment.segmentInfo})
			s.nextSegment = max(s.nextSegment, segment.number+1)
		}
		return nil
	})
	if err != nil {
		return Summary{}, err
	}
	w.firstNew = s.nextSegment
	w.startBuilder()

	published := false
	defer func() { // also when fill panics
		w.err = errWriteEnded
		_, _ = w.stager.take()
		w.builder.memory.Free()
		w.trees.Free()
		if !published && w.stager.used {
			s.removeLeftovers()
		}
	}()
	if err := fill(w); err != nil {
		return Summary{}, err
	}
	if err := w.do(w.publish); err != nil {
		return Summary{}, err
	}
	published = true
	return w.summary, nil
}

// do runs a step, unless the write has failed. If the step fails, so does the write.
func (w *Writer) do(step func() error) error {
	if w.err == nil {
		w.err = w.store.interruption(w.ctx)
	}
	if w.err == nil {
		w.err = errInterrupted // stays if step panics and fill recovers
		w.err = step()
	}
	return w.err
}

// Put adds records, or replaces those with their IDs. If it refuses one, with
// ErrBadRecord or lcot.ErrBadMeasure, it takes none, and the write can go on.
func (w *Writer) Put(records ...Record) error {
	for i := range records {
		if err := records[i].Validate(); err != nil {
			return err
		}
		if err := w.store.space.Check(records[i].Measure); err != nil {
			return fmt.Errorf("record %.80q: %w", records[i].ID, err)
		}
	}
	return w.do(func() error {
		for _, r := range records {
			r.Meta = maps.Clone(r.Meta)
			if err := w.embedder.add(r); err != nil {
				return err
			}
		}
		return nil
	})
}

// Delete removes the records with these IDs, if there are any.
func (w *Writer) Delete(ids ...string) error {
	return w.do(func() error {
		for _, id := range ids {
			if id == "" || len(id) > record.MaxIDBytes {
				continue
			}
			if err := w.embedder.add(Record{ID: id}); err != nil {
				return err
			}
		}
		return nil
	})
}

// DeleteRows removes the rows that choose picks, with the write so far applied.
func (w *Writer) DeleteRows(choose Chooser) error {
	return w.do(func() error {
		if err := w.applyAndMerge(); err != nil {
			return err
		}
		if err := w.endSegment(); err != nil {
			return err
		}
		return w.viewEach(w.segments, func(working *workingSegment, segment *Segment) error {
			if err := w.store.loadVerified(segment, len(indexParts)); err != nil {
				return err
			}
			return choose(segment, func(row int) {
				if w.markDead(working, segment, row) {
					w.summary.Deleted++
				}
			})
		})
	})
}

// accept takes items from the embedder.
func (w *Writer) accept(items []item) error {
	for i := range items {
		w.stager.add(w.builder.add(&items[i])...)
		if w.builderIsFull() {
			if err := w.endSegment(); err != nil {
				return err
			}
		}
	}
	if err := w.store.interruption(w.ctx); err != nil {
		return err
	}
	return w.stager.startIfFull()
}

func (w *Writer) startBuilder() {
	s := w.store
	w.builder = &segmentBuilder{number: s.nextSegment, entryLog: newEntryLog(s.space.Width()), blockSize: s.limits.blockBytes}
	s.nextSegment++
}

func (w *Writer) builderIsFull() bool {
	return w.builder.cost >= w.store.limits.segmentCost || w.builder.blocks >= maxBlocks-1
}

// viewEach calls read with each of some segments, as the write has left them.
// A commit may have to wait for it, so read must not wait for one.
func (w *Writer) viewEach(segments []*workingSegment, read func(*workingSegment, *Segment) error) error {
	infos := make([]segmentInfo, len(segments))
	for i, working := range segments {
		infos[i] = working.segmentInfo
	}
	snapshot, err := w.store.begin(func(*bbolt.Tx) ([]segmentInfo, error) { return infos, nil })
	if err != nil {
		return err
	}
	defer snapshot.release()
	return snapshot.Read(func(*Snapshot) error {
		for i, segment := range snapshot.segments {
			if segments[i].deadBits != nil {
				segment.deadBits, segment.recent = segments[i].deadBits, nil
			}
			if err := read(segments[i], segment); err != nil {
				return err
			}
		}
		return nil
	})
}

// applyAndMerge readies the builder for building, with all that was asked so far.
func (w *Writer) applyAndMerge() error {
	if err := w.embedder.flush(); err != nil {
		return err
	}
	if err := w.applyEntries(); err != nil || !w.changed {
		return err
	}
	return w.mergeIntoBuilder()
}

// publish ends the builder, and commits the manifest.
func (w *Writer) publish() error {
	if err := w.applyAndMerge(); err != nil || !w.changed {
		return err
	}
	if err := w.buildSegment(); err != nil {
		return err
	}
	var c change
	var err error
	if c.write, err = w.stager.take(); err != nil {
		return err
	}
	var manifest []segmentInfo
	for _, working := range w.segments {
		c.write = append(c.write, working.flushDeadRows()...)
		manifest = append(manifest, working.segmentInfo)
	}
	for _, info := range w.retired {
		delete(w.store.known, info.number)
		for _, key := range info.parts() {
			c.remove = append(c.remove, key.name())
		}
	}
	slices.SortFunc(manifest, func(a, b segmentInfo) int { return cmp.Compare(b.rows, a.rows) })
	c.manifest = encodeManifest(manifest)
	if err := w.store.interruption(w.ctx); err != nil {
		return err
	}
	return w.store.commit(c)
}

// retire takes a segment out of the manifest.
func (w *Writer) retire(working *workingSegment) {
	w.segments = slices.DeleteFunc(w.segments, func(s *workingSegment) bool { return s == working })
	w.retired = append(w.retired, working.segmentInfo)
	w.changed = true
}
