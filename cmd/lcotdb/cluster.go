package main

import (
	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/write/output"
)

type clusterOptions struct {
	selection
	k    int
	seed uint64
}

func newClusterCommand(app *app) *cobra.Command {
	var o clusterOptions
	cmd := &cobra.Command{
		Use:   "cluster DB [ID...] -k K",
		Short: "Group records by k-means",
		Long: `Sort records into K groups, by k-means with LCOT barycenters. Without IDs or
--where, that is every record. Groups are numbered from 0 as they first appear,
and the same records and seed always give the same groups.`,
		Example: `  lcotdb cluster wind.db -k 4
  lcotdb cluster wind.db -k 2 --where station=Harbor --seed 7 -o csv`,
		Args:              arguments("DB", "[ID...]"),
		ValidArgsFunction: app.completeIDs,
		RunE:              func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args) },
	}
	cmd.Flags().IntVarP(&o.k, "k", "k", 0, "make `K` groups (required)")
	cmd.Flags().Uint64Var(&o.seed, "seed", 1, "the seed `N` of the random start")
	registerWhere(cmd, &o.where)
	completeWords(cmd, "k")
	completeWords(cmd, "seed")
	return cmd
}

func (o *clusterOptions) run(cmd *cobra.Command, app *app, args []string) error {
	if o.k < 1 {
		return usagef("give the number of groups, at least 1, as in -k 4")
	}
	chosen, err := o.load(cmd, app, args, &pictureFlags{})
	if err != nil {
		return err
	}
	if len(chosen.records) == 0 {
		return errNoRecords
	}
	groups, err := chosen.Space.KMeans(cmd.Context(), chosen.measures(), o.k, o.seed)
	if err != nil {
		return err
	}
	rows := output.NewWriter(app.stdout, app.format, "id", "cluster")
	for i, record := range chosen.records {
		rows.Text(record.ID)
		rows.Int(groups.Labels[i])
	}
	if err := rows.Flush(); err != nil {
		return err
	}
	app.notef("%s in %s, at a root mean square distance of %s from their centres",
		plural(len(chosen.records), "record"), plural(len(groups.Centers), "group"), output.Angle(groups.Spread, chosen.Unit))
	return nil
}
