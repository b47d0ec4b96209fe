package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/query"
)

type deleteOptions struct{ selection }

func newDeleteCommand(app *app) *cobra.Command {
	var o deleteOptions
	cmd := &cobra.Command{
		Use:   "delete DB (ID... | --where EXPR)",
		Short: "Remove records",
		Long: `Remove records by ID or by their metadata, all or none. An ID that is not stored
gets a warning. To see what a filter would remove, give it to export first.`,
		Example: `  lcotdb delete wind.db Harbor/1 Harbor/2
  lcotdb delete wind.db --where station=Cape --where 'month<=6'`,
		Args:              arguments("DB", "[ID...]"),
		ValidArgsFunction: app.completeIDs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd.Context(), app, args[0], args[1:])
		},
	}
	cmd.Flags().StringArrayVar(&o.where, "where", nil, "remove the records whose metadata pass `EXPR`; if repeated, all must hold")
	completeWords(cmd, "where")
	return cmd
}

func (o *deleteOptions) run(ctx context.Context, app *app, path string, ids []string) error {
	filters, err := o.filters(ids)
	if err != nil {
		return err
	}
	if len(ids) == 0 && len(filters) == 0 {
		return usagef("name the records to delete, by ID or with --where")
	}
	var deleted int
	err = app.update(path, func(db *lcotdb.DB) (err error) {
		if len(filters) > 0 {
			deleted, err = db.DeleteWhere(ctx, query.And(filters...))
			return err
		}
		for _, id := range ids {
			if _, err := db.Get(ctx, id); errors.Is(err, lcotdb.ErrNotFound) {
				app.warnf("no record has the ID %q", id)
			}
		}
		deleted, err = db.Delete(ctx, ids...)
		return err
	})
	if err != nil {
		return err
	}
	return app.summarize("deleted "+plural(deleted, "record"), countFact("deleted", deleted))
}
