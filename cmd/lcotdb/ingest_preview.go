package main

import (
	"errors"
	"fmt"
	"hash/maphash"
	"iter"
	"math"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

const previewRecords = 10

// A preview is what --dry-run shows: how each file was understood, and the first records.
type preview struct {
	job    *ingestJob
	reader *input.Reader
	first  []lcotdb.Record
}

// gather reads every record, and counts what a true ingest would do.
func (p *preview) gather(records iter.Seq2[lcotdb.Record, error]) (summary lcotdb.Summary, err error) {
	seen, seed := map[uint64]bool{}, maphash.MakeSeed()
	for record, err := range records {
		if err != nil {
			return summary, err
		}
		if len(p.first) < previewRecords {
			p.first = append(p.first, record)
		}
		hash := maphash.String(seed, record.ID)
		if seen[hash] {
			summary.Repeated, summary.RepeatedID = summary.Repeated+1, record.ID
			continue
		}
		seen[hash], err = true, lcotdb.ErrNotFound
		if p.job.db != nil {
			_, err = p.job.db.Get(p.job.cmd.Context(), record.ID)
		}
		switch {
		case err == nil:
			summary.Replaced++
		case errors.Is(err, lcotdb.ErrNotFound):
			summary.Added++
		default:
			return summary, err
		}
	}
	return summary, nil
}

func (p *preview) print() error {
	app := p.job.app
	var details strings.Builder
	for _, file := range p.reader.Report.Files {
		fmt.Fprintln(&details, output.Escape(file.Name))
		for _, detail := range file.Details {
			fmt.Fprintln(&details, " ", output.Escape(detail))
		}
	}
	out := app.stdout
	if app.format != output.Table {
		out = app.stderr // which keeps standard output fit for a program
	}
	if _, err := fmt.Fprint(out, details.String()); err != nil || len(p.first) == 0 {
		return err
	}
	return p.printRecords()
}

func (p *preview) printRecords() error {
	app, settings := p.job.app, p.reader.Settings()
	space, err := lcot.NewSpace(settings.Config)
	if err != nil {
		return err
	}
	rows := output.NewWriter(app.stdout, app.format, "id", "form", "weight", "mean", "resultant", "meta")
	for _, record := range p.first {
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
