package lcotdb

import (
	"context"

	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// CheckFilter returns the signs that a filter is a mistake, such as a key that no
// record has, or a value of a type that the key never holds. Call it before
// DeleteWhere on a filter that a person typed. It reads only the indexes.
func (db *DB) CheckFilter(ctx context.Context, filter query.Filter) (warnings []query.Warning, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	err = db.store.View(func(snapshot *store.Snapshot) error {
		warnings, err = query.CheckFilter(ctx, snapshot, filter)
		return err
	})
	return warnings, err
}
