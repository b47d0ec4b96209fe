package main

import (
	"context"
	"fmt"
	"iter"

	"golang.org/x/sync/errgroup"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

// The limits of a chunk: enough queries to share among the cores, and few
// enough that reading, searching and writing overlap.
const (
	minChunk       = 64
	maxChunk       = 1024
	maxChunkHits   = 1 << 16
	maxChunkPoints = 1 << 22 // the bins or angles of all its queries
)

// A chunk is a run of queries that are searched as one batch.
type chunk struct {
	ids      []string
	measures []lcot.Measure // nil for a stored record
	answers  []answer
	isLast   bool
}

type emitFunc func(context.Context, chunk) error

// stream answers any number of queries in bounded memory. One chunk is read
// while the one before is searched, and the one before that is written.
func (s search) stream(ctx context.Context, space *lcot.Space, queries iter.Seq2[lcotdb.Record, error], emit emitFunc) error {
	group, ctx := errgroup.WithContext(ctx)
	read, answered := make(chan chunk, 1), make(chan chunk, 1)
	// The reader stays outside the group, which a silent pipe must not hold up.
	var readErr error
	go func() {
		defer close(read)
		readErr = s.readChunks(ctx, space, queries, read)
	}()
	var endErr error
	group.Go(func() (err error) {
		defer close(answered)
		for {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case c, ok := <-read:
				if !ok {
					endErr = readErr // reported once the chunks before it are written
					return nil
				}
				if c.answers, err = s.db.search(ctx, c.measures, s.k, s.options...); err != nil {
					return err
				}
				if err := send(ctx, answered, c); err != nil {
					return err
				}
			}
		}
	})
	group.Go(func() error {
		for c := range answered {
			if err := emit(ctx, c); err != nil {
				return err
			}
		}
		return nil
	})
	if err := group.Wait(); err != nil {
		return err
	}
	return endErr
}

func (s search) readChunks(ctx context.Context, space *lcot.Space, queries iter.Seq2[lcotdb.Record, error], out chan<- chunk) error {
	size := min(maxChunk, max(minChunk, maxChunkHits/s.k))
	var c chunk
	points := 0
	for record, err := range queries {
		if err != nil {
			return err
		}
		if err := space.Check(record.Measure); err != nil {
			return fmt.Errorf("query %q: %w", record.ID, err)
		}
		if len(c.ids) == size || points >= maxChunkPoints {
			if err := send(ctx, out, c); err != nil {
				return err
			}
			c, points = chunk{ids: make([]string, 0, size), measures: make([]lcot.Measure, 0, size)}, 0
		}
		c.ids, c.measures = append(c.ids, record.ID), append(c.measures, record.Measure)
		points += record.Measure.Len()
	}
	c.isLast = true
	return send(ctx, out, c)
}

func send(ctx context.Context, out chan<- chunk, c chunk) error {
	select {
	case out <- c:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
