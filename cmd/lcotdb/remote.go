package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store/clickhouse"
)

// remoteSearches is how many queries of a file are on their way at once: enough
// to hide the round trips, and few enough to leave the servers to others too.
const remoteSearches = 4

func openTable(url string) (*clickhouse.Table, error) {
	table, err := clickhouse.Open(url, nil)
	if err != nil {
		return nil, usagef("%w", err)
	}
	return table, nil
}

// A remoteSearcher searches a cluster.
type remoteSearcher struct {
	*clickhouse.Table
	settings lcotdb.Settings
}

func (a *app) openRemote(ctx context.Context, url string) (searcher, error) {
	r, err := newRemoteSearcher(ctx, url)
	if err != nil {
		return nil, err
	}
	return r, nil
}

func newRemoteSearcher(ctx context.Context, url string) (*remoteSearcher, error) {
	table, err := openTable(url)
	if err != nil {
		return nil, err
	}
	settings, err := table.Settings(ctx)
	if err != nil {
		table.Close()
		return nil, err
	}
	return &remoteSearcher{table, settings}, nil
}

func (r *remoteSearcher) Settings() lcotdb.Settings { return r.settings }

func (r *remoteSearcher) search(ctx context.Context, measures []lcot.Measure, k int, opts ...query.Option) ([]answer, error) {
	answers := make([]answer, len(measures))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(remoteSearches)
	for i, measure := range measures {
		group.Go(func() error {
			hits, err := r.Nearest(ctx, measure, k, opts...)
			answers[i] = remoteAnswer(hits)
			return err
		})
	}
	return answers, group.Wait()
}

func (r *remoteSearcher) searchStored(ctx context.Context, id, source string, k int, opts ...query.Option) (answer, error) {
	hits, err := r.NearestTo(ctx, source, id, k, opts...)
	if errors.Is(err, clickhouse.ErrAmbiguous) {
		err = withHint(err, "add --source NAME")
	}
	return remoteAnswer(hits), err
}

func (r *remoteSearcher) record(context.Context, string, string) (lcotdb.Record, error) {
	return lcotdb.Record{}, fmt.Errorf("%w: a cluster holds no measures to draw; use the source's file", lcotdb.ErrUnsupported)
}

func remoteAnswer(hits []clickhouse.Hit) answer {
	var found answer
	for _, hit := range hits {
		found.hits, found.sources = append(found.hits, hit.Hit), append(found.sources, hit.Source)
	}
	return found
}

// describeRemote is the info command for a cluster.
func (a *app) describeRemote(ctx context.Context, url string) error {
	r, err := newRemoteSearcher(ctx, url)
	if err != nil {
		return err
	}
	defer r.Close()
	info, err := r.Info(ctx)
	if err != nil {
		return err
	}
	var records, bytes int64
	for _, source := range info.Sources {
		records, bytes = records+source.Records, bytes+source.Bytes
	}
	facts := slices.Concat(
		[]fact{{"records", lcotdb.Int(records)}},
		settingsFacts(r.settings, r.settings.Unit),
		[]fact{countFact("format", info.Format), {"bytes", lcotdb.Int(bytes)}},
	)
	if a.format == output.Table {
		return a.printSourceTable(facts, info.Sources)
	}
	return a.printSourceRow(facts, info.Sources)
}

func (a *app) printSourceTable(facts []fact, sources []clickhouse.Source) error {
	if err := a.printFacts(facts); err != nil || len(sources) == 0 {
		return err
	}
	fmt.Fprintln(a.stdout)
	rows := output.NewWriter(a.stdout, a.format, "source", "records", "pushed")
	for _, source := range sources {
		rows.Text(source.Name)
		rows.Value(lcotdb.Int(source.Records))
		rows.Text(source.Pushed.Format(time.RFC3339))
	}
	return rows.Flush()
}

// printSourceRow ends the facts with an object that counts each source's records.
func (a *app) printSourceRow(facts []fact, sources []clickhouse.Source) error {
	var keys []string
	for _, f := range facts {
		keys = append(keys, f.key)
	}
	row := output.NewWriter(a.stdout, a.format, append(keys, "sources")...)
	for _, f := range facts {
		row.Value(f.value)
	}
	counts := lcotdb.Meta{}
	for _, source := range sources {
		counts[source.Name] = lcotdb.Int(source.Records)
	}
	row.Meta(counts)
	return row.Flush()
}
