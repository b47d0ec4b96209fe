package clickhouse

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

// A view is what a search must know of the table at one instant. It is immutable.
type view struct {
	outcomes catalog         // it is current while the catalog's outcomes are these
	known    map[uint64]bool // the published and dropped generations, replaced ones too
	settings lcotdb.Settings
	space    *lcot.Space
	sources  []source // in order of name
}

// A source is a published push.
type source struct {
	entry
	*directory
}

func (v *view) entries() catalog { return v.outcomes.live() }

func (v *view) hasMeta() bool {
	return slices.ContainsFunc(v.sources, func(s source) bool { return s.fields > 0 })
}

// sourceOf returns the name of the source that a partition belongs to.
func (v *view) sourceOf(partition uint64) string {
	for i := range v.sources {
		if v.sources[i].generation>>partitionBits == partition>>partitionBits {
			return v.sources[i].Name
		}
	}
	return ""
}

// confirmView is currentView for a caller that expects v. It first reads only
// enough of the catalog to see that v's entries stand, and none has joined them.
func (t *Table) confirmView(ctx context.Context, v *view) (*view, error) {
	listed, news := map[uint64]bool{}, false
	err := t.selectFew(ctx, "groupArray((state, generation))", t.name(catalogSuffix), func(d *decoder) {
		for range d.array() {
			if state, generation := d.string(), d.uint64(); settles(state) {
				listed[generation] = true
				news = news || !v.known[generation]
			}
		}
	})
	if err != nil {
		return nil, err
	}
	if news || slices.ContainsFunc(v.outcomes, func(e entry) bool { return !listed[e.generation] }) {
		return t.currentView(ctx)
	}
	return v, nil
}

// currentView reads the catalog, and loads what has changed since the last time.
func (t *Table) currentView(ctx context.Context) (*view, error) {
	c, err := t.readCatalog(ctx)
	if err != nil {
		return nil, err
	}
	outcomes := c.outcomes()
	if v := t.view.Load(); v.shows(outcomes) {
		return v, nil
	}
	if err := t.loading.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer t.loading.Release(1)
	v := t.view.Load()
	if !v.shows(outcomes) {
		if v, err = t.loadView(ctx, c, v); err != nil {
			return nil, err
		}
		t.view.Store(v)
	}
	return v, nil
}

func (v *view) shows(outcomes catalog) bool {
	return v != nil && slices.Equal(v.outcomes.generations(), outcomes.generations())
}

// loadView takes what it can from old, which may be nil.
func (t *Table) loadView(ctx context.Context, c catalog, old *view) (*view, error) {
	outcomes := c.outcomes()
	settings, err := t.readSettings(ctx, outcomes)
	if err != nil {
		return nil, err
	}
	space, err := lcot.NewSpace(settings.Config)
	if err != nil {
		return nil, fmt.Errorf("%w: the catalog's settings: %w", lcotdb.ErrCorrupt, err)
	}
	directories := map[uint64]*directory{}
	if old != nil {
		for _, s := range old.sources {
			directories[s.generation] = s.directory
		}
	}
	missing := slices.DeleteFunc(outcomes.live(), func(e entry) bool { return directories[e.generation] != nil })
	stored, err := t.readColumn(ctx, "directory", missing)
	if err != nil {
		return nil, err
	}
	v := &view{outcomes: outcomes, known: c.settled(), settings: settings, space: space}
	for _, e := range outcomes.live() {
		d := directories[e.generation]
		if d == nil {
			d = decodeDirectory(stored[e.generation], space.Width())
		}
		if d == nil || d.rows() != e.Records || e.fingerprint != fingerprint(settings) {
			return nil, fmt.Errorf("%w: the catalog's entry for the source %q does not fit the table; drop it and push it again", lcotdb.ErrCorrupt, e.Name)
		}
		v.sources = append(v.sources, source{e, d})
	}
	return v, nil
}

// readSettings returns those of the oldest source, or if all are dropped, those
// that the last one had.
func (t *Table) readSettings(ctx context.Context, outcomes catalog) (lcotdb.Settings, error) {
	byAge := func(a, b entry) int { return cmp.Compare(a.generation, b.generation) }
	var holder entry
	switch live := outcomes.live(); {
	case len(live) > 0:
		holder = slices.MinFunc(live, byAge)
	case len(outcomes) > 0:
		holder = slices.MaxFunc(outcomes, byAge)
	default:
		return lcotdb.Settings{}, fmt.Errorf("no push to %s.%s has finished; push a file first", t.database, t.table)
	}
	stored, err := t.readColumn(ctx, "settings", catalog{holder})
	if err != nil {
		return lcotdb.Settings{}, err
	}
	return decodeSettings(stored[holder.generation])
}

// readColumn returns one of the catalog's large columns for entries that are all
// in one state, by generation. A merge may have removed one that was replaced.
func (t *Table) readColumn(ctx context.Context, column string, entries catalog) (map[uint64][]byte, error) {
	values := map[uint64][]byte{}
	if len(entries) == 0 {
		return values, nil
	}
	from := fmt.Sprintf("%s WHERE generation IN (%s) AND state = %s",
		t.name(catalogSuffix), list(entries.generations()), quote(entries[0].state))
	err := t.selectRow(ctx, "groupArray((generation, "+column+"))", from, func(d *decoder) {
		for range d.array() {
			generation := d.uint64()
			values[generation] = d.bytes()
		}
	})
	if err == nil && len(values) < len(entries) {
		err = errIncomplete
	}
	return values, err
}
