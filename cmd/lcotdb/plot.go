package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/write/rose"
)

type plotOptions struct {
	selection
	picture pictureFlags
}

func newPlotCommand(app *app) *cobra.Command {
	var o plotOptions
	cmd := &cobra.Command{
		Use:   "plot DB (ID... | --where EXPR) --out FILE",
		Short: "Draw records as rose diagrams",
		Long: `Draw records as rose diagrams, in which a petal's area shows its mass. The rings
give a petal's share of the whole, and the needle is the mean vector.

North is up and angles run clockwise, unless --math is given. Hours get a clock
face, a week (unit 7) its days and a year (unit 365) its months. Axial data is
drawn both ways, and a multi-cell record is a grid.`,
		Example: `  lcotdb plot wind.db Harbor/1 Harbor/7 --out harbor.svg
  lcotdb plot wind.db --where month=1 --out january.png`,
		Args:              arguments("DB", "[ID...]"),
		ValidArgsFunction: app.completeIDs,
		RunE:              func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args) },
	}
	o.picture.register(cmd, "out", "draw the roses")
	registerWhere(cmd, &o.where)
	return cmd
}

func (o *plotOptions) run(cmd *cobra.Command, app *app, args []string) error {
	switch {
	case len(args) == 1 && len(o.where) == 0:
		return usagef("name the records to draw, by ID or with --where")
	case o.picture.path == "":
		return usagef("name the picture, as in --out roses.svg")
	}
	o.limit = func(records int) error {
		if records > rose.MaxPanels {
			return fmt.Errorf("%d records are too many for one picture, which holds %d", records, rose.MaxPanels)
		}
		return nil
	}
	chosen, err := o.load(cmd, app, args, &o.picture)
	if err != nil {
		return err
	}
	if len(chosen.records) == 0 {
		return errNoRecords
	}
	return o.picture.writeAfter(cmd.Context(), app, nil, func(context.Context) (rose.Figure, error) {
		return chosen.Sheet(panelsOf(chosen.Style, false, chosen.records...))
	})
}
