package clickhouse

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/plan"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/query"
)

// CheckFilter is lcotdb.DB.CheckFilter over all sources. Metadata has no index on
// a cluster, so unless the first rows settle it, this reads that column whole.
func (t *Table) CheckFilter(ctx context.Context, filter query.Filter) ([]query.Warning, error) {
	p, err := plan.New(0, []query.Option{query.Where(filter)})
	if err != nil {
		return nil, err
	}
	return read(ctx, t, func(v *view) (warnings []query.Warning, err error) {
		err = p.Filter.Check(contents{ctx, t, v}, func(w where.Warning) { warnings = append(warnings, query.Warning(w)) })
		return warnings, err
	})
}

// contents is the plan.Contents of a view, for the length of one call.
type contents struct {
	ctx   context.Context
	table *Table
	view  *view
}

// The numbers of rows that contents reads.
const (
	firstLookRows = 2000
	allRows       = -1
)

func (c contents) Keys() ([]string, error) {
	// A quoted key holds no bare quote, and is ASCII.
	quoted, err := c.distinct(`arrayMap(f -> extract(f, `+quote(`^"(?:[^"\\]|\\.)*"`)+`), meta)`, allRows)
	keys := make([]string, len(quoted))
	for i, key := range quoted {
		keys[i], _ = strconv.Unquote(key)
	}
	return keys, err
}

// Values tries a few rows first, which are usually all that visit wants.
func (c contents) Values(key string, withIDs bool, visit func(where.Stored) bool) error {
	for _, rows := range []int{firstLookRows, allRows} {
		meta, ids, err := c.fetch(key, withIDs, rows)
		if err != nil {
			return err
		}
		for _, v := range append(meta, ids...) {
			if !visit(v) {
				return nil
			}
		}
	}
	return nil
}

// fetch returns the distinct values under a key in some rows. With withIDs it also
// returns the IDs of those that lack the key.
func (c contents) fetch(key string, withIDs bool, rows int) (meta, ids []where.Stored, err error) {
	decode := func(array string, isID bool) ([]where.Stored, error) {
		fields, err := c.distinct(array, rows)
		values := make([]where.Stored, len(fields))
		for i, field := range fields {
			_, value, ok := decodeField(field)
			if !ok {
				return nil, cmp.Or(err, fmt.Errorf("%w: the column meta holds %.80q, which no push wrote; push its source again", lcotdb.ErrCorrupt, field))
			}
			values[i] = where.Stored{Value: value, IsID: isID}
		}
		return values, err
	}
	meta, err = decode("arrayFilter(f -> "+startsWith(keyPrefix(key))+", meta)", false)
	if err == nil && withIDs {
		ids, err = decode(fmt.Sprintf("if(%s, emptyArrayString(), %s)", hasIDKey, idField), true)
	}
	return meta, ids, err
}

// distinct returns the distinct strings in an array that each row has. If it
// reads all rows it also counts them, as a search does, so that none is missed.
func (c contents) distinct(array string, rows int) ([]string, error) {
	pushes := c.view.entries()
	from := fmt.Sprintf("%s WHERE generation IN (%s)", c.table.name(""), list(append(pushes.generations(), 0)))
	if rows != allRows {
		from = fmt.Sprintf("(SELECT id, meta FROM %s LIMIT %d)", from, rows)
	}
	var unseen int64
	for _, e := range pushes {
		unseen += e.Records
	}
	var texts []string
	err := c.table.selectRow(c.ctx, "count(), groupUniqArrayArray("+array+")", from, func(d *decoder) {
		unseen -= d.int64()
		for range d.array() {
			texts = append(texts, d.string())
		}
	})
	if err == nil && rows == allRows && unseen != 0 {
		err = errIncomplete
	}
	return texts, err
}
