package main

import (
	"cmp"
	"context"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
)

// maxSparklines is the longest table that shows each hit's shape. Fetching a
// record can cost more than finding it did, and nobody reads a longer one.
const maxSparklines = 200

// A hitReport writes the hits of a query command as they arrive.
type hitReport struct {
	app   *app
	db    searcher
	style rose.Style

	offset int // the hits that come before each query's first

	withQuery    bool // in a table; JSON and CSV always have it
	withRotation bool
	withSource   bool // a cluster, which holds no shapes to show

	rows          *output.Writer // nil until the first chunk
	withShape     bool
	first         chunk // kept for the picture
	queries, hits int
}

// add writes the hits of the next chunk.
func (r *hitReport) add(ctx context.Context, c chunk) error {
	hits := c.countHits()
	if r.rows == nil {
		isTable := r.app.format == output.Table
		r.withQuery = r.withQuery || !isTable
		r.withShape = isTable && !r.withSource && c.isLast && hits <= maxSparklines
		r.rows = output.NewWriter(r.app.stdout, r.app.format, r.columns()...)
		r.first = c
	}
	r.queries, r.hits = r.queries+len(c.ids), r.hits+hits
	for i, found := range c.answers {
		for rank := range found.hits {
			if err := r.writeHit(ctx, c.ids[i], found, rank); err != nil {
				return err
			}
		}
	}
	return cmp.Or(r.rows.Err(), ctx.Err())
}

func (r *hitReport) columns() []string {
	var names []string
	for _, column := range []struct {
		name    string
		isShown bool
	}{
		{"query", r.withQuery}, {"rank", true}, {"id", true}, {"source", r.withSource},
		{"distance", true}, {"rotation", r.withRotation}, {sparklineAxis(r.style), r.withShape}, {"meta", true},
	} {
		if column.isShown {
			names = append(names, column.name)
		}
	}
	return names
}

func (r *hitReport) writeHit(ctx context.Context, queryID string, found answer, rank int) error {
	hit, shape := &found.hits[rank], ""
	if r.withShape {
		record, err := r.db.record(ctx, hit.ID, found.source(rank))
		if err != nil {
			return err
		}
		shape = sparkline(r.style, record.Measure)
	}
	if r.withQuery {
		r.rows.Text(queryID)
	}
	r.rows.Int(r.offset + rank + 1)
	r.rows.Text(hit.ID)
	if r.withSource {
		r.rows.Text(found.source(rank))
	}
	r.rows.Angle(hit.Distance, r.style.Unit)
	if r.withRotation {
		r.rows.Angle(hit.Rotation, r.style.Unit)
	}
	if r.withShape {
		r.rows.Text(shape)
	}
	r.rows.Meta(hit.Meta)
	return nil
}

// finish writes the rows still held, even after the search failed with err.
func (r *hitReport) finish(err error) error {
	if r.rows != nil {
		err = cmp.Or(err, r.rows.Flush())
	}
	if err == nil && r.hits == 0 && r.app.format == output.Table {
		r.app.notef("no hits")
	}
	return err
}

// figure draws the queries of the first chunk.
func (r *hitReport) figure(ctx context.Context) (rose.Figure, error) {
	sheet := api.Sheet{Style: r.style, Offset: r.offset, WithRotation: r.withRotation, Names: r.first.ids, Measures: r.first.measures}
	sheet.Get = func(ctx context.Context, id string) (lcotdb.Record, error) { return r.db.record(ctx, id, "") }
	for _, found := range r.first.answers {
		sheet.Hits = append(sheet.Hits, found.hits)
	}
	figure, shown, err := sheet.Figure(ctx)
	if total := r.queries + r.hits; err == nil && shown < total {
		r.app.notef("the picture shows the first %d of %d roses", shown, total)
	}
	return figure, err
}
