package store

import (
	"context"
	"errors"
	"fmt"
	"maps"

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

	// Updated counts the stored records that Append, SetMeta or Update changed.
	Updated int
}

// A Writer collects one atomic write. It is for one goroutine, and is valid
// until the function that was given it returns.
type Writer struct {
	ctx     context.Context
	store   *Store
	err     error // that ended the write
	summary Summary

	transaction uint64 // the file's latest, when the write began

	edits    pendingEdits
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
	w := &Writer{ctx: ctx, store: s, stager: stager{store: s}, transaction: s.file.transaction.Load()}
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
	published, s.isUnused = true, false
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
	if err := w.validate(records); err != nil {
		return err
	}
	return w.do(func() error {
		for _, r := range records {
			r.Meta = maps.Clone(r.Meta)
			delete(w.edits.byID, r.ID)
			if err := w.embedder.add(r); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *Writer) validate(records []Record) error {
	for i := range records {
		if err := records[i].Validate(); err != nil {
			return err
		}
		if err := w.store.space.Check(records[i].Measure); err != nil {
			return fmt.Errorf("record %.80q: %w", records[i].ID, err)
		}
	}
	return nil
}

// Delete removes the records with these IDs, if there are any.
func (w *Writer) Delete(ids ...string) error {
	return w.do(func() error {
		for _, id := range ids {
			if id == "" || len(id) > record.MaxIDBytes {
				continue
			}
			delete(w.edits.byID, id)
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
		// Earlier writes' segments stay apart, or the Summary would count their records as new.
		if err := w.applyAndMerge(w.firstNew); err != nil {
			return err
		}
		if err := w.endSegment(); err != nil {
			return err
		}
		return w.viewEach(w.segments, func(working *workingSegment, segment *Segment) error {
			if err := segment.Load(); err != nil {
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
	w.builder = &segmentBuilder{
		number: s.nextSegment, salt: newSalt(s.nextSegment, w.transaction),
		entryLog: newEntryLog(s.space.Width()), blockSize: s.limits.blockBytes,
	}
	s.nextSegment++
}

func (w *Writer) builderIsFull() bool {
	return w.builder.cost >= w.store.limits.segmentCost || w.builder.blocks >= maxBlocks-1
}

// view calls read with a snapshot of some segments, as the write has left them.
// A commit may have to wait for it, so read must not wait for one.
func (w *Writer) view(segments []*workingSegment, read func(*Snapshot) error) error {
	infos := make([]segmentInfo, len(segments))
	for i, working := range segments {
		infos[i] = working.segmentInfo
	}
	snapshot, err := w.store.begin(func(*bbolt.Tx) ([]segmentInfo, error) { return infos, nil })
	if err != nil {
		return err
	}
	defer snapshot.release()
	for i, segment := range snapshot.segments {
		if segments[i].deadBits != nil {
			segment.deadBits, segment.recent = segments[i].deadBits, nil
		}
	}
	return snapshot.Read(read)
}

// viewEach is view for one segment after another.
func (w *Writer) viewEach(segments []*workingSegment, read func(*workingSegment, *Segment) error) error {
	return w.view(segments, func(snapshot *Snapshot) error {
		for i, segment := range snapshot.segments {
			if err := read(segments[i], segment); err != nil {
				return err
			}
		}
		return nil
	})
}
