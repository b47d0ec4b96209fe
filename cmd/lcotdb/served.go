package main

import (
	"context"
	"errors"
	"os"
	"sync"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/internal/api/client"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// isCluster reports whether a DB argument is a URL, and not that of a server.
func isCluster(name string) bool { return isURL(name) && !client.IsURL(name) }

// openServer connects to lcotdb serve, and explains the usual failures.
func openServer(ctx context.Context, url string) (*client.Client, error) {
	c, err := client.Open(ctx, url, os.Getenv(api.TokenVariable))
	switch {
	case errors.Is(err, client.ErrBadURL):
		return nil, usageError{err}
	case errors.Is(err, client.ErrToken):
		return nil, withHint(err, "put the server's token in the environment variable "+api.TokenVariable)
	case errors.Is(err, client.ErrUnreachable), errors.Is(err, client.ErrNotServer):
		return nil, withHint(err, "give the URL that a running 'lcotdb serve' printed; a cluster's starts with clickhouse://")
	}
	return c, err
}

// maxKeptRecords bounds what a serverSearcher remembers.
const maxKeptRecords = 20_000

// A serverSearcher searches through a server. Options are functions, which cannot be
// sent, so it holds the search that they were made from.
type serverSearcher struct {
	*client.Client
	asked client.Search

	mu   sync.Mutex
	kept map[string]lcotdb.Record // those of recent hits, which a writer may since have deleted
}

func (a *app) openServerSearcher(ctx context.Context, url string, asked api.Search, needsRecords bool) (searcher, error) {
	c, err := openServer(ctx, url)
	if err != nil {
		return nil, err
	}
	s := &serverSearcher{Client: c, asked: client.Search{Search: asked, Unit: a.unitFor(c.Settings)}, kept: map[string]lcotdb.Record{}}
	if needsRecords {
		s.asked.Records = s.keep
	}
	return s, nil
}

func (s *serverSearcher) Settings() lcotdb.Settings { return s.Client.Settings }

func (s *serverSearcher) CheckFilter(ctx context.Context, _ query.Filter) (warnings []query.Warning, err error) {
	texts, err := s.CheckFilters(ctx, s.asked.Where)
	for _, text := range texts {
		warnings = append(warnings, query.Warning{Text: text})
	}
	return warnings, err
}

func (s *serverSearcher) search(ctx context.Context, measures []lcot.Measure, k int, _ ...query.Option) ([]answer, error) {
	results, err := s.NearestBatch(ctx, measures, s.askedFor(k))
	return answersOf(results), err
}

func (s *serverSearcher) searchStored(ctx context.Context, id, _ string, k int, _ ...query.Option) (answer, error) {
	hits, err := s.NearestTo(ctx, id, s.askedFor(k))
	return answer{hits: hits}, err
}

func (s *serverSearcher) askedFor(k int) client.Search {
	asked := s.asked
	if k != lcotdb.All {
		asked.K = &k
	}
	return asked
}

func (s *serverSearcher) keep(record lcotdb.Record) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.kept) == maxKeptRecords {
		clear(s.kept)
	}
	s.kept[record.ID] = record
}

func (s *serverSearcher) record(ctx context.Context, id, _ string) (lcotdb.Record, error) {
	s.mu.Lock()
	record, ok := s.kept[id]
	s.mu.Unlock()
	if ok {
		return record, nil
	}
	records, err := s.Get(ctx, id)
	if err != nil {
		return record, err
	}
	return records[0], nil
}
