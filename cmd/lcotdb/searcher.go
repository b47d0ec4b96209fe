package main

import (
	"context"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/api"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// A searcher is what the query command needs of a file, a server or a cluster.
type searcher interface {
	Settings() lcotdb.Settings
	filterChecker
	// search answers each measure. With query.Radius, k may be lcotdb.All.
	search(ctx context.Context, measures []lcot.Measure, k int, opts ...query.Option) ([]answer, error)
	// searchStored answers a stored record, which is left out of its hits.
	// On a cluster, source says whose record it is.
	searchStored(ctx context.Context, id, source string, k int, opts ...query.Option) (answer, error)
	// record fetches a record from the given source, or from any if that is empty.
	record(ctx context.Context, id, source string) (lcotdb.Record, error)
	Close() error
}

// An answer is the hits of one query.
type answer struct {
	hits    []lcotdb.Hit
	sources []string // who published each hit to the cluster; nil for a file
}

func (a answer) source(hit int) string {
	if a.sources == nil {
		return ""
	}
	return a.sources[hit]
}

// openSearcher opens a database for one search. needsRecords says that those of its hits will be fetched.
func (a *app) openSearcher(ctx context.Context, name string, asked api.Search, needsRecords bool) (searcher, error) {
	if isCluster(name) {
		return a.openRemote(ctx, name)
	}
	if isURL(name) {
		return a.openServerSearcher(ctx, name, asked, needsRecords)
	}
	db, err := a.openToRead(name)
	if err != nil {
		return nil, err
	}
	return fileSearcher{db}, nil
}

type fileSearcher struct{ *lcotdb.DB }

func (f fileSearcher) search(ctx context.Context, measures []lcot.Measure, k int, opts ...query.Option) ([]answer, error) {
	results, err := f.NearestBatch(ctx, measures, k, opts...)
	return answersOf(results), err
}

func answersOf(results [][]lcotdb.Hit) []answer {
	answers := make([]answer, len(results))
	for i, hits := range results {
		answers[i].hits = hits
	}
	return answers
}

func (f fileSearcher) searchStored(ctx context.Context, id, _ string, k int, opts ...query.Option) (answer, error) {
	hits, err := f.NearestTo(ctx, id, k, opts...)
	return answer{hits: hits}, err
}

func (f fileSearcher) record(ctx context.Context, id, _ string) (lcotdb.Record, error) {
	return f.Get(ctx, id)
}
