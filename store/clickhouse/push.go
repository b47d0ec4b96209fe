package clickhouse

import (
	"context"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/lcotdb/lcotdb"
)

const maxSourceBytes = 255

// A Summary tells what a push or a drop did.
type Summary struct {
	Published int64 // the records that the source has now
	Removed   int64 // the records that it had before
	// Leftover, unless nil, tells why old rows still take up room. No search sees
	// them, and the next push or drop of the source tries again to delete them.
	Leftover error
}

// Push publishes a snapshot of db as source, in place of all that source held.
// It creates the tables if they are missing. A file whose settings differ from
// the table's, other than in their unit, is refused with lcotdb.ErrSettings.
//
// Searches see all of a push or none of it. One that fails can simply be
// repeated. Of two that overlap under one name, the later to begin prevails.
func (t *Table) Push(ctx context.Context, source string, db *lcotdb.DB) (Summary, error) {
	if source == "" || len(source) > maxSourceBytes || !utf8.ValidString(source) {
		return Summary{}, fmt.Errorf("the source name %.40q must be 1 to %d bytes of UTF-8", source, maxSourceBytes)
	}
	if err := t.createTables(ctx); err != nil {
		return Summary{}, err
	}
	p := &push{Table: t, settings: db.Settings()}
	p.entry = entry{Source: Source{Name: source}, fingerprint: fingerprint(p.settings)}
	if err := p.prepare(ctx, db); err != nil {
		p.withdraw(ctx)
		return Summary{}, err
	}
	// If this fails, the entry may have been written even so: the rows must stay.
	if err := p.recordAs(ctx, published, p.partitioner.encode()); err != nil {
		return Summary{}, err
	}
	return Summary{Published: p.Records, Removed: p.replaces, Leftover: t.deleteBefore(ctx, p.entry)}, nil
}

// Drop removes a source, and whatever an unfinished push of it left behind. It
// can be repeated. A name that was never pushed gives lcotdb.ErrNotFound.
func (t *Table) Drop(ctx context.Context, source string) (Summary, error) {
	c, err := t.readCatalog(ctx)
	if err != nil {
		return Summary{}, err
	}
	latest := c.outcome(source)
	if latest.state == "" {
		first := slices.IndexFunc(c, func(e entry) bool { return e.Name == source })
		if first < 0 {
			return Summary{}, missingSource(source)
		}
		latest = c[first]
	}
	// The settings outlive the last source, so that an empty table can be searched.
	settings, err := t.readColumn(ctx, "settings", catalog{latest})
	if err != nil {
		return Summary{}, err
	}
	drop := entry{Source: Source{Name: source}, state: dropped, fingerprint: latest.fingerprint, generation: c.nextGeneration()}
	if err := t.record(ctx, drop, string(settings[latest.generation]), nil); err != nil {
		return Summary{}, err
	}
	return Summary{Removed: latest.Records, Leftover: t.deleteBefore(ctx, drop)}, nil
}

// A push is one call of Push. Its rows carry its generation, which no search
// asks for until the catalog says that it is published.
type push struct {
	*Table
	entry
	settings    lcotdb.Settings
	partitioner *partitioner
	replaces    int64
}

func (p *push) recordAs(ctx context.Context, state string, directory []byte) error {
	p.state = state
	return p.record(ctx, p.entry, encodeSettings(p.settings), directory)
}

// prepare does every step of the push except the last, which publishes it.
func (p *push) prepare(ctx context.Context, db *lcotdb.DB) (err error) {
	if err := p.claim(ctx); err != nil {
		return err
	}
	if p.partitioner, err = newPartitioner(db.Vectors(ctx), db.Space().Width()); err != nil {
		return err
	}
	if err := p.upload(ctx, db.Vectors(ctx)); err != nil {
		return err
	}
	countErr := p.countRows(ctx, catalog{p.entry})
	c, err := p.readCatalog(ctx)
	if err != nil {
		return err
	}
	latest := c.outcome(p.Name)
	if latest.generation > p.generation {
		return fmt.Errorf("a later push or drop of the source %q finished first, and stands; push again to replace it", p.Name)
	}
	p.replaces = latest.Records
	return countErr
}

// claim takes a generation, and makes sure of the settings. ClickHouse has no
// locks, so it writes its claim and then looks for rivals again: of two first
// pushes that disagree, at least one sees the other and gives way.
func (p *push) claim(ctx context.Context) error {
	c, err := p.checkSettings(ctx)
	if err != nil {
		return err
	}
	p.generation = c.nextGeneration()
	if err := p.recordAs(ctx, begun, nil); err != nil {
		return err
	}
	_, err = p.checkSettings(ctx)
	return err
}

// checkSettings also adopts the table's unit, so that a push does not change how
// other people's angles are read.
func (p *push) checkSettings(ctx context.Context) (catalog, error) {
	var c catalog
	err := retry(func() (err error) {
		if c, err = p.readCatalog(ctx); err != nil || len(c.live()) == 0 {
			return err
		}
		settings, err := p.readSettings(ctx, c)
		if err == nil && fingerprint(settings) != p.fingerprint {
			return fmt.Errorf("%w: %s; push to another table, or ingest again with this one's settings",
				lcotdb.ErrSettings, difference(p.settings, settings))
		}
		p.settings.Unit = settings.Unit
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, rival := range c {
		if rival.fingerprint != p.fingerprint && rival.Name != p.Name && c.unfinished(rival) {
			return nil, fmt.Errorf("%w: a push of the source %q has begun with other settings; if it was interrupted, drop that source",
				lcotdb.ErrSettings, rival.Name)
		}
	}
	return c, nil
}

func (p *push) upload(ctx context.Context, records vectors) error {
	var rows []byte
	inserts := 0
	flush := func() error {
		if len(rows) == 0 {
			return nil
		}
		err := p.client.insert(ctx, p.servers[0], p.name(""), "source, generation, cell, id, vector, meta", rows)
		p.Bytes += int64(len(rows))
		rows = rows[:0]
		inserts++
		return err
	}
	for record, err := range records {
		if err != nil {
			return err
		}
		rows = p.appendRow(rows, record)
		p.Records++
		p.partitioner.fields += uint64(len(record.Meta))
		if len(rows) >= p.insertBytes {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	if err := flush(); err != nil {
		return err
	}
	if inserts > 1 {
		p.merge(ctx)
	}
	return nil
}

func (p *push) appendRow(dst []byte, record lcotdb.Embedded) []byte {
	dst = appendString(dst, p.Name)
	dst = littleEndian.AppendUint64(dst, p.generation)
	dst = littleEndian.AppendUint64(dst, p.generation+uint64(p.partitioner.assign(record.Vector)))
	dst = appendString(dst, record.ID)
	dst = appendVector(dst, record.Vector)
	return appendMeta(dst, record.Meta)
}

// merge brings together each partition's rows, which are scattered over all the
// inserts. The servers do that in time by themselves, so a failure costs only speed.
func (p *push) merge(ctx context.Context) {
	_ = p.onEachServer(ctx, func(server, table string) error {
		return p.client.exec(ctx, server, "OPTIMIZE TABLE "+table+tablePartitionSQL(p.Name, p.generation)+" FINAL")
	})
}

// withdraw tidies up after a failed push, if it can do so quickly. Whatever stays
// is invisible, and the next push or drop of the source deletes it.
func (p *push) withdraw(ctx context.Context) {
	if p.generation == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_ = p.recordAs(ctx, withdrawn, nil)
	_ = p.deleteRows(ctx, p.Name, fmt.Sprintf("generation = %d", p.generation))
}
