package main

import (
	"cmp"
	"fmt"
	"io"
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
	return printRecordTable(a.stdout, records, style)
}

// printRecordTable writes a row for each record, for people to read.
func printRecordTable(w io.Writer, records iter.Seq2[lcotdb.Record, error], style rose.Style) error {
	rows := output.NewWriter(w, output.Table, "id", "mean", "resultant", "size", sparklineAxis(style), "total", "meta")
	for record, err := range records {
		if err := cmp.Or(err, rows.Err()); err != nil {
			return err
		}
		rows.Text(record.ID)
		direction, resultant := style.Space.Mean(record.Measure)
		if resultant > 0 {
			rows.Direction(direction, style.Unit)
		} else {
			rows.NoNumber()
		}
		rows.Float(resultant)
		rows.Text(output.Size(record.Measure, style.Space.Config().Cells))
		rows.Text(sparkline(style, record.Measure))
		rows.Text(output.Total(record.Measure))
		rows.Meta(record.Meta)
	}
	return rows.Flush()
}

// sparkline draws a measure as a line of bars. A day's hours get a bar each, a
// year's months two, and a week's days four.
func sparkline(style rose.Style, m lcot.Measure) string {
	return output.Sparkline(style.Profile(m, style.TimeBins()))
}

// sparklineAxis is the heading of the sparklines. Each label starts above the
// first bar of its day, its month, or its quarter of the circle.
func sparklineAxis(style rose.Style) string {
	var axis strings.Builder
	bars, period := style.TimeBins(), style.Space.Period()
	if names := output.CalendarNames(style.Unit); names != nil && period == lcot.Turn {
		const labelWidth = 4
		for bar := 0; bar < bars; bar += labelWidth {
			fmt.Fprintf(&axis, "%-*s", labelWidth, names[bar*len(names)/bars])
		}
		return axis.String()
	}
	for quarter := range 4 {
		label := strconv.FormatFloat(style.Unit.Value(period*lcot.Angle(quarter)/4), 'g', 3, 64)
		if style.Unit == lcot.Degrees || style.Unit == lcot.Hours {
			label += strings.TrimSpace(output.Symbol(style.Unit))
		}
		fmt.Fprintf(&axis, "%-*s", bars/4, label)
	}
	return axis.String()
}
