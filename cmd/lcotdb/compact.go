package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
)

func newCompactCommand(app *app) *cobra.Command {
	return &cobra.Command{
		Use:   "compact DB",
		Short: "Shrink a database's file",
		Long: `Rewrite a database without the space that deleted and replaced records left.
The new file takes the old one's place in one step, so it needs room beside it
and an interruption loses nothing.`,
		Example: `  lcotdb compact wind.db`,
		Args:    arguments("DB"),
		RunE:    func(cmd *cobra.Command, args []string) error { return compact(cmd.Context(), app, args[0]) },
	}
}

func compact(ctx context.Context, app *app, path string) error {
	var before, after lcotdb.Info
	err := app.update(path, func(db *lcotdb.DB) (err error) {
		if before, err = db.Info(); err != nil {
			return err
		}
		if err := db.Compact(ctx); err != nil {
			return err
		}
		after, err = db.Info()
		return err
	})
	if err != nil {
		return err
	}
	words := fmt.Sprintf("compacted %s from %s to %s", path, byteSize(before.Bytes), byteSize(after.Bytes))
	return app.summarize(words, fact{"bytes_before", lcotdb.Int(before.Bytes)}, fact{"bytes", lcotdb.Int(after.Bytes)})
}
