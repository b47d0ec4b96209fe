package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
)

func newBackupCommand(app *app) *cobra.Command {
	return &cobra.Command{
		Use:   "backup DB DEST",
		Short: "Copy a database to a new file",
		Long: `Copy a consistent snapshot of a database to the file DEST, which must not exist.
The copy is a database like any other.`,
		Example: `  lcotdb backup wind.db wind-copy.db`,
		Args:    arguments("DB", "DEST"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return backup(cmd.Context(), app, args[0], args[1])
		},
	}
}

func backup(ctx context.Context, app *app, path, dest string) error {
	if dest == "" || dest == "-" || isURL(dest) {
		return usagef("DEST must be the name of a new file")
	}
	db, err := app.openToRead(path)
	if err != nil {
		return err
	}
	defer db.Close()
	info, err := db.Info()
	if err != nil {
		return err
	}
	if err := db.Backup(ctx, dest); err != nil {
		return err
	}
	return app.summarize(fmt.Sprintf("copied %s to %s", plural(info.Records, "record"), dest), countFact("records", info.Records))
}
