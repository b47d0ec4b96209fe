package lcotdb

import (
	"context"
	"iter"
	"slices"
	"sync"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// A Snapshot is the database as one commit left it, for reads that must agree with
// each other, such as a search and the Gets of its hits. It has the searches, Get and
// Records of [DB], and is safe for concurrent use.
//
// Writes go on beside it, but the file cannot reuse the space of what they replace,
// so close it soon. On Windows, on 32-bit systems and under ulimit -v, a write that
// outgrows the file's memory map fails with ErrLocked while a Snapshot is open.
type Snapshot struct {
	store    *store.Store
	snapshot *store.Snapshot
	release  func()

	mu     sync.Mutex
	calls  int // under way
	closed bool
}

// Snapshot returns the database as it is now. The caller must close it.
func (db *DB) Snapshot() (*Snapshot, error) {
	snapshot, release, err := db.store.Pin()
	if err != nil {
		return nil, err
	}
	return &Snapshot{store: db.store, snapshot: snapshot, release: release}, nil
}

// Close lets go of the snapshot once the calls under way have ended. Later calls
// fail with ErrClosed. Closing twice does no harm, and the error is always nil.
func (s *Snapshot) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed && s.calls == 0 {
		s.release()
	}
	s.closed = true
	return nil
}

// pin keeps Close from releasing the file's memory under a call.
func (s *Snapshot) pin() (_ *store.Snapshot, release func(), err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, nil, ErrClosed
	}
	s.calls++
	return s.snapshot, s.unpin, nil
}

func (s *Snapshot) unpin() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.calls--; s.closed && s.calls == 0 {
		s.release()
	}
}

func (s *Snapshot) view(read func(*store.Snapshot) error) error {
	snapshot, release, err := s.pin()
	if err != nil {
		return err
	}
	defer release()
	return snapshot.Read(read)
}

// Get is [DB.Get].
func (s *Snapshot) Get(ctx context.Context, id string) (Record, error) { return get(ctx, s.view, id) }

// Records is [DB.Records].
func (s *Snapshot) Records(ctx context.Context, filters ...query.Filter) iter.Seq2[Record, error] {
	return each(ctx, s.pin, filters, (*store.Segment).Record)
}

// Nearest is [DB.Nearest].
func (s *Snapshot) Nearest(ctx context.Context, m lcot.Measure, k int, options ...query.Option) ([]Hit, error) {
	return searchOn(ctx, s, query.Nearest, m, k, options)
}

// Within is [DB.Within].
func (s *Snapshot) Within(ctx context.Context, m lcot.Measure, radius lcot.Angle, options ...query.Option) ([]Hit, error) {
	return s.Nearest(ctx, m, All, append([]query.Option{query.Radius(radius)}, options...)...)
}

// NearestTo is [DB.NearestTo].
func (s *Snapshot) NearestTo(ctx context.Context, id string, k int, options ...query.Option) ([]Hit, error) {
	return searchOn(ctx, s, query.NearestTo, id, k, options)
}

// NearestBatch is [DB.NearestBatch].
func (s *Snapshot) NearestBatch(ctx context.Context, measures []lcot.Measure, k int, options ...query.Option) ([][]Hit, error) {
	return searchOn(ctx, s, query.NearestBatch, measures, k, options)
}

type searchFunc[Query, Result any] func(context.Context, *store.Store, Query, int, ...query.Option) (Result, error)

func searchOn[Query, Result any](ctx context.Context, s *Snapshot, search searchFunc[Query, Result], q Query, k int, options []query.Option) (result Result, err error) {
	err = s.view(func(snapshot *store.Snapshot) (err error) {
		result, err = search(ctx, s.store, q, k, append(slices.Clip(options), plan.On(snapshot))...)
		return err
	})
	return result, err
}
