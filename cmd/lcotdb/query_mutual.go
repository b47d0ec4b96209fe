package main

import (
	"context"
	"fmt"
	"iter"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/mutual"
	"github.com/lcotdb/lcotdb/lcot"
)

// mutually answers each file's queries as one chunk, since the test needs them all.
// origin names the file of the query that was yielded last.
func (s search) mutually(ctx context.Context, space *lcot.Space, queries iter.Seq2[lcotdb.Record, error], origin func() string, emit emitFunc) error {
	var c chunk
	var file string
	for record, err := range queries {
		if err != nil {
			return err
		}
		if err := space.Check(record.Measure); err != nil {
			return fmt.Errorf("query %q: %w", record.ID, err)
		}
		if len(c.ids) > 0 && origin() != file {
			if err := s.answerMutually(ctx, c, emit); err != nil {
				return err
			}
			c = chunk{}
		}
		file, c.ids, c.measures = origin(), append(c.ids, record.ID), append(c.measures, record.Measure)
	}
	c.isLast = true
	return s.answerMutually(ctx, c, emit)
}

func (s search) answerMutually(ctx context.Context, c chunk, emit emitFunc) (err error) {
	if c.answers, err = s.db.search(ctx, c.measures, 1, s.options...); err != nil {
		return err
	}
	best := make([][]lcotdb.Hit, len(c.answers))
	for i, found := range c.answers {
		best[i] = found.hits
	}
	get := func(ctx context.Context, id string) (lcotdb.Record, error) { return s.db.record(ctx, id, "") }
	if err := (mutual.Search{Queries: c.measures, Options: s.options, Settings: s.db.Settings(), Get: get}).Filter(ctx, best); err != nil {
		return err
	}
	for i, hits := range best {
		c.answers[i].hits = hits
	}
	return emit(ctx, c)
}
