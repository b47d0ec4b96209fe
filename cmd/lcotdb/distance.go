package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

// matrixFlags choose records, and the distance between each two of them.
type matrixFlags struct {
	selection
	metric string
	p      float64
}

func (f *matrixFlags) register(cmd *cobra.Command) {
	f.limit = lcot.CheckMatrixSize
	registerWhere(cmd, &f.where)
	registerChoice(cmd, &f.metric, "metric", "the distance", string(lcot.MetricEmbedding), string(lcot.MetricLCOT), string(lcot.MetricCOT))
	cmd.Flags().Float64Var(&f.p, "p", 2, "the exponent `P` of the transport cost, at least 1; other than 2, it implies --metric lcot")
	completeWords(cmd, "p")
}

// matrix loads the records that the arguments select, and compares them all.
func (f *matrixFlags) matrix(cmd *cobra.Command, app *app, args []string, picture *pictureFlags) (selected, [][]lcot.Angle, error) {
	metric := lcot.Metric(f.metric)
	switch {
	case f.p < 1 || math.IsNaN(f.p) || math.IsInf(f.p, 0):
		return selected{}, nil, usagef("--p must be a finite number of at least 1, not %g", f.p)
	case f.p != 2 && !cmd.Flags().Changed("metric"):
		metric = lcot.MetricLCOT
	case f.p != 2 && metric == lcot.MetricEmbedding:
		return selected{}, nil, usagef("embeddings are made for --p 2; for another, use --metric lcot or cot")
	}
	chosen, err := f.load(cmd, app, args, picture)
	if err != nil {
		return selected{}, nil, err
	}
	distances, err := chosen.Space.Matrix(cmd.Context(), chosen.measures(), metric, f.p)
	return chosen, distances, err
}

type distanceOptions struct{ matrixFlags }

func newDistanceCommand(app *app) *cobra.Command {
	var o distanceOptions
	cmd := &cobra.Command{
		Use:   "distance DB [ID...]",
		Short: "Measure the distances between records",
		Long: `Measure the distance between two records, or the matrix of several. Without IDs
or --where, that is every record.

  embedding  the distance that query ranks by, unless told otherwise
  lcot       the continuous LCOT, as query --exact ranks by
  cot        circular optimal transport itself, which is never larger

Each is the p-th root of a transport cost, and reads as an angle.`,
		Example: `  lcotdb distance wind.db Harbor/1 Harbor/7
  lcotdb distance wind.db --where month=1 --metric cot --p 1 -o csv`,
		Args:              arguments("DB", "[ID...]"),
		ValidArgsFunction: app.completeIDs,
		RunE:              func(cmd *cobra.Command, args []string) error { return o.run(cmd, app, args) },
	}
	o.register(cmd)
	return cmd
}

func (o *distanceOptions) run(cmd *cobra.Command, app *app, args []string) error {
	chosen, distances, err := o.matrix(cmd, app, args, &pictureFlags{})
	if err != nil {
		return err
	}
	ids := make([]string, len(chosen.records))
	for i, record := range chosen.records {
		ids[i] = record.ID
	}
	return output.WriteMatrix(cmd.Context(), app.stdout, app.format, ids, distances, chosen.Unit)
}
