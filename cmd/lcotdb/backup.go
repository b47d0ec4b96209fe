package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/api/client"
)

func newBackupCommand(app *app) *cobra.Command {
	return &cobra.Command{
		Use:   "backup DB DEST",
		Short: "Copy a database to a new file",
		Long: `Copy a consistent snapshot of a database to the file DEST, which must not exist.
The copy is a database like any other. DB is a file or the URL of a server.`,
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
	copyTo := app.backUpFile
	if client.IsURL(path) {
		copyTo = backUpServer
	}
	records, err := copyTo(ctx, path, dest)
	if err != nil {
		return err
	}
	return app.summarize(fmt.Sprintf("copied %s to %s", plural(records, "record"), dest), countFact("records", records))
}

func (a *app) backUpFile(ctx context.Context, path, dest string) (records int, err error) {
	db, err := a.openToRead(path)
	if err != nil {
		return 0, err
	}
	defer db.Close()
	info, err := db.Info()
	if err != nil {
		return 0, err
	}
	return info.Records, db.Backup(ctx, dest)
}

func backUpServer(ctx context.Context, url, dest string) (records int, err error) {
	server, err := openServer(ctx, url)
	if err != nil {
		return 0, err
	}
	defer server.Close()
	return server.Backup(ctx, dest)
}
