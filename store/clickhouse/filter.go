package clickhouse

import (
	"context"

	"github.com/lcotdb/lcotdb/internal/engine/plan"
)

// A condition is a filter in SQL, with the sets that it names.
type condition struct {
	sql  string
	sets []set
}

func (t *Table) condition(_ context.Context, _ *view, f plan.Filter) (condition, error) {
	return condition{sql: filterSQL(f)}, nil
}
