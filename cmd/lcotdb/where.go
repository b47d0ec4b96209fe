package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/query"
)

func registerWhere(cmd *cobra.Command, where *[]string) {
	cmd.Flags().StringArrayVar(where, "where", nil, "keep records that pass `EXPR`, such as 'year>=2013', 'site in (a,b)' or \"id like 'JFK/%'\"; may repeat")
	completeWords(cmd, "where")
}

// parseFilters parses the expressions of --where, all of which must hold.
func parseFilters(exprs []string) ([]query.Filter, error) {
	filters := make([]query.Filter, len(exprs))
	for i, expr := range exprs {
		filter, err := query.Parse(expr)
		if err != nil {
			return nil, usagef("--where: %w", err)
		}
		filters[i] = filter
	}
	return filters, nil
}

// A filterChecker is a file or a cluster.
type filterChecker interface {
	CheckFilter(context.Context, query.Filter) ([]query.Warning, error)
}

// warnOfFilters prints the signs that a --where is a mistake.
func (a *app) warnOfFilters(ctx context.Context, db filterChecker, filters []query.Filter) error {
	if len(filters) == 0 {
		return nil
	}
	warnings, err := db.CheckFilter(ctx, query.And(filters...))
	for _, warning := range warnings {
		a.warnf("--where %s", warning.Text)
	}
	return err
}

// vetFilters is warnOfFilters for a command that changes the records. It refuses
// a filter that is unsafe, such as one with a value of the wrong type.
func (a *app) vetFilters(ctx context.Context, db filterChecker, filters []query.Filter) error {
	warnings, err := db.CheckFilter(ctx, query.And(filters...))
	for _, warning := range warnings {
		if warning.Unsafe {
			return errors.New("nothing was changed: --where " + warning.Text)
		}
		a.warnf("--where %s", warning.Text)
	}
	return err
}
