package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

type barycenterOptions struct {
	selection
	weights []float64
	metric  string
	result  resultFlags
}

func newBarycenterCommand(app *app) *cobra.Command {
	var o barycenterOptions
	cmd := &cobra.Command{
		Use:   "barycenter DB [ID...]",
		Short: "Average records by moving their mass",
		Long: `Average records by moving their mass: the barycenter of 350° and 10° lies wholly
at 0°. Without IDs or --where, that is every record.

Records with several separate peaks need --metric cot. It is slower, but the
default leaves some mass between the peaks.

With -o json or -o csv the result is a record that ingest and query --from read.`,
		Example: `  lcotdb barycenter wind.db --where station=Harbor --plot harbor.svg
  lcotdb barycenter wind.db --where station=Harbor --metric cot
  lcotdb barycenter wind.db Cape/1 Cape/7 --weights 3,1 --bins 12 --id Cape/mix -o json`,
		Args:              arguments("DB", "[ID...]"),
		ValidArgsFunction: app.completeIDs,
		RunE:              func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args) },
	}
	registerWhere(cmd, &o.where)
	cmd.Flags().Var((*numbersFlag)(&o.weights), "weights", "a weight for each ID, such as 3,1 (default: all equal)")
	completeWords(cmd, "weights")
	registerChoice(cmd, &o.metric, "metric", "the transport to average by", string(lcot.MetricLCOT), string(lcot.MetricCOT))
	o.result.register(cmd, "barycenter")
	return cmd
}

func (o *barycenterOptions) run(cmd *cobra.Command, app *app, args []string) error {
	if ids := len(args) - 1; o.weights != nil && len(o.weights) != ids {
		return usagef("--weights needs a weight for each ID, and has %d for %s", len(o.weights), plural(ids, "ID"))
	}
	if o.weights != nil && slices.Max(o.weights) == 0 {
		return usagef("--weights must not all be zero")
	}
	if err := o.result.validate(cmd); err != nil {
		return err
	}
	chosen, err := o.load(cmd, app, args, &o.result.picture)
	if err != nil {
		return err
	}
	if len(chosen.records) == 0 {
		return errNoRecords
	}
	average := chosen.Space.Barycenter
	if o.metric == string(lcot.MetricCOT) {
		average = chosen.Space.COTBarycenter
	}
	measure, err := average(cmd.Context(), chosen.measures(), o.weights)
	if err != nil {
		return err
	}
	result, err := o.result.record(chosen.Space, o.result.id, measure)
	if err != nil {
		return err
	}
	const maxSources = 24 // more would drown the result
	sources := chosen.records[:min(len(chosen.records), maxSources)]
	panels := append(panelsOf(chosen.Style, true, result), panelsOf(chosen.Style, false, sources...)...)
	if len(sources) < len(chosen.records) && o.result.picture.path != "" {
		app.notef("the picture shows the first %d of %d sources", len(sources), len(chosen.records))
	}
	return o.result.print(cmd.Context(), app, chosen.Style, []lcotdb.Record{result}, panels)
}
