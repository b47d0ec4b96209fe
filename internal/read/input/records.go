package input

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"sync"

	"github.com/lcotdb/lcotdb/internal/read/recordfile"
	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/recordtext"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// A recordReader reads whole records, in one of the formats of export.
type recordReader interface {
	Next() (*recordtext.Fields, error)
	Line() int
}

func (r *Reader) readJSON(src *source, lines *table.Lines) error {
	if err := r.refuseTableFlags("JSON"); err != nil {
		return err
	}
	r.Report.describe(src.name, "JSON Lines, a record each")
	records := recordfile.NewJSONReader(lines)
	err := r.readRecords(src, records)
	if keys := records.UnknownKeys(); len(keys) > 0 {
		r.Report.warnf(src.name, `the keys %.40q were ignored; to keep them, put them in "meta"`, keys)
	}
	return err
}

func (r *Reader) readRecords(src *source, records recordReader) error {
	r.Report.mayBeEmpty = true
	stem, before := sync.OnceValue(func() string { return r.stem(src) }), r.Report.Rows
	missing := r.bareCodes()
	return r.eachRow(src.name, func() error {
		fields, err := records.Next()
		if err != nil {
			return err
		}
		rec := record.Record{ID: fields.ID, Meta: fields.Meta}
		if !fields.HasID {
			rec.ID = rowID(stem(), r.Report.Rows-before)
		}
		if keep, err := r.keepsRecord(rec); err != nil {
			return fmt.Errorf("line %d: %w", records.Line(), err)
		} else if !keep {
			return nil
		}
		rec.Measure, err = r.measureOf(fields, missing)
		return r.offer(records.Line(), rec, err)
	})
}

// rowID names a row that has no ID.
func rowID(stem string, row int) string { return stem + ":" + strconv.Itoa(row) }

func (r *Reader) measureOf(f *recordtext.Fields, missing codes) (lcot.Measure, error) {
	if err := r.agreeWith(f); err != nil {
		return lcot.Measure{}, err
	}
	c := r.circle
	c.unit = cmp.Or(f.Unit, c.unit)
	switch {
	case (f.Bins == nil) == (f.Angles == nil):
		return lcot.Measure{}, errors.New(`a record needs either "bins" or "angles", and not both`)
	case f.Bins != nil && f.Weights != nil:
		return lcot.Measure{}, errors.New(`"weights" go with "angles"; "bins" are weights already`)
	case f.Bins != nil && f.HasFirstEdge:
		m, err := r.histogramFrom(c.unit.Direction(f.FirstEdge), f.Bins)
		return m.WithObservations(f.Observations), err
	case f.Bins != nil:
		m, err := r.histogram(f.Bins)
		return m.WithObservations(f.Observations), err
	case f.HasFirstEdge:
		return lcot.Measure{}, errors.New(`"first_edge" goes with "bins", not with "angles"`)
	case f.Weights != nil && len(f.Weights) != len(f.Angles):
		return lcot.Measure{}, fmt.Errorf("there are %d angles but %d weights; give one weight for each angle", len(f.Angles), len(f.Weights))
	}
	return r.atomsOf(c, f, missing)
}

func (r *Reader) atomsOf(c circle, f *recordtext.Fields, missing codes) (lcot.Measure, error) {
	angles, weights := make([]lcot.Angle, 0, len(f.Angles)), make([]float64, 0, len(f.Angles))
	var binned tally
	for i, x := range f.Angles {
		weight := 1.0
		if f.Weights != nil {
			weight = f.Weights[i]
		}
		if missing.hasNumber(x) {
			r.Report.notef("angles equal to a code of --missing were left out of their records")
			continue
		}
		if weight < 0 {
			return lcot.Measure{}, fmt.Errorf("weight %d is %v; it must not be negative", i+1, weight)
		}
		err := c.checkRange(x)
		if err == nil && c.bins > 0 {
			err = c.add(&binned, x, weight)
		}
		if err != nil {
			return lcot.Measure{}, err
		}
		angles, weights = append(angles, c.unit.Direction(x)), append(weights, weight)
	}
	// It is not known how many observations a weighted angle that was left out stood for.
	if binned.observations = float64(f.Observations); f.Weights == nil && (f.Observations == 0 || len(angles) < len(f.Angles)) {
		binned.observations = float64(len(angles))
	} else if len(angles) < len(f.Angles) {
		binned.observations = 0
	}
	if binned.bins != nil {
		return c.measure(&binned)
	}
	m, err := lcot.Atoms(angles, weights)
	return counted(m, binned.observations), err
}

// agreeWith adopts what a record says of its database, or checks it.
func (r *Reader) agreeWith(f *recordtext.Fields) error {
	settings := &r.opts.Settings
	if r.opts.Adopt {
		adopted := *settings
		adopted.Unit, adopted.Cells = cmp.Or(settings.Unit, f.Unit), cmp.Or(settings.Cells, f.Cells)
		adopted.Axial = settings.Axial || f.Axial
		if _, err := lcot.NewSpace(adopted.Config); err != nil {
			return err
		}
		*settings = adopted
		if err := r.applySettings(); err != nil {
			return err
		}
	}
	switch cells := max(settings.Cells, 1); {
	case f.Axial && !settings.Axial && f.Bins != nil:
		return errors.New("the record's bins are axial, and the database is not; put it in one created with --axial")
	case f.Cells != 0 && f.Cells != cells:
		return fmt.Errorf("the record has %d cells, and the database's have %d; put it in one created with --cells %d", f.Cells, cells, f.Cells)
	}
	return nil
}
