package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/lcot"
)

// firstRange is the k with which a range is first sought. Most hold fewer hits, and
// then many queries fit in a request.
const firstRange = 200

// A Search is what is asked for every query.
type Search struct {
	api.Search
	Unit lcot.Unit // of the radius

	// Records, unless nil, is given the records of the hits, as they were when they
	// were found, if the request is small enough to bring them.
	Records func(lcotdb.Record)
}

// A question is one query: a stored record's ID, or else a measure as JSON.
type question struct {
	id      string
	measure json.RawMessage
}

// NearestBatch is [lcotdb.DB.NearestBatch]. Unlike that, it may see several commits.
func (c *Client) NearestBatch(ctx context.Context, measures []lcot.Measure, s Search) (_ [][]lcotdb.Hit, err error) {
	questions := make([]question, len(measures))
	for i, m := range measures {
		if questions[i].measure, err = json.Marshal(m); err != nil {
			return nil, err
		}
	}
	return c.search(ctx, questions, s)
}

// NearestTo is [lcotdb.DB.NearestTo].
func (c *Client) NearestTo(ctx context.Context, id string, s Search) ([]lcotdb.Hit, error) {
	hits, err := c.search(ctx, []question{{id: id}}, s)
	if err != nil {
		return nil, err
	}
	return hits[0], nil
}

func (c *Client) search(ctx context.Context, questions []question, s Search) ([][]lcotdb.Hit, error) {
	wanted := s.Limit()
	if s.Radius != nil {
		if s.Radius = new(s.Unit.Angle(*s.Radius).Turns()); math.IsInf(*s.Radius, 1) { // which JSON cannot hold
			s.K, s.Radius = &wanted, nil
		}
	}
	first := min(wanted, api.MaxK, max(api.MaxHits-s.Offset, 1))
	if s.Checks != nil { // an approximate answer depends on k, so pages would not join up
		first = wanted
	} else if wanted == lcotdb.All {
		first = min(first, firstRange)
	}
	all := make([][]lcotdb.Hit, 0, len(questions))
	for size := min(api.MaxBatch, max(api.MaxHits/(min(s.Offset, api.MaxHits)+min(first, api.MaxK)), 1)); len(all) < len(questions); {
		batch := fitting(questions[len(all):], size)
		hits, err := c.page(ctx, batch, s, s.Offset, first)
		if mayBeTooMuch(err) && (len(batch) > 1 || s.Records != nil) {
			size, s.Records = (len(batch)+1)/2, nil
			continue
		}
		for i := 0; i < len(hits) && err == nil; i++ {
			if len(hits[i]) == first && first < wanted {
				hits[i], err = c.pages(ctx, batch[i], s, wanted)
			}
		}
		if err != nil {
			return nil, err
		}
		all = append(all, hits...)
	}
	return all, nil
}

// fitting returns the first questions, up to count, that fit in a request.
func fitting(questions []question, count int) []question {
	bytes := 0
	for i, q := range questions {
		if bytes += len(q.measure); i == count || i > 0 && bytes > api.MaxQueryBytes/2 {
			return questions[:i]
		}
	}
	return questions
}

// mayBeTooMuch reports whether a smaller request might be within the limits on size and time.
func mayBeTooMuch(err error) bool {
	refused, _ := errors.AsType[refusal](err)
	return refused.status == http.StatusBadRequest || refused.status == http.StatusRequestEntityTooLarge || refused.status == http.StatusServiceUnavailable
}

// pages answers one question that has many hits. It starts from the first hit again,
// so that up to api.MaxK of them come from one commit.
func (c *Client) pages(ctx context.Context, q question, s Search, wanted int) (hits []lcotdb.Hit, err error) {
	s.Records = nil
	for len(hits) < wanted {
		offset := s.Offset + len(hits)
		k := min(wanted-len(hits), api.MaxK, api.MaxHits-offset)
		if k < 1 {
			return nil, fmt.Errorf("a server gives a query's first %d hits at most, and there may be more; ask for fewer, or search a backup", api.MaxHits)
		}
		page, err := c.page(ctx, []question{q}, s, offset, k)
		if err != nil {
			return nil, err
		}
		if hits = append(hits, page[0]...); len(page[0]) < k {
			break
		}
	}
	return hits, nil
}

// page makes one request.
func (c *Client) page(ctx context.Context, questions []question, s Search, offset, k int) ([][]lcotdb.Hit, error) {
	request := api.Query{Search: s.Search, Unit: api.Unit(lcot.Turns), Records: s.Records != nil && k <= api.MaxBatch/len(questions)}
	if request.Offset = offset; k != lcotdb.All {
		request.K = &k
	}
	for _, q := range questions {
		if q.measure == nil {
			request.ID = append(request.ID, q.id)
		} else {
			request.From = append(request.From, q.measure)
		}
	}
	body, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	var answer api.Hits
	if err := c.call(ctx, "/v1/query", body, &answer); err != nil {
		return nil, err
	}
	if len(questions) == 1 {
		answer.Counts = []int{len(answer.Hits)}
	}
	return c.split(answer, len(questions), s.Records)
}

// split shares an answer's hits among its queries.
func (c *Client) split(answer api.Hits, queries int, visit func(lcotdb.Record)) ([][]lcotdb.Hit, error) {
	miscounted := errors.New("its counts do not fit its hits")
	if len(answer.Counts) != queries {
		return nil, c.badAnswer(miscounted)
	}
	hits, rest := make([][]lcotdb.Hit, queries), answer.Hits
	for i, count := range answer.Counts {
		if count < 0 || count > len(rest) {
			return nil, c.badAnswer(miscounted)
		}
		for _, hit := range rest[:count] {
			if len(hit.Meta) == 0 {
				hit.Meta = nil
			}
			hits[i] = append(hits[i], lcotdb.Hit{ID: hit.ID, Distance: lcot.Angle(hit.Distance), Rotation: lcot.Angle(hit.Rotation), Meta: hit.Meta})
			if hit.Record == nil || visit == nil {
				continue
			}
			record, err := c.decodeRecord(hit.Record)
			if err != nil {
				return nil, err
			}
			visit(record)
		}
		rest = rest[count:]
	}
	return hits, nil
}
