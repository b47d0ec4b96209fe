package main

import (
	"fmt"
	"hash/maphash"
	"iter"
	"math"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/internal/write/rose"
	"github.com/lcotdb/lcotdb/lcot"
)

// So many of the first records are shown by a dry run, and after an ingest on a terminal.
const (
	previewRecords   = 10
	sparklineRecords = 5
)

func (j *ingestJob) remember(record lcotdb.Record) {
	if len(j.first) < previewRecords {
		j.first = append(j.first, record)
	}
}

// printFirst draws the first records for someone at a terminal, so that a
// misreading shows at a glance. With --append, they are what was added.
func (j *ingestJob) printFirst(summary lcotdb.Summary) error {
	if !j.app.stderrIsTerminal || len(j.first) == 0 {
		return nil
	}
	settings, shown := j.reader.Settings(), j.first[:min(len(j.first), sparklineRecords)]
	space, err := lcot.NewSpace(settings.Config)
	if err != nil {
		return err
	}
	j.app.notef("")
	// A terminal that fails is no reason to report a stored batch as lost.
	_ = printRecordTable(j.app.stderr, recordfmt.Each(shown...), rose.Style{Space: space, Unit: j.app.unitFor(settings)})
	if more := summary.Added + summary.Replaced + summary.Updated - len(shown); more > 0 {
		j.app.notef("and %d more", more)
	}
	return nil
}

// rehearse reads every record, and counts what a true ingest would do.
func (j *ingestJob) rehearse(records iter.Seq2[lcotdb.Record, error]) (summary lcotdb.Summary, err error) {
	seen, seed, appends := map[uint64]bool{}, maphash.MakeSeed(), j.input.options.Append
	var stale map[string]bool // the stored descriptors of the image that is being read
	for record, err := range records {
		if err != nil {
			return summary, err
		}
		j.checkForDouble(record)
		if input.IsImageStart(record) {
			if stale, err = j.staleIDs(record.ID); err != nil {
				return summary, err
			}
			if hash := maphash.String(seed, record.ID+":"); !seen[hash] { // a file may be given twice
				seen[hash], summary.Deleted = true, summary.Deleted+len(stale)
			}
			continue
		}
		stored, err := j.stored(record.ID)
		if err != nil {
			return summary, err
		}
		if appends && !j.reader.HasEnough(stored.Measure, record.Measure) {
			continue
		}
		j.remember(record)
		hash := maphash.String(seed, record.ID)
		switch {
		case seen[hash] && appends:
		case seen[hash]:
			summary.Repeated, summary.RepeatedID = summary.Repeated+1, record.ID
		case stored.Measure.IsZero():
			summary.Added++
		case appends:
			summary.Updated++
		default:
			summary.Replaced++
			if stale[record.ID] {
				summary.Deleted--
			}
		}
		if seen[hash] = true; appends {
			if _, err := j.sum(stored, record); err != nil {
				return summary, err
			}
		}
	}
	return summary, nil
}

// printPreview writes what --dry-run shows: how each file was understood, and the first records.
func (j *ingestJob) printPreview() error {
	app := j.app
	var details strings.Builder
	for _, file := range j.reader.Report.Files {
		fmt.Fprintln(&details, output.Escape(file.Name))
		for _, detail := range file.Details {
			fmt.Fprintln(&details, " ", output.Escape(detail))
		}
	}
	out := app.stdout
	if app.format != output.Table {
		out = app.stderr // which keeps standard output fit for a program
	}
	if _, err := fmt.Fprint(out, details.String()); err != nil || len(j.first) == 0 {
		return err
	}
	return j.printPreviewRecords()
}

func (j *ingestJob) printPreviewRecords() error {
	app, settings := j.app, j.reader.Settings()
	space, err := lcot.NewSpace(settings.Config)
	if err != nil {
		return err
	}
	rows := output.NewWriter(app.stdout, app.format, "id", "form", "weight", "mean", "resultant", "meta")
	for _, record := range j.first {
		m, noun, weight := record.Measure, "angle", 0.0
		if m.IsHistogram() {
			noun = "bin"
		}
		for i := range m.Len() {
			weight += m.Weight(i)
		}
		mean, resultant := space.Mean(m)
		rows.Text(record.ID)
		rows.Text(plural(m.Len(), noun))
		rows.Float(min(weight, math.MaxFloat64))
		rows.Angle(mean, app.unitFor(settings))
		rows.Float(resultant)
		rows.Meta(record.Meta)
	}
	return rows.Flush()
}
