package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

type interpolateOptions struct {
	times  []float64
	metric string
	result resultFlags
}

func newInterpolateCommand(app *app) *cobra.Command {
	var o interpolateOptions
	cmd := &cobra.Command{
		Use:   "interpolate DB ID ID --t T",
		Short: "Move one record's mass part of the way to another's",
		Long: `Move the first record's mass part of the way to the second's: --t 0 gives the
first, and --t 1 the second. Several values give a record each, named ID/T.

With -o json or -o csv the result is a record that ingest and query --from read.`,
		Example: `  lcotdb interpolate wind.db Harbor/1 Harbor/7 --t 0.5 --bins 12 -o json
  lcotdb interpolate wind.db Harbor/1 Harbor/7 --t 0.25,0.5,0.75 --metric cot --plot steps.png`,
		Args:              arguments("DB", "ID", "ID"),
		ValidArgsFunction: app.completeIDs,
		RunE:              func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args) },
	}
	cmd.Flags().Var((*numbersFlag)(&o.times), "t", "how far to go, from 0 to 1; one value or several (required)")
	completeWords(cmd, "t")
	registerChoice(cmd, &o.metric, "metric", "the transport to follow", string(lcot.MetricLCOT), string(lcot.MetricCOT))
	o.result.register(cmd, "interpolation")
	return cmd
}

func (o *interpolateOptions) run(cmd *cobra.Command, app *app, args []string) error {
	if len(o.times) == 0 || slices.ContainsFunc(o.times, func(t float64) bool { return !inUnitInterval(t) }) {
		return usagef("give how far to go, from 0 to 1, as in --t 0.5")
	}
	if err := o.result.validate(cmd); err != nil {
		return err
	}
	chosen, err := selection{}.load(cmd, app, args, &o.result.picture)
	if err != nil {
		return err
	}
	from, to := chosen.records[0], chosen.records[1]
	results := make([]lcotdb.Record, len(o.times))
	for i, t := range o.times {
		measure, err := chosen.Space.Interpolate(from.Measure, to.Measure, t, lcot.Metric(o.metric))
		if err != nil {
			return err
		}
		id := o.result.id
		if len(o.times) > 1 {
			id = fmt.Sprintf("%s/%g", id, t)
		}
		if results[i], err = o.result.record(chosen.Space, id, measure); err != nil {
			return err
		}
	}
	style := chosen.Style
	panels := slices.Concat(panelsOf(style, false, from), panelsOf(style, true, results...), panelsOf(style, false, to))
	return o.result.print(cmd.Context(), app, style, results, panels)
}
