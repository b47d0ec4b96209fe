package clickhouse

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// deleteBefore deletes the rows that an outcome has replaced, with those of
// earlier pushes that never finished. None of them can become visible again.
func (t *Table) deleteBefore(ctx context.Context, outcome entry) error {
	older := fmt.Sprintf("generation < %d", outcome.generation)
	if err := t.deleteRows(ctx, outcome.Name, older); err != nil {
		return fmt.Errorf("old rows of the source %q were not deleted: %w", outcome.Name, err)
	}
	var left uint64
	err := t.selectRow(ctx, "count()", rowsOf(t.name(""), outcome.Name, older), func(d *decoder) { left = d.uint64() })
	if err == nil && left > 0 {
		return fmt.Errorf("%d old rows of the source %q remain on other servers; to delete them, name every server in the URL, as in clickhouse://HOST1,HOST2/%s/%s",
			left, outcome.Name, t.database, t.table)
	}
	return err
}

// deleteRows drops the table partitions of a source whose generations pass a test.
func (t *Table) deleteRows(ctx context.Context, source, test string) error {
	return t.onEachServer(ctx, func(server, table string) error {
		var generations []uint64
		err := t.client.selectRow(ctx, server, "groupUniqArray(generation)", rowsOf(table, source, test), func(d *decoder) {
			for range d.array() {
				generations = append(generations, d.uint64())
			}
		})
		if err != nil {
			return err
		}
		var tooLarge error // which must not keep the others from being dropped
		for _, generation := range generations {
			err := t.client.exec(ctx, server, "ALTER TABLE "+table+" DROP"+tablePartitionSQL(source, generation))
			if refusal, ok := errors.AsType[*serverError](err); ok && refusal.code == codeTooLargeToDrop {
				tooLarge = err
			} else if err != nil {
				return err
			}
		}
		return tooLarge
	})
}

// onEachServer calls visit with each server of the URL, and the name of the table
// that holds its rows. A Distributed table passes on only reads and inserts, and
// ON CLUSTER would need ZooKeeper.
func (t *Table) onEachServer(ctx context.Context, visit func(server, table string) error) error {
	var failures []error
	for _, server := range t.servers {
		suffixes, err := t.tablesOn(ctx, server)
		switch {
		case err != nil:
		case slices.Contains(suffixes, localSuffix):
			err = visit(server, t.name(localSuffix))
		default:
			err = visit(server, t.name(""))
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

func rowsOf(table, source, test string) string {
	return table + " WHERE source = " + quote(source) + " AND " + test
}

func tablePartitionSQL(source string, generation uint64) string {
	return fmt.Sprintf(" PARTITION (%s, %d)", quote(source), generation)
}
