package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

func newInfoCommand(app *app) *cobra.Command {
	return &cobra.Command{
		Use:   "info DB",
		Short: "Describe a database",
		Long: `Describe a database: its size, and the settings that were fixed when it was
created. DB is a file, or the URL of a server or a cluster.`,
		Example: `  lcotdb info wind.db
  lcotdb info wind.db -o json`,
		Args: arguments("DB"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if isCluster(args[0]) {
				return app.describeRemote(cmd.Context(), args[0])
			}
			if isURL(args[0]) {
				return app.describeServer(cmd.Context(), args[0])
			}
			return app.describeFile(args[0])
		},
	}
}

func (a *app) describeFile(path string) error {
	db, err := a.openToRead(path)
	if err != nil {
		return err
	}
	defer db.Close()
	info, err := db.Info()
	if err != nil {
		return err
	}
	return a.describe(info, db.Settings())
}

func (a *app) describeServer(ctx context.Context, url string) error {
	server, err := openServer(ctx, url)
	if err != nil {
		return err
	}
	defer server.Close()
	return a.describe(server.Info, server.Settings)
}

func (a *app) describe(info lcotdb.Info, settings lcotdb.Settings) error {
	return a.printFacts(slices.Concat(
		[]fact{countFact("records", info.Records)},
		settingsFacts(settings, settings.Unit),
		[]fact{countFact("segments", info.Segments), countFact("format", info.Format), {"bytes", lcotdb.Int(info.Bytes)}},
	))
}

func settingsFacts(settings lcotdb.Settings, unit lcot.Unit) []fact {
	reference := "uniform"
	if !settings.Reference.IsZero() {
		reference = output.Size(settings.Reference, 1)
	}
	return []fact{
		countFact("dims", settings.Dims),
		countFact("cells", settings.Cells),
		{"unit", lcotdb.String(unit.String())},
		{"axial", lcotdb.Bool(settings.Axial)},
		{"reference", lcotdb.String(reference)},
		{"feature", lcotdb.String(settings.Feature)},
	}
}
