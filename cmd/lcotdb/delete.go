package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/query"
)

type deleteOptions struct {
	selection
	images []string
	dryRun bool
}

func newDeleteCommand(app *app) *cobra.Command {
	var o deleteOptions
	cmd := &cobra.Command{
		Use:   "delete DB (ID... | --where EXPR | --image NAME)",
		Short: "Remove records",
		Long: `Remove records by ID, by a filter or by image, all or none. An ID or an image
that is not stored gets a warning. A filter whose value is of a type that its key
never holds is refused.`,
		Example: `  lcotdb delete wind.db Harbor/1 Harbor/2
  lcotdb delete wind.db --where 'month not in (6,7,8)' --dry-run
  lcotdb delete wind.db --where station=Cape --where 'month<=6'`,
		Args:              arguments("DB", "[ID...]"),
		ValidArgsFunction: app.completeIDs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return o.run(cmd.Context(), app, args[0], args[1:])
		},
	}
	cmd.Flags().StringArrayVar(&o.where, "where", nil, "remove the records that pass `EXPR`; if repeated, all must hold")
	cmd.Flags().StringArrayVar(&o.images, "image", nil, "remove all the descriptors of the image with this `NAME` or path; may repeat")
	cmd.Flags().BoolVar(&o.dryRun, "dry-run", false, "list and count the records that would be removed, and change nothing")
	completeWords(cmd, "where")
	return cmd
}

func (o *deleteOptions) run(ctx context.Context, app *app, path string, ids []string) error {
	filters, err := o.filters(ids)
	if err != nil {
		return err
	}
	switch others := len(ids) + len(filters); {
	case others == 0 && len(o.images) == 0:
		return usagef("name the records to delete, by ID or with --where or --image")
	case others > 0 && len(o.images) > 0:
		return usagef("--image goes with neither IDs nor --where; for part of an image, use --where image=NAME")
	case o.dryRun:
		return app.previewDeletion(ctx, path, ids, o.images, filters)
	}
	var deleted int
	err = app.update(path, func(db *lcotdb.DB) (err error) {
		if len(o.images) > 0 {
			deleted, err = app.deleteImages(ctx, db, path, o.images)
		} else if len(filters) == 0 {
			app.storedIDs(ctx, db, ids)
			deleted, err = db.Delete(ctx, ids...)
		} else if err = app.vetFilters(ctx, db, filters); err == nil {
			deleted, err = db.DeleteWhere(ctx, query.And(filters...))
		}
		return err
	})
	if err != nil {
		return err
	}
	return app.summarize("deleted "+plural(deleted, "record"), countFact("deleted", deleted))
}

// storedIDs returns the distinct IDs that db has, and warns of the others. A
// damaged record counts as stored, since deleting it is a cure.
func (a *app) storedIDs(ctx context.Context, db *lcotdb.DB, ids []string) (stored []string) {
	for _, id := range ids {
		if _, err := db.Get(ctx, id); errors.Is(err, lcotdb.ErrNotFound) {
			a.warnf("no record has the ID %q", id)
		} else {
			stored = append(stored, id)
		}
	}
	slices.Sort(stored)
	return slices.Compact(stored)
}

// previewDeletion lists the IDs for people. Scripts get the count, under the key of a real deletion.
func (a *app) previewDeletion(ctx context.Context, path string, ids, images []string, filters []query.Filter) error {
	db, err := a.openToRead(path)
	if err != nil {
		return err
	}
	defer db.Close()
	if images, err = a.storedImages(ctx, db, path, images); err != nil {
		return err
	}
	for _, image := range images {
		for record, err := range descriptorsOf(ctx, db, image) {
			if err != nil {
				return err
			}
			ids = append(ids, record.ID)
		}
	}
	ids = a.storedIDs(ctx, db, ids)
	if len(filters) > 0 {
		if err := a.vetFilters(ctx, db, filters); err != nil {
			return err
		}
		for record, err := range db.Records(ctx, filters...) {
			if err != nil {
				return err
			}
			ids = append(ids, record.ID)
		}
	}
	if a.format == output.Table && len(ids) > 0 {
		rows := output.NewWriter(a.stdout, a.format, "id")
		for _, id := range ids {
			rows.Text(id)
		}
		if err := rows.Flush(); err != nil {
			return err
		}
	}
	return a.summarize("would delete "+plural(len(ids), "record")+"; nothing was changed",
		countFact("deleted", len(ids)), fact{"dry_run", lcotdb.Bool(true)})
}
