package server

import (
	"context"
	"sync"

	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/query"
)

const (
	maxKeptFilters     = 32 // each may hold a bit for every record
	maxKeptFilterBytes = 4 << 10
)

// filters parses the expressions of where, and returns the signs that one is a mistake.
func (s *server) filters(ctx context.Context, where []string) (filters []query.Filter, warnings []string, err error) {
	if len(where) > api.MaxFilters {
		return nil, nil, badRequest(`"where" is over the limit of %d filters; join values with "KEY in (a,b)"`, api.MaxFilters)
	}
	for _, expression := range where {
		filter, err := s.recentFilters.parse(expression)
		if err != nil {
			return nil, nil, badRequest(`"where": %w`, err)
		}
		signs, err := s.db.CheckFilter(ctx, filter)
		if err != nil {
			return nil, nil, asBadRequest(err)
		}
		for _, sign := range signs {
			warnings = append(warnings, sign.Text)
		}
		filters = append(filters, filter)
	}
	return filters, warnings, nil
}

// A filterCache gives requests the same filter for the same expression. One on dates,
// patterns or IDs must test every distinct value, and remembers the result until the
// next write, so a run of searches or pages pays for that once.
type filterCache struct {
	mu     sync.Mutex
	parsed map[string]query.Filter
}

func (c *filterCache) parse(expression string) (query.Filter, error) {
	if len(expression) > maxKeptFilterBytes {
		return query.Parse(expression)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if filter, ok := c.parsed[expression]; ok {
		return filter, nil
	}
	filter, err := query.Parse(expression)
	if err != nil {
		return filter, err
	}
	if c.parsed == nil || len(c.parsed) == maxKeptFilters {
		c.parsed = map[string]query.Filter{}
	}
	c.parsed[expression] = filter
	return filter, nil
}
