package main

import (
	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
)

type exportOptions struct{ where []string }

func newExportCommand(app *app) *cobra.Command {
	var o exportOptions
	cmd := &cobra.Command{
		Use:   "export DB",
		Short: "Write every record, as ingest reads it",
		Long: `Write every record to standard output, in the order of the IDs. The default is
JSON Lines, and ingest reads that and CSV back. A table is for browsing.`,
		Example: `  lcotdb export wind.db
  lcotdb export wind.db --where station=Harbor -o csv
  lcotdb export wind.db -o table`,
		Args: arguments("DB"),
		RunE: func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args[0]) },
	}
	registerWhere(cmd, &o.where)
	return cmd
}

func (o *exportOptions) run(cmd *cobra.Command, app *app, path string) error {
	filters, err := parseFilters(o.where)
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("output") {
		app.format = output.JSON
	}
	db, err := app.openToRead(path)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := app.warnOfFilters(cmd.Context(), db, filters); err != nil {
		return err
	}
	style := rose.Style{Space: db.Space(), Unit: app.unitFor(db.Settings())}
	return app.printRecords(db.Records(cmd.Context(), filters...), style, false)
}
