package main

import (
	"context"
	"fmt"
	"iter"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

// The limits of a chunk: enough queries to share among the cores, and few
// enough that reading, searching and writing overlap.
const (
	firstChunk     = 128 // before it is known how many hits a query brings
	maxChunk       = 1024
	maxChunkHits   = 1 << 16
	maxChunkPoints = 1 << 22 // the bins or angles of all its queries
)

// A chunk is a run of queries that are searched as one batch.
type chunk struct {
	ids      []string
	measures []lcot.Measure // nil for stored records
	answers  []answer
	isLast   bool
}

func (c chunk) countHits() (hits int) {
	for _, found := range c.answers {
		hits += len(found.hits)
	}
	return hits
}

type emitFunc func(context.Context, chunk) error

// A pipeline reads one chunk while it searches the one before, and writes the
// one before that.
type pipeline struct {
	search
	read, answered chan chunk
	chunkSize      atomic.Int64
	readErr        error // set before read is closed
}

// stream answers any number of queries, holding only a few chunks of them.
func (s search) stream(ctx context.Context, space *lcot.Space, queries iter.Seq2[lcotdb.Record, error], emit emitFunc) error {
	p := &pipeline{search: s, read: make(chan chunk, 1), answered: make(chan chunk, 1)}
	p.chunkSize.Store(firstChunk)
	group, ctx := errgroup.WithContext(ctx)
	// The reader stays outside the group: it may block on a pipe, and an error
	// must not have to wait for it.
	go func() {
		defer close(p.read)
		p.readErr = p.readChunks(ctx, space, queries)
	}()
	group.Go(func() error {
		defer close(p.answered)
		return p.searchChunks(ctx)
	})
	group.Go(func() error {
		for c := range p.answered {
			if err := emit(ctx, c); err != nil {
				return err
			}
		}
		return nil
	})
	if err := group.Wait(); err != nil {
		return err
	}
	return p.readErr
}

func (p *pipeline) readChunks(ctx context.Context, space *lcot.Space, queries iter.Seq2[lcotdb.Record, error]) error {
	var c chunk
	points := 0
	for record, err := range queries {
		if err != nil {
			return err
		}
		if err := space.Check(record.Measure); err != nil {
			return fmt.Errorf("query %q: %w", record.ID, err)
		}
		if size := int(p.chunkSize.Load()); len(c.ids) >= size || points >= maxChunkPoints {
			if err := send(ctx, p.read, c); err != nil {
				return err
			}
			c, points = chunk{ids: make([]string, 0, size), measures: make([]lcot.Measure, 0, size)}, 0
		}
		c.ids, c.measures = append(c.ids, record.ID), append(c.measures, record.Measure)
		points += record.Measure.Len()
	}
	c.isLast = true
	return send(ctx, p.read, c)
}

func (p *pipeline) searchChunks(ctx context.Context) (err error) {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case c, ok := <-p.read:
			if !ok {
				return nil
			}
			if c.answers, err = p.db.search(ctx, c.measures, p.k, p.options...); err != nil {
				return err
			}
			fitting := maxChunkHits * len(c.ids) / max(1, c.countHits())
			p.chunkSize.Store(int64(min(maxChunk, max(fitting, runtime.GOMAXPROCS(0)))))
			if err := send(ctx, p.answered, c); err != nil {
				return err
			}
		}
	}
}

func send(ctx context.Context, out chan<- chunk, c chunk) error {
	select {
	case out <- c:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
