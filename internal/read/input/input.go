// Package input turns files into records: JSON Lines, wide and long tables,
// WAsP wind climates, vector files and images. What it cannot read for certain
// it refuses, naming the place, the cause and the flag that settles it.
package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
	"github.com/lcotdb/lcotdb/sift"
)

// Options say how to read files. Most are the flags of ingest with the same names.
type Options struct {
	// Settings are the database's, with the unit in which the files are written.
	Settings record.Settings
	// Adopt lets the first record fill in the unit, axial and cells settings
	// that were left zero, as for a database that is about to be created.
	Adopt bool

	Format    string // one of Formats; empty to detect
	Encoding  string
	Table     table.Options
	DateOrder timestamp.DateOrder
	Timezone  string
	Cycle     Cycle

	Angle                  string
	Weight, WindUV, FlowUV string // lists of columns, with commas between them
	ID, Meta, BinColumns   []string
	Where, Missing         []string

	Bins          int
	Centered      bool
	MissingAsZero bool
	ReverseBins   bool
	SkipInvalid   bool
	Sum           bool
	MinCount      int

	// Append says that the records will be added to stored ones. MinCount is then
	// about the sum, so the caller applies it, through Reader.HasEnough.
	Append bool

	// SIFTLimits override the database's, where they are not zero.
	SIFTLimits sift.Options
	// AssumeSIFT takes SIFT descriptors of pictures for a database that has 16 cells
	// and no feature, as one of descriptors made elsewhere does.
	AssumeSIFT bool
	// Into is the database in which the records will be stored, if they will be.
	Into *Destination

	Stdin    io.Reader         // the file named "-"
	Progress func(bytes int64) // optional; told of bytes read, from any goroutine
}

// A Reader reads files into records, and keeps a report of what it met. It is
// for one use, by one goroutine.
type Reader struct {
	Report Report

	opts       Options
	conditions []condition
	zone       *time.Location // nil without Timezone
	space      *lcot.Space
	circle     circle
	groups     groups
	images     imageQueue
	described  map[string]imageSource // with Into, the images that have been read
	origin     string
	namesakes  map[string]string   // for the paths that share a stem, names that differ
	varying    map[string][]string // with Append, the keys of metadata that varied within each record
	claimed    map[string]string   // which of those paths made each ID

	yield       func(record.Record, error) bool
	interrupted func() error
	keptOwnBins bool
	needsPlaces bool // only keypoints will do, so advice on reading a table would mislead
}

// NewReader checks the options.
func NewReader(opts Options) (*Reader, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	zone, err := parseZone(opts.Timezone)
	if err != nil {
		return nil, err
	}
	if opts.Adopt && opts.Settings.Unit == 0 {
		opts.Settings.Unit = lcot.Unit(opts.Cycle)
	}
	r := &Reader{opts: opts, zone: zone, described: map[string]imageSource{}, claimed: map[string]string{}, varying: map[string][]string{}}
	for _, expression := range opts.Where {
		parsed, err := parseCondition(expression)
		if err != nil {
			return nil, err
		}
		r.conditions = append(r.conditions, parsed)
	}
	return r, r.applySettings()
}

// longFlag returns the flag that asks for long form, or "" if there is none.
func (o Options) longFlag() string {
	switch {
	case o.Angle != "":
		return "--angle"
	case o.WindUV != "":
		return "--wind-uv"
	case o.FlowUV != "":
		return "--flow-uv"
	}
	return ""
}

func (o Options) validate() error {
	switch long := o.longFlag(); {
	case o.Bins < 0 || o.Bins > lcot.MaxPoints:
		return fmt.Errorf("--bins is %d; it must be from 1 to the limit of 1,048,576 (2^20)", o.Bins)
	case o.SIFTLimits != sift.Options{} && !o.TakesSIFT():
		return errors.New("--max-size and --max-keypoints go only with --feature sift")
	case o.MinCount < 0:
		return fmt.Errorf("--min-count must be zero or more, not %d", o.MinCount)
	case o.Angle != "" && o.WindUV+o.FlowUV != "" || o.WindUV != "" && o.FlowUV != "":
		return errors.New("give only one of --angle, --wind-uv and --flow-uv")
	case o.Weight != "" && long == "":
		return errors.New("--weight needs --angle, which names the column of angles, or --wind-uv or --flow-uv")
	case o.Cycle != 0 && o.Angle == "":
		return errors.New("--cycle needs --angle, which names the column of dates or times")
	case long != "" && (len(o.BinColumns) > 0 || o.MissingAsZero && o.Weight == "" || o.ReverseBins):
		return fmt.Errorf("--bin-columns, --missing-as-zero and --reverse-bins are for rows of bins, and %s is for one observation a row", long)
	case long != "" && o.Centered && o.Bins == 0:
		return errors.New("--centered needs --bins here, since observations otherwise stay exact angles")
	case o.Encoding != "":
		if _, err := table.Encoding(o.Encoding); err != nil {
			return err
		}
	}
	return o.checkCycle()
}

