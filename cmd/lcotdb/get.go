package main

import (
	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/api/client"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
)

func newGetCommand(app *app) *cobra.Command {
	return &cobra.Command{
		Use:   "get DB ID...",
		Short: "Show records",
		Long: `Show records, each with its mean direction and its mean resultant length, which
runs from 0 for balanced mass to 1 for a single direction. The total is the
number of observations where that is known, and otherwise the sum of the
weights. JSON and CSV hold every weight. DB is a file or the URL of a server.`,
		Example: `  lcotdb get wind.db Harbor/1 Harbor/7
  lcotdb get wind.db Harbor/7 -o json`,
		Args:              arguments("DB", "ID..."),
		ValidArgsFunction: app.completeIDs,
		RunE: func(cmd *cobra.Command, args []string) error {
			chosen, err := app.fetch(cmd, args)
			if err != nil {
				return err
			}
			return app.printRecords(recordfmt.Each(chosen.records...), chosen.Style, true)
		},
	}
}

// fetch reads the records that the arguments DB ID... name, from a file or a server.
func (a *app) fetch(cmd *cobra.Command, args []string) (chosen selected, err error) {
	var noPicture pictureFlags
	if !client.IsURL(args[0]) {
		return selection{}.load(cmd, a, args, &noPicture)
	}
	server, err := openServer(cmd.Context(), args[0])
	if err != nil {
		return chosen, err
	}
	defer server.Close()
	if chosen.Style, err = noPicture.style(a, server.Settings); err == nil {
		chosen.records, err = server.Get(cmd.Context(), args[1:]...)
	}
	return chosen, err
}
