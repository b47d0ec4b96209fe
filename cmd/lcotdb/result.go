package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
)

// resultFlags are the flags of a command that makes new measures.
type resultFlags struct {
	id       string
	bins     int
	centered bool
	picture  pictureFlags
}

func (f *resultFlags) register(cmd *cobra.Command, id string) {
	cmd.Flags().StringVar(&f.id, "id", id, "the `ID` of the result")
	cmd.Flags().IntVar(&f.bins, "bins", 0, "give the result as a histogram of `N` bins")
	cmd.Flags().BoolVar(&f.centered, "centered", false, "with --bins, put the first bin's centre at 0, not its edge")
	f.picture.register(cmd, "plot", "draw the result beside its sources")
	completeWords(cmd, "id")
	completeWords(cmd, "bins")
}

func (f *resultFlags) validate(cmd *cobra.Command) error {
	switch {
	case f.id == "":
		return usagef("--id must not be empty")
	case cmd.Flags().Changed("bins") && (f.bins < 1 || f.bins > lcot.MaxPoints):
		return usagef("--bins must be from 1 to %d, not %d", lcot.MaxPoints, f.bins)
	case f.centered && f.bins == 0:
		return usagef("--centered places the bins, so it needs --bins N")
	}
	return nil
}

// record makes a record of a new measure, binned if the flags say so.
func (f *resultFlags) record(space *lcot.Space, id string, m lcot.Measure) (record lcotdb.Record, err error) {
	if f.bins > 0 {
		var firstEdge lcot.Angle
		if f.centered {
			firstEdge = -space.Period() / lcot.Angle(2*f.bins)
		}
		if m, err = space.Rebin(m, firstEdge, f.bins); err != nil {
			return record, err
		}
	}
	record = lcotdb.Record{ID: id, Measure: m}
	return record, record.Validate()
}

// print writes the results, and then the picture of these panels.
func (f *resultFlags) print(ctx context.Context, app *app, style rose.Style, results []lcotdb.Record, panels []rose.Panel) error {
	err := app.printRecords(recordfmt.Each(results...), style, false)
	return f.picture.writeAfter(ctx, app, err, func(context.Context) (rose.Figure, error) { return style.Sheet(panels) })
}