func (r *Reader) applySettings() (err error) {
	settings := r.opts.Settings
	r.circle = circle{unit: settings.Unit, axial: settings.Axial, bins: r.opts.Bins, centered: r.opts.Centered}
	if r.circle.unit == 0 {
		r.circle.unit = lcot.Degrees
	}
	r.space, err = lcot.NewSpace(settings.Config)
	return err
}

// Settings returns the settings in force, with any that were adopted.
func (r *Reader) Settings() record.Settings { return r.opts.Settings }

// Origin names the file or folder, as Records was given it, of the record that was
// yielded last, or for a descriptor its image. Records that may go on from one file to
// the next count as the last's.
func (r *Reader) Origin() string { return r.origin }

// errStopped unwinds the reading when the caller wants no more records.
var errStopped = errors.New("stopped")

// Records yields the records in the files, each one fit to be stored, and ends
// at the first error. Long-form records come last, since one may go on in the
// next file.
func (r *Reader) Records(ctx context.Context, paths ...string) iter.Seq2[record.Record, error] {
	return func(yield func(record.Record, error) bool) {
		r.yield, r.interrupted = yield, ctx.Err
		if err := r.readAll(ctx, paths); err != nil && !errors.Is(err, errStopped) {
			yield(record.Record{}, err)
		}
	}
}

func (r *Reader) readAll(ctx context.Context, paths []string) error {
	ctx, cancel := context.WithCancel(ctx)
	defer r.images.workers.Wait()
	defer cancel()
	r.warnOfRepeats(paths)
	r.namesakes = nameNamesakes(paths)
	r.startFilters(ctx, paths)
	for _, path := range paths {
		if err := r.readPath(ctx, path); err != nil {
			return err
		}
	}
	if err := r.flushImages(ctx); err != nil {
		return err
	}
	if err := r.flushGroups(); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	r.warnOfRecordFilters()
	return r.Report.explainNothing(paths, r.opts.Append)
}

// check reports whether the database can take the record.
func (r *Reader) check(rec record.Record) error {
	if err := rec.Validate(); err != nil {
		return err
	}
	return r.space.Check(rec.Measure)
}

// emit hands on a record that has passed check.
func (r *Reader) emit(rec record.Record) error {
	r.opts.Adopt = false
	if !r.opts.Append && !r.HasEnough(rec.Measure) {
		return nil
	}
	r.Report.Records++
	if !r.yield(rec, nil) {
		return errStopped
	}
	return nil
}

// An invalidError is a fault that --skip-invalid would pass over.
type invalidError struct{ error }

func (e invalidError) Unwrap() error { return e.error }

// IsSkippable reports whether Options.SkipInvalid would have gone on past err.
func IsSkippable(err error) bool {
	_, ok := errors.AsType[invalidError](err)
	return ok
}

// reject ends the reading at a bad row, or counts the row and returns nil.
func (r *Reader) reject(file string, fault error) error {
	if !r.opts.SkipInvalid {
		return invalidError{fault}
	}
	r.Report.noteInvalid(file, fault)
	return nil
}

// eachRow calls step until it returns io.EOF, and rejects each *table.RowError.
func (r *Reader) eachRow(file string, step func() error) error {
	for {
		if r.Report.Rows%1024 == 0 && r.interrupted() != nil { // a workbook is in memory, so no Read would notice
			return r.interrupted()
		}
		err := step()
		if err == nil {
			r.Report.Rows++
			continue
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if _, ok := errors.AsType[*table.RowError](err); !ok {
			return err
		}
		r.Report.Rows++
		if err := r.reject(file, err); err != nil {
			return err
		}
	}
}

// offer emits a record that was built without fault and passes check. Otherwise
// it returns a *table.RowError for the line.
func (r *Reader) offer(line int, rec record.Record, fault error) error {
	if fault == nil {
		fault = r.check(rec)
	}
	if fault != nil {
		return &table.RowError{Line: line, Err: fault}
	}
	return r.emit(rec)
}
