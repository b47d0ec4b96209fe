package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
)

type checkOptions struct{ repair bool }

func newCheckCommand(app *app) *cobra.Command {
	var o checkOptions
	cmd := &cobra.Command{
		Use:   "check DB",
		Short: "Look for damage, and repair the index",
		Long: `Read the whole database, and verify its checksums, its trees, and that index and
records agree. The exit status is 1 if anything is damaged.

--repair rebuilds a damaged index from the records, and then checks again.`,
		Example: `  lcotdb check wind.db
  lcotdb check wind.db --repair`,
		Args: arguments("DB"),
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd.Context(), app, args[0]) },
	}
	cmd.Flags().BoolVar(&o.repair, "repair", false, "rebuild the damaged parts of the index from the records")
	return cmd
}

func (o *checkOptions) run(ctx context.Context, app *app, path string) error {
	rebuilt := 0
	if o.repair {
		err := app.update(path, func(db *lcotdb.DB) (err error) {
			rebuilt, err = db.Repair(ctx)
			return err
		})
		if err != nil {
			return o.advise(err)
		}
		app.notef("rebuilt %s of the index", plural(rebuilt, "segment"))
	}
	db, err := app.openToRead(path)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.Check(ctx); err != nil {
		return o.advise(err)
	}
	info, err := db.Info()
	if err != nil {
		return err
	}
	words := fmt.Sprintf("%s: ok, %s", path, plural(info.Records, "record"))
	return app.summarize(words, countFact("records", info.Records), countFact("rebuilt", rebuilt))
}

func (o *checkOptions) advise(err error) error {
	switch {
	case !errors.Is(err, lcotdb.ErrCorrupt):
		return err
	case o.repair:
		return withHint(err, "this damage is beyond --repair: ingest again or delete any record named above and repair again, or else restore a backup")
	}
	return withHint(err, "copy the file, then run check --repair, which mends the index but not damaged records")
}
