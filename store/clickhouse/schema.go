package clickhouse

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A table named T is a Distributed table over T_local on each server, and its
// catalog T_catalog is one over T_catalog_local. Without a cluster, T and
// T_catalog hold the rows themselves.
const (
	catalogSuffix = "_catalog"
	localSuffix   = "_local"
)

// The column cell holds the number of the row's partition (see directory). That is
// not one of ClickHouse's table partitions, of which each push has one, so that it
// can be dropped in an instant. The granules are small because a search reads a few
// partitions here and there.
const rowsLayout = `(
    source String, generation UInt64, cell UInt64,
    id String, vector Array(UInt16), meta Array(String)
) ENGINE = MergeTree PARTITION BY (source, generation) ORDER BY cell
SETTINGS index_granularity = 64`

// Merges keep the latest generation in each state, so the catalog stays small.
const catalogLayout = `(
    source String, state String, fingerprint UInt64, generation UInt64,
    records Int64, bytes Int64, settings String, directory String,
    time DateTime DEFAULT now()
) ENGINE = ReplacingMergeTree(generation) ORDER BY (source, state, fingerprint)
SETTINGS index_granularity = 4`

// A search tends to read neighbouring partitions, so runs of them stay together. The
// whole catalog goes to the first shard, where it is read at one instant.
const (
	rowsSharding    = "intHash64(intDiv(cell, 32))"
	catalogSharding = "0"
)

// name returns the quoted name of the table or of one of its companions.
func (a address) name(suffix string) string {
	return "`" + a.database + "`.`" + a.table + suffix + "`"
}

// schema returns the statements that create the tables on one server. The table
// itself comes last, so where it exists the others do too.
func (a address) schema() []string {
	create := func(suffix, layout string) string {
		return "CREATE TABLE IF NOT EXISTS " + a.name(suffix) + " " + layout
	}
	distributed := func(suffix, sharding string) string {
		return create(suffix, fmt.Sprintf("AS %s\nENGINE = Distributed(%s, %s, %s, %s)", a.name(suffix+localSuffix),
			quote(a.cluster), quote(a.database), quote(a.table+suffix+localSuffix), sharding))
	}
	if a.cluster == "" {
		return []string{create(catalogSuffix, catalogLayout), create("", rowsLayout)}
	}
	return []string{
		create(catalogSuffix+localSuffix, catalogLayout), create(localSuffix, rowsLayout),
		distributed(catalogSuffix, catalogSharding), distributed("", rowsSharding),
	}
}

// tablesOn lists the suffixes under which the table exists on a server.
func (t *Table) tablesOn(ctx context.Context, server string) ([]string, error) {
	var suffixes []string
	from := fmt.Sprintf("system.tables WHERE database = %s AND name IN (%s, %s, %s)",
		quote(t.database), quote(t.table), quote(t.table+catalogSuffix), quote(t.table+localSuffix))
	err := t.client.selectRow(ctx, server, "groupArray(name)", from, func(d *decoder) {
		for range d.array() {
			suffixes = append(suffixes, strings.TrimPrefix(d.string(), t.table))
		}
	})
	return suffixes, err
}

// createTables creates the tables on each server of the URL that lacks them.
// Where they exist it needs no right to create anything.
func (t *Table) createTables(ctx context.Context) error {
	for _, server := range t.servers {
		suffixes, err := t.tablesOn(ctx, server)
		switch {
		case err != nil:
		case !slices.Contains(suffixes, ""):
			err = t.createTablesOn(ctx, server)
		case !slices.Contains(suffixes, catalogSuffix):
			err = fmt.Errorf("%s has a table %s.%s without lcotdb's catalog beside it; choose another name", server, t.database, t.table)
		case !slices.Contains(suffixes, localSuffix) && (t.cluster != "" || len(t.servers) > 1):
			err = fmt.Errorf("%s.%s was created for %s alone, and not for a cluster; choose another name, or drop it and its catalog", t.database, t.table, server)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) createTablesOn(ctx context.Context, server string) error {
	if err := t.checkCluster(ctx, server); err != nil {
		return err
	}
	statements := t.schema()
	databases, err := t.names(ctx, server, "name", "system.databases")
	if err != nil {
		return err
	}
	if !slices.Contains(databases, t.database) {
		statements = slices.Insert(statements, 0, "CREATE DATABASE IF NOT EXISTS `"+t.database+"`")
	}
	for _, statement := range statements {
		if err := t.client.exec(ctx, server, statement); err != nil {
			return fmt.Errorf("creating the tables: %w", err)
		}
	}
	return nil
}

// checkCluster refuses to create tables that could never work together.
func (t *Table) checkCluster(ctx context.Context, server string) error {
	if t.cluster == "" && len(t.servers) == 1 {
		return nil
	}
	clusters, err := t.names(ctx, server, "cluster", "system.clusters")
	switch {
	case err != nil || slices.Contains(clusters, t.cluster):
		return err
	case clusters == nil:
		return errors.New(server + " belongs to no cluster; add one to remote_servers in its configuration")
	}
	return fmt.Errorf("to create the tables on %s, end the URL with ?cluster=NAME, where NAME is one of %q", server, clusters)
}

// names lists the distinct values of a column of strings.
func (t *Table) names(ctx context.Context, server, column, from string) ([]string, error) {
	var names []string
	err := t.client.selectRow(ctx, server, "arraySort(groupUniqArray("+column+"))", from, func(d *decoder) {
		for range d.array() {
			names = append(names, d.string())
		}
	})
	return names, err
}
