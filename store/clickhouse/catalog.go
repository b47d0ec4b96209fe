package clickhouse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lcotdb/lcotdb"
)

// The states that the catalog records for a generation.
const (
	begun     = "begun"     // a push has claimed the table for its settings
	withdrawn = "withdrawn" // that push failed, and will publish nothing
	published = "published" // all its rows are in place
	dropped   = "dropped"   // the source has no rows from here on
)

// settles reports whether an entry in this state can decide what a source holds.
func settles(state string) bool { return state == published || state == dropped }

// A generation numbers one push or drop. Its bits are, from the top:
//
//   - a counter, which orders it after all that had begun before
//   - 24 random bits, which tell apart pushes that begin together
//   - zeros, so that a push can number its partitions from its generation upwards
const counterShift = 24 + partitionBits

// An entry is a row of the catalog, less the large columns.
type entry struct {
	Source
	state       string
	fingerprint uint64
	generation  uint64
}

// A catalog is its entries, in order of source and then of generation.
type catalog []entry

// selectRow is client.selectRow on the first server.
func (t *Table) selectRow(ctx context.Context, columns, from string, decode func(*decoder), sets ...set) error {
	return t.client.selectRow(ctx, t.servers[0], columns, from, decode, sets...)
}

// fewRows suits a statement that reads a little here and there. By default a
// server spends most of its time on filling large buffers, on decompressing a
// whole block for each few rows, and on planning a PREWHERE that drops little.
const fewRows = " SETTINGS max_block_size = 2048, max_read_buffer_size = 32768, use_uncompressed_cache = 1, optimize_move_to_prewhere = 0"

// selectFew is selectRow with the settings fewRows. A user who may not change
// settings gets the same answer without them.
func (t *Table) selectFew(ctx context.Context, columns, from string, decode func(*decoder), sets ...set) error {
	if !t.fixedSettings.Load() {
		err := t.selectRow(ctx, columns, from+fewRows, decode, sets...)
		if refusal, ok := errors.AsType[*serverError](err); !ok || refusal.code != codeReadOnly && refusal.code != codeConstraint {
			return err
		}
		t.fixedSettings.Store(true)
	}
	return t.selectRow(ctx, columns, from, decode, sets...)
}

func (t *Table) readCatalog(ctx context.Context) (catalog, error) {
	var c catalog
	const columns = "groupArray((source, records, bytes, toUInt32(time), state, fingerprint, generation))"
	err := t.selectFew(ctx, columns, t.name(catalogSuffix), func(d *decoder) { c = d.catalog() })
	return c, err
}

func (d *decoder) catalog() catalog {
	var c catalog
	for range d.array() {
		c = append(c, entry{
			Source: Source{Name: d.string(), Records: d.int64(), Bytes: d.int64(), Pushed: time.Unix(int64(d.uint32()), 0).UTC()},
			state:  d.string(), fingerprint: d.uint64(), generation: d.uint64(),
		})
	}
	slices.SortFunc(c, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.generation, b.generation))
	})
	return c
}

// record adds an entry to the catalog.
func (t *Table) record(ctx context.Context, e entry, settings string, directory []byte) error {
	row := appendString(appendString(nil, e.Name), e.state)
	for _, number := range []uint64{e.fingerprint, e.generation, uint64(e.Records), uint64(e.Bytes)} {
		row = littleEndian.AppendUint64(row, number)
	}
	row = appendString(appendString(row, settings), string(directory))
	const columns = "source, state, fingerprint, generation, records, bytes, settings, directory"
	return t.client.insert(ctx, t.servers[0], t.name(catalogSuffix), columns, row)
}

func (c catalog) nextGeneration() uint64 {
	var latest uint64
	for _, e := range c {
		latest = max(latest, e.generation)
	}
	return (latest>>counterShift+1)<<counterShift | rand.Uint64N(1<<(counterShift-partitionBits))<<partitionBits
}

// outcomes returns the entry that counts for each source: its latest that is
// published or dropped.
func (c catalog) outcomes() catalog {
	var latest catalog
	for _, e := range c {
		if !settles(e.state) {
			continue
		}
		if n := len(latest); n > 0 && latest[n-1].Name == e.Name {
			latest = latest[:n-1]
		}
		latest = append(latest, e)
	}
	return latest
}

// settled returns the generations that are published or dropped.
func (c catalog) settled() map[uint64]bool {
	generations := map[uint64]bool{}
	for _, e := range c {
		if settles(e.state) {
			generations[e.generation] = true
		}
	}
	return generations
}

// outcome returns the zero entry for a source that has none.
func (c catalog) outcome(source string) entry {
	for _, e := range c.outcomes() {
		if e.Name == source {
			return e
		}
	}
	return entry{}
}

// live returns the entries that searches read.
func (c catalog) live() catalog {
	return slices.DeleteFunc(c.outcomes(), func(e entry) bool { return e.state == dropped })
}

// unfinished reports whether e is a push that may yet be published.
func (c catalog) unfinished(e entry) bool {
	return e.state == begun && e.generation > c.outcome(e.Name).generation &&
		!slices.ContainsFunc(c, func(other entry) bool { return other.state == withdrawn && other.generation == e.generation })
}

// countRows checks that the shards hold as many rows of each push as it sent.
func (t *Table) countRows(ctx context.Context, pushes catalog) error {
	if len(pushes) == 0 {
		return nil
	}
	counts := map[uint64]int64{}
	from := fmt.Sprintf("(SELECT generation, count() AS n FROM %s WHERE generation IN (%s) GROUP BY generation)",
		t.name(""), list(pushes.generations()))
	err := t.selectRow(ctx, "groupArray((generation, n))", from, func(d *decoder) {
		for range d.array() {
			generation := d.uint64()
			counts[generation] = d.int64()
		}
	})
	if err != nil {
		return err
	}
	for _, e := range pushes {
		if found := counts[e.generation]; found != e.Records {
			return fmt.Errorf("%w: the source %q has %d rows, and should have %d; push it again", lcotdb.ErrCorrupt, e.Name, found, e.Records)
		}
	}
	return nil
}

func (c catalog) generations() []uint64 {
	generations := make([]uint64, len(c))
	for i, e := range c {
		generations[i] = e.generation
	}
	return generations
}
