package main

import (
	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
)

func newGetCommand(app *app) *cobra.Command {
	return &cobra.Command{
		Use:   "get DB ID...",
		Short: "Show records",
		Long: `Show records, each with its mean direction and its mean resultant length, which
runs from 0 for balanced mass to 1 for a single direction. The total is the
number of observations where that is known, and otherwise the sum of the
weights. JSON and CSV hold every weight.`,
		Example: `  lcotdb get wind.db Harbor/1 Harbor/7
  lcotdb get wind.db Harbor/7 -o json`,
		Args:              arguments("DB", "ID..."),
		ValidArgsFunction: app.completeIDs,
		RunE: func(cmd *cobra.Command, args []string) error {
			chosen, err := selection{}.load(cmd, app, args, &pictureFlags{})
			if err != nil {
				return err
			}
			return app.printRecords(recordfmt.Each(chosen.records...), chosen.Style, true)
		},
	}
}
