package input

import (
	"context"

	"github.com/lcotdb/lcotdb/internal/read/recordfile"
	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/lcot"
)

// readTable reads lines of text or, if there are none, a workbook.
func (r *Reader) readTable(ctx context.Context, src *source, lines *table.Lines) error {
	opts, mayBeExport := r.opts.Table, r.tableFlag() == "" && !r.opts.MissingAsZero
	isExport := false
	if lines != nil && mayBeExport && opts.HeaderLine == 0 && opts.SkipLines == 0 {
		var exact table.Options
		if exact, isExport = recordfile.SniffCSV(lines); isExport {
			opts = exact
		}
	}
	if r.needsPlaces && !isExport {
		return errNoPlaces
	}
	opts.Names, opts.ElapsedAsClock = r.wantedNames(), r.circle.unit == lcot.Hours
	rows, err := openTable(src, lines, opts)
	if err != nil {
		return err
	}
	defer func() {
		r.Report.Rows += rows.CommentedOut
		r.Report.skip("commented out").Rows += rows.CommentedOut
		for _, warning := range rows.Warnings {
			r.Report.warnf(src.name, "%s", warning)
		}
	}()
	r.describeTable(src.name, rows)
	if mayBeExport && recordfile.IsCSVHeader(rows.Names) {
		r.Report.describe(src.name, "the columns of export, a record a row")
		return r.readRecords(src, recordfile.NewCSVReader(rows))
	}
	s := &sheet{Reader: rows, source: src, file: src.name, columns: map[int]*column{}, order: r.opts.DateOrder, zone: r.zone}
	if src.canReopen {
		s.reopen = func() (*table.Reader, func(), error) { return r.reopen(ctx, src.path, lines != nil, opts) }
	}
	if err := r.bind(s); err != nil {
		return err
	}
	defer r.warnOfNearMisses(s)
	defer s.describeDates(&r.Report)
	if r.opts.longFlag() != "" {
		return r.readLong(s)
	}
	return r.readWide(s)
}

// reopen starts a second reading of a table.
func (r *Reader) reopen(ctx context.Context, path string, isText bool, opts table.Options) (rows *table.Reader, done func(), err error) {
	src, err := openSource(ctx, path, nil, nil)
	if err != nil {
		return nil, nil, err
	}
	var lines *table.Lines
	if isText {
		lines, err = table.NewLines(src, r.opts.Encoding)
	}
	if err == nil {
		rows, err = openTable(src, lines, opts)
	}
	if err != nil {
		src.close()
		return nil, nil, err
	}
	return rows, src.close, nil
}
