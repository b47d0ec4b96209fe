package main

import (
	"cmp"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
)

// printRecords writes records as ingest reads them, or a table with a summary
// of each. It may range over them twice.
func (a *app) printRecords(records iter.Seq2[lcotdb.Record, error], style rose.Style, withMean bool) error {
	format := recordfmt.Format{Space: style.Space, Unit: style.Unit, WithMean: withMean}
	switch a.format {
	case output.JSON:
		return recordfmt.WriteJSON(a.stdout, records, format)
	case output.CSV:
		return recordfmt.WriteCSV(a.stdout, records, format)
	}
	rows := output.NewWriter(a.stdout, output.Table, "id", "mean", "resultant", "size", sparklineAxis(style), "meta")
	for record, err := range records {
		if err := cmp.Or(err, rows.Err()); err != nil {
			return err
		}
		rows.Text(record.ID)
		direction, resultant := style.Space.Mean(record.Measure)
		if resultant > 0 {
			rows.Angle(direction, style.Unit)
		} else {
			rows.NoNumber()
		}
		rows.Float(resultant)
		rows.Text(sizeOf(record.Measure, style.Space.Config().Cells))
		rows.Text(sparkline(style, record.Measure))
		rows.Meta(record.Meta)
	}
	return rows.Flush()
}

func sizeOf(m lcot.Measure, cells int) string {
	switch {
	case cells > 1:
		return fmt.Sprintf("%d×%d bins", cells, m.Len()/cells)
	case m.IsHistogram():
		return plural(m.Len(), "bin")
	}
	return plural(m.Len(), "angle")
}

// sparklineBars gives each hour a bar, and divides into quarters.
const sparklineBars = 24

func sparkline(style rose.Style, m lcot.Measure) string {
	return output.Sparkline(style.Profile(m, sparklineBars))
}

// sparklineAxis is the heading of the sparklines: where each quarter starts.
func sparklineAxis(style rose.Style) string {
	var axis strings.Builder
	for quarter := range 4 {
		start := style.Unit.Value(style.Space.Period() * lcot.Angle(quarter) / 4)
		label := strconv.FormatFloat(start, 'g', 3, 64)
		if style.Unit == lcot.Degrees || style.Unit == lcot.Hours {
			label += strings.TrimSpace(output.Symbol(style.Unit))
		}
		fmt.Fprintf(&axis, "%-*s", sparklineBars/4, label)
	}
	return axis.String()
}
