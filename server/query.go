package server

import (
	"cmp"
	"context"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/engine/mutual"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// A view is a DB, or a Snapshot of it.
type view interface {
	Get(context.Context, string) (lcotdb.Record, error)
	Nearest(context.Context, lcot.Measure, int, ...query.Option) ([]lcotdb.Hit, error)
	NearestTo(context.Context, string, int, ...query.Option) ([]lcotdb.Hit, error)
	NearestBatch(context.Context, []lcot.Measure, int, ...query.Option) ([][]lcotdb.Hit, error)
}

// A search is one request to /v1/query.
type search struct {
	*call
	api.Query
	batch

	view     view
	unit     lcot.Unit
	room     int // the most hits that a query may have
	options  []query.Option
	warnings []string
	hits     [][]lcotdb.Hit
}

func (s *server) query(c *call) error { return s.search(c, false, (*search).write) }

// search runs the request's query, and has answer write its hits. If that gets
// their records, they come from the same snapshot.
func (s *server) search(c *call, getsRecords bool, answer func(*search) error) error {
	if len(c.body) > heavyBodyBytes && !c.isHeavy {
		return c.heavily(func() error { return s.search(c, getsRecords, answer) })
	}
	q := &search{call: c, view: s.db}
	if err := q.prepare(); err != nil {
		return asBadRequest(err)
	}
	work := func() error {
		if getsRecords || q.Records || q.Plot != "" || q.Mutual || len(q.names) > 1 {
			snapshot, err := s.db.Snapshot()
			if err != nil {
				return err
			}
			defer snapshot.Close()
			q.view = snapshot
		}
		if err := q.run(); err != nil {
			return err
		}
		return answer(q)
	}
	if q.Mutual || q.Plot != "" || len(q.names)*(q.Offset+min(q.Limit(), q.room)) > api.MaxK {
		return c.heavily(work)
	}
	return work()
}

func (q *search) prepare() (err error) {
	if err := decodeQuery(q.body, &q.Query); err != nil {
		return err
	}
	if err := q.Validate(strconv.Quote); err != nil {
		return err
	}
	if err := q.checkForm(); err != nil {
		return err
	}
	q.unit = cmp.Or(lcot.Unit(q.Unit), q.server.db.Settings().Unit)
	if q.batch, err = q.server.batchOf(&q.Query, q.unit); err != nil {
		return err
	}
	if q.Mutual {
		if q.ID != nil {
			return badRequest(`"mutual" compares a batch of queries with each other, so it needs "from", and not "id"`)
		}
		q.K = new(1)
	}
	q.room = min(api.MaxK, api.MaxHits/max(len(q.names), 1)-q.Offset)
	if q.room < 1 || (q.K != nil || q.Radius == nil) && q.Limit() > q.room {
		return tooManyHits(`"k" and "offset" ask for too many hits`, "ask for fewer")
	}
	filters, warnings, err := q.server.filters(q.ctx, q.Where)
	warnings = append(warnings, ignoredKeys(q.ignored)...)
	q.options, q.warnings = q.Options(q.unit, filters), warnings
	return err
}

func tooManyHits(problem, cure string) error {
	return badRequest("%s: the limit is %d for a query, and %d for a request, counting those that are skipped; %s", problem, api.MaxK, api.MaxHits, cure)
}

func (q *search) run() error {
	if err := q.find(); err != nil {
		return asBadRequest(err)
	}
	if q.Mutual {
		back := mutual.Search{Queries: q.measures, Options: q.options, Settings: q.server.db.Settings(), Get: q.view.Get}
		if err := back.Filter(q.ctx, q.hits); err != nil {
			return err
		}
	}
	return nil
}

func (q *search) find() (err error) {
	// One hit more than there is room for shows that a radius holds too many.
	k, isApproximateRange := min(q.Limit(), q.room+1), q.K == nil && q.Radius != nil && q.Checks != nil
	isBatch := len(q.measures) > 1 && !isApproximateRange
	if q.hits = make([][]lcotdb.Hit, len(q.names)); isBatch {
		q.hits, err = q.view.NearestBatch(q.ctx, q.measures, k, q.options...)
	}
	for i := 0; i < len(q.names) && err == nil; i++ {
		if isApproximateRange {
			q.hits[i], err = q.approximateRange(i)
		} else if !isBatch {
			q.hits[i], err = q.nearest(i, k)
		}
		if len(q.hits[i]) > q.room {
			return tooManyHits(`"radius" holds too many hits`, `narrow it, or add "k" for the nearest of them`)
		}
	}
	return err
}

// approximateRange searches without a k, since with one the search would go on past its checks
// until it had that many hits. The checks bound the hits instead, unless they are very many.
func (q *search) approximateRange(i int) ([]lcotdb.Hit, error) {
	if *q.Checks > api.MaxK {
		if hits, err := q.nearest(i, api.MaxK+1); err != nil || len(hits) > api.MaxK {
			return hits, err
		}
	}
	return q.nearest(i, lcotdb.All)
}

// nearest answers the i-th query.
func (q *search) nearest(i, k int) ([]lcotdb.Hit, error) {
	if q.measures == nil {
		return q.view.NearestTo(q.ctx, q.names[i], k, q.options...)
	}
	return q.view.Nearest(q.ctx, q.measures[i], k, q.options...)
}
