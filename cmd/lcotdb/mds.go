package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
)

type mdsOptions struct {
	matrixFlags
	picture pictureFlags
}

func newMDSCommand(app *app) *cobra.Command {
	var o mdsOptions
	cmd := &cobra.Command{
		Use:   "mds DB [ID...]",
		Short: "Lay records out on a map",
		Long: `Place records in a plane so that their distances are kept as well as can be, by
classical multidimensional scaling. Without IDs or --where, that is every
record. The coordinates are in the unit of the distances.`,
		Example: `  lcotdb mds wind.db -o csv
  lcotdb mds wind.db --where station=Harbor --plot map.svg`,
		Args:              arguments("DB", "[ID...]"),
		ValidArgsFunction: app.completeIDs,
		RunE:              func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args) },
	}
	o.register(cmd)
	o.picture.register(cmd, "plot", "draw the map")
	return cmd
}

func (o *mdsOptions) run(cmd *cobra.Command, app *app, args []string) error {
	chosen, distances, err := o.matrix(cmd, app, args, &o.picture)
	if err != nil {
		return err
	}
	points, err := lcot.MDS(cmd.Context(), distances, 2)
	if err != nil {
		return err
	}
	places := make([]rose.Place, len(points))
	rows := output.NewWriter(app.stdout, app.format, "id", "x", "y")
	for i, record := range chosen.records {
		places[i] = rose.Place{ID: record.ID, X: points[i][0], Y: points[i][1], Measure: record.Measure}
		rows.Text(record.ID)
		rows.Angle(places[i].X, chosen.Unit)
		rows.Angle(places[i].Y, chosen.Unit)
	}
	return o.picture.writeAfter(cmd.Context(), app, rows.Flush(), func(context.Context) (rose.Figure, error) {
		return chosen.Map(places), nil
	})
}
