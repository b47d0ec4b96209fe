// Package query holds the options and filters of a search:
//
//	hits, err := db.Nearest(ctx, rose, 10, query.Where(query.Ge("year", 2013)), query.Exact())
//
// An application needs [Option] and [Filter], the functions that return them,
// [Hit] and [Warning]. The rest is the engine's: [Nearest], [NearestTo], [NearestBatch],
// [ChooserContext] and [CheckFilter] work on a store.Store, and the methods of lcotdb.DB call them.
package query

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// Nearest runs lcotdb.DB.Nearest.
func Nearest(ctx context.Context, s *store.Store, m lcot.Measure, k int, options ...Option) ([]Hit, error) {
	return searchOne(ctx, s, k, options, func(q *queryState, _ *store.Snapshot) error { return q.load(m) })
}

// NearestTo runs lcotdb.DB.NearestTo.
func NearestTo(ctx context.Context, s *store.Store, id string, k int, options ...Option) ([]Hit, error) {
	return searchOne(ctx, s, k, options, func(q *queryState, snapshot *store.Snapshot) error { return q.loadStored(snapshot, id) })
}

func searchOne(ctx context.Context, s *store.Store, k int, options []Option, load func(*queryState, *store.Snapshot) error) ([]Hit, error) {
	r, err := newRunner(s.Space(), k, options)
	if err != nil {
		return nil, err
	}
	defer r.recycle()
	var hits [1][]Hit
	err = view(s, r, func(snapshot *store.Snapshot) error {
		if err := load(r.queriesFor(1)[0], snapshot); err != nil {
			return err
		}
		return r.run(ctx, snapshot, hits[:])
	})
	return hits[0], err
}

// view reads the plan's snapshot, or else the latest. It pins the latest if a
// filter runs the caller's code, which may use the store.
func view(s *store.Store, r *runner, read func(*store.Snapshot) error) error {
	if r.plan.Snapshot != nil {
		return r.plan.Snapshot.Read(read)
	}
	if !r.callsFunc {
		return s.View(read)
	}
	snapshot, release, err := s.Pin()
	if err != nil {
		return err
	}
	defer release()
	return snapshot.Read(read)
}

// groupSize returns how many queries of a batch go through the index together.
// Those that must read much of it then share each read, but large groups divide
// less evenly between the cores.
func (r *runner) groupSize() int {
	switch {
	case r.plan.AnyRotation || r.plan.Exact: // each query is slow, and needs much memory
		return 1
	case r.space.Config().Cells > 1: // too many dimensions for a tree to prune well
		return 256
	}
	return 16
}

// NearestBatch runs lcotdb.DB.NearestBatch.
func NearestBatch(ctx context.Context, s *store.Store, measures []lcot.Measure, k int, options ...Option) ([][]Hit, error) {
	first, err := newRunner(s.Space(), k, options)
	if err != nil {
		return nil, err
	}
	defer first.recycle()
	for i, m := range measures {
		if err := s.Space().Check(m); err != nil {
			return nil, fmt.Errorf("query %d: %w", i, err)
		}
	}
	cores := runtime.GOMAXPROCS(0)
	b := batch{measures: measures, hits: make([][]Hit, len(measures)), size: min(first.groupSize(), (len(measures)+cores-1)/cores)}
	err = view(s, first, func(snapshot *store.Snapshot) error {
		ctx, cancel := context.WithCancelCause(ctx)
		defer cancel(nil)
		var workers sync.WaitGroup
		var panicked atomic.Pointer[any] // in a Func filter; only the caller's goroutine can recover
		for range min(cores, len(measures)) {
			workers.Go(func() {
				defer func() {
					if cause := recover(); cause != nil {
						panicked.CompareAndSwap(nil, &cause)
						cancel(nil)
					}
				}()
				r := first.clone()
				defer r.recycle()
				if err := snapshot.Read(func(snapshot *store.Snapshot) error { return b.work(ctx, r, snapshot) }); err != nil {
					cancel(err)
				}
			})
		}
		workers.Wait()
		if cause := panicked.Load(); cause != nil {
			panic(*cause)
		}
		return context.Cause(ctx)
	})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return b.hits, nil
}

// A batch hands out groups of queries to workers.
type batch struct {
	measures []lcot.Measure
	hits     [][]Hit
	size     int
	taken    atomic.Int64
}

func (b *batch) work(ctx context.Context, r *runner, snapshot *store.Snapshot) error {
	for {
		first := int(b.taken.Add(int64(b.size))) - b.size
		if first >= len(b.measures) {
			return nil
		}
		end := min(first+b.size, len(b.measures))
		for i, q := range r.queriesFor(end - first) {
			if err := q.load(b.measures[first+i]); err != nil {
				return err
			}
		}
		if err := snapshot.Read(func(*store.Snapshot) error { return r.run(ctx, snapshot, b.hits[first:end]) }); err != nil {
			return err
		}
	}
}
