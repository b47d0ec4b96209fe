package input

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"slices"

	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/internal/values/where"
	"github.com/lcotdb/lcotdb/record"
)

// A recordFilter is what a condition has learned of the records in the files
// without columns, whose keys are those of the metadata, and "id".
type recordFilter struct {
	survey *where.Survey
	keys   map[string]bool // those met while none was the condition's; nil before the first record

	// lookAhead adds the values of all the files to the survey. It is nil once called.
	lookAhead func()
}

// startFilters prepares the conditions for reading paths.
func (r *Reader) startFilters(ctx context.Context, paths []string) {
	for i := range r.conditions {
		c := &r.conditions[i]
		c.records.survey = c.Survey()
		c.records.lookAhead = func() {
			c.records.lookAhead = nil
			r.readAgain(ctx, paths, c.observe)
		}
	}
}

// readAgain visits the records of the paths that are not pipes. It leaves faults
// for the first reading to report.
func (r *Reader) readAgain(ctx context.Context, paths []string, visit func(record.Record)) {
	opts := r.opts
	opts.Where, opts.Progress, opts.Into, opts.SkipInvalid = nil, nil, nil, true
	for _, path := range paths {
		info, statErr := os.Stat(path)
		again, err := NewReader(opts)
		if path == stdinPath || cmp.Or(statErr, err) != nil || !info.Mode().IsRegular() {
			continue
		}
		for rec, err := range again.Records(ctx, path) {
			if err == nil {
				visit(rec)
			}
		}
	}
}

// lookup returns a value in the form in which the literals are: in their type, and with its accents composed.
func (c *condition) lookup(rec record.Record) (where.Stored, bool) {
	v, ok := c.Lookup(rec.ID, rec.Meta)
	if v.Kind() == record.KindString {
		v.Value = record.String(scalar.String([]byte(v.String())))
	}
	return c.AsField(v), ok
}

func (c *condition) observe(rec record.Record) {
	f := &c.records
	if f.keys == nil {
		f.keys = map[string]bool{}
	}
	const enoughKeys = 1000
	if v, ok := c.lookup(rec); ok && !f.survey.IsDone() {
		f.survey.Add(v)
	} else if f.survey.IsEmpty() && len(f.keys) < enoughKeys {
		for key := range rec.Meta {
			f.keys[key] = true
		}
	}
}

// keepsRecord applies --where to a record of a file without columns. Its error is
// about all the dates under a key, and so is no fault of this one record.
func (r *Reader) keepsRecord(rec record.Record) (bool, error) {
	for i := range r.conditions {
		r.conditions[i].observe(rec)
	}
	for i := range r.conditions {
		c := &r.conditions[i]
		keep, err := c.holdsFor(rec, r.opts.DateOrder)
		if err != nil {
			return false, unsettledError{fmt.Errorf("--where %s: %w; say which comes first with --date-order dmy or --date-order mdy", c.Name(), err)}
		}
		if !keep {
			r.Report.skip(c.reason()).Rows++
			return false, nil
		}
	}
	return true, nil
}

func (c *condition) holdsFor(rec record.Record, order timestamp.DateOrder) (_ bool, err error) {
	v, ok := c.lookup(rec)
	if !ok {
		return c.Negated, nil
	}
	if f := &c.records; order == timestamp.UnknownOrder && c.HasDates() {
		if f.lookAhead != nil && f.survey.HasUndecided() {
			f.lookAhead()
		}
		if order, err = f.survey.Order(); err != nil {
			return false, err
		}
	}
	return c.Match(v, order)
}

// warnOfRecordFilters gives the warnings that the same filters would get on stored records.
func (r *Reader) warnOfRecordFilters() {
	for _, c := range r.conditions {
		if c.records.keys != nil {
			for _, warning := range c.records.survey.Warnings(slices.Collect(maps.Keys(c.records.keys))) {
				r.Report.Warnings = addRemark(r.Report.Warnings, "--where "+warning.Text)
			}
		}
	}
}
