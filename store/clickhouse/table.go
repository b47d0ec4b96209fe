// Package clickhouse publishes lcotdb files to a ClickHouse table, and searches
// them all at once. It is for archives that outgrow one machine: each machine
// ingests into a file of its own, and pushes it under a source name.
//
// A search gives the IDs, order and distances that one file holding all the
// records would give. It sees each source as one push left it, and if any part
// of the cluster fails to answer in full, it returns an error.
//
// The table holds embeddings and metadata, and not the measures themselves, so
// the files remain the originals. docs/cluster.md describes the tables and the
// way that a push becomes visible.
package clickhouse

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/lcotdb/lcotdb"
)

const passwordVariable = "CLICKHOUSE_PASSWORD"

// Options hold what a URL cannot say. The zero value suits most uses.
type Options struct {
	// Password replaces the environment variable CLICKHOUSE_PASSWORD.
	Password string
	// TLS turns TLS on, with a private authority or a client certificate.
	TLS *tls.Config
}

// A Table is a set of sources in ClickHouse. It is safe for concurrent use, and
// what its methods return belongs to the caller. Keep one open between searches,
// since it remembers the sources' directories of partitions.
type Table struct {
	address
	client        *client
	view          atomic.Pointer[view]
	loading       *semaphore.Weighted // held while a view is loaded
	insertBytes   int
	fixedSettings atomic.Bool // the user may not change ClickHouse's settings
}

// Open prepares to use the table at url, and contacts no server yet. The URL is
//
//	clickhouse://[user@]host[:port][,host[:port]...]/database/table[?option=value&...]
//
// with the ports of the HTTP interface. Requests go to the first host. Push and
// Drop also visit the others, to create tables and to delete replaced rows. The
// options are tls (true or false), timeout (for each request, 1m by default) and
// cluster (the name in the servers' configuration, when tables are to be created).
// A URL that holds a password is refused. opts may be nil.
func Open(url string, opts *Options) (*Table, error) {
	if opts == nil {
		opts = &Options{}
	}
	address, err := parseURL(url, opts.TLS != nil)
	if err != nil {
		return nil, fmt.Errorf("bad cluster URL: %w", err)
	}
	password := cmp.Or(opts.Password, os.Getenv(passwordVariable))
	return &Table{
		address:     address,
		client:      newClient(address, password, opts.TLS),
		loading:     semaphore.NewWeighted(1),
		insertBytes: 64 << 20, // each insert makes a part on every shard, so they are large
	}, nil
}

// Close drops idle connections, and makes later calls fail with lcotdb.ErrClosed.
func (t *Table) Close() error {
	t.client.close()
	return nil
}

// Settings returns the settings that the table's sources share.
func (t *Table) Settings(ctx context.Context) (lcotdb.Settings, error) {
	return read(ctx, t, func(v *view) (lcotdb.Settings, error) { return v.settings, nil })
}

// Info describes a table.
type Info struct {
	Format  int      // the version of the table's layout
	Sources []Source // in order of name
}

// A Source describes the latest push under one name.
type Source struct {
	Name    string
	Records int64
	Bytes   int64 // of its rows, before compression
	Pushed  time.Time
}

// A missingSource is an lcotdb.ErrNotFound, whose own words speak of a record.
type missingSource string

func (name missingSource) Error() string {
	return fmt.Sprintf("the table has no source %q", string(name))
}

func (missingSource) Unwrap() error { return lcotdb.ErrNotFound }

// Info lists the sources. It counts their rows on every shard too, and returns
// lcotdb.ErrCorrupt if one has not the number that was pushed.
func (t *Table) Info(ctx context.Context) (Info, error) {
	return read(ctx, t, func(v *view) (Info, error) {
		info := Info{Format: format}
		for _, source := range v.sources {
			info.Sources = append(info.Sources, source.Source)
		}
		err := t.countRows(ctx, v.entries())
		if errors.Is(err, lcotdb.ErrCorrupt) {
			err = errIncomplete // until it is sure that no push explains it
		}
		return info, err
	})
}
