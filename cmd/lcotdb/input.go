package main

import (
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/internal/read/table"
	"github.com/lcotdb/lcotdb/internal/values/scalar"
	"github.com/lcotdb/lcotdb/internal/values/timestamp"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/sift"
)

const minSIFTSize, maxSIFTSize = 16, 8192

// inputFlags say how to read files, for ingest and for query --from.
type inputFlags struct {
	options                            input.Options
	format, decimal, dateOrder, header string
	delimiter, cycle                   string

	reader *input.Reader // the one that records is using
}

func (f *inputFlags) registerForIngest(cmd *cobra.Command) {
	f.register(cmd, "", "")
	cmd.Flags().StringSliceVar(&f.options.Meta, "meta", nil, "keep the columns `COL,...` as metadata")
	completeWords(cmd, "meta")
}

// registerForQuery renames the flags that query has a use of its own for.
func (f *inputFlags) registerForQuery(cmd *cobra.Command) { f.register(cmd, "from-", "with --from, ") }

func (f *inputFlags) register(cmd *cobra.Command, prefix, when string) {
	flags, o := cmd.Flags(), &f.options
	flags.Var(singleFlag{&o.Angle}, "angle", "read one observation a row, with its angle, compass point or time in column `COL`")
	flags.Var(listFlag{&o.WindUV}, "wind-uv", "read one wind a row, from the eastward and northward components in columns `U,V`, as the bearing that it comes from")
	flags.Var(listFlag{&o.FlowUV}, "flow-uv", "as --wind-uv `U,V`, but as the bearing that a current or track goes toward")
	flags.Var(singleFlag{&f.cycle}, "cycle", "read --angle's dates, timestamps or Unix times as their place in the `CYCLE`: day, week or year")
	flags.StringVar(&o.Timezone, "timezone", "", "read Unix times and timestamps with an offset on the clock of `ZONE`, such as Europe/Paris or -05:00")
	flags.StringSliceVar(&o.ID, prefix+"id", nil, when+"join the columns `COL,...` into the ID; @file and @folder name the file, and COL:month, :season and the like are parts of a date")
	flags.Var(listFlag{&o.Weight}, "weight", "weigh each observation by column `COL`, or by the sum of COL,... or FIRST..LAST")
	flags.BoolVar(&o.Sum, "sum", false, "add up the rows of bins that share an ID")
	flags.IntVar(&o.MinCount, "min-count", 0, "leave out records with fewer than `N` observations")
	flags.StringArrayVar(&o.Where, prefix+"where", nil, when+"keep the rows that match `EXPR`, such as 'speed>0'; may repeat")
	flags.StringSliceVar(&o.Missing, "missing", nil, "more marks `CODE,...` for a missing angle or bin; COL=CODE for another column")
	flags.IntVar(&o.Bins, "bins", 0, "gather observations, or an image's pixels, into `N` bins")
	flags.BoolVar(&o.Centered, "centered", false, "put the first bin's centre at 0, and not its edge")
	flags.StringSliceVar(&o.BinColumns, "bin-columns", nil, "take a row's bins from the columns `FIRST..LAST`, or COL,...")
	flags.BoolVar(&o.MissingAsZero, "missing-as-zero", false, "count an empty, missing or absent bin as 0")
	flags.BoolVar(&o.ReverseBins, "reverse-bins", false, "reverse the order of each cell's bins, as between Lowe's SIFT and VLFeat's")
	flags.BoolVar(&o.SkipInvalid, "skip-invalid", false, "go on past bad rows, and count them")

	flags.IntVar(&o.SIFTLimits.MaxSize, "max-size", 0, fmt.Sprintf("for SIFT, scale an image down to `N` pixels on its longer side (default: the database's, or %d)", sift.DefaultMaxSize))
	flags.IntVar(&o.SIFTLimits.MaxKeypoints, "max-keypoints", 0, fmt.Sprintf("for SIFT, keep an image's `N` strongest keypoints (default: the database's, or %d)", sift.DefaultMaxKeypoints))

	registerChoice(cmd, &f.format, "format", "the files' format", append([]string{"auto"}, input.Formats...)...)
	flags.StringVar(&o.Encoding, "encoding", "", "the `NAME` of the text's encoding, such as windows-1251 (default: detected)")
	flags.StringVar(&f.delimiter, "delimiter", "", "the `CHAR` between fields, or tab, space or none (default: detected)")
	registerChoice(cmd, &f.decimal, "decimal", "the decimal mark", "auto", "point", "comma")
	flags.StringVar(&f.header, "header", "", "the header's `LINE`, from 1, or none (default: detected)")
	flags.IntVar(&o.Table.SkipLines, "skip", 0, "ignore the first `N` lines")
	flags.StringVar(&o.Table.Sheet, "sheet", "", "a workbook's `SHEET`, or an array of an .npz, by name or number (default: the first with data)")
	registerChoice(cmd, &f.dateOrder, "date-order", "the order in a date such as 01/02/03", "auto", "dmy", "mdy", "ymd")

	completeWords(cmd, "cycle", "day", "week", "year")
	completeWords(cmd, "delimiter", "comma", "semicolon", "tab", "space", "none")
	completeWords(cmd, "encoding", "utf-8", "utf-16", "windows-1252", "windows-1251", "gbk", "shift_jis")
	for _, flag := range []string{"angle", prefix + "id", "weight", prefix + "where", "missing", "bins", "bin-columns", "header", "skip", "sheet", "wind-uv", "flow-uv", "timezone", "min-count", "max-size", "max-keypoints"} {
		completeWords(cmd, flag)
	}
}

// A listFlag is a list with commas, to which each use of the flag adds. The
// reader cuts it up, since only it can tell a comma in a column's name.
type listFlag struct{ list *string }

func (f listFlag) String() string { return *f.list }
func (listFlag) Type() string     { return "string" }

func (f listFlag) Set(text string) error {
	if *f.list != "" && text != "" {
		*f.list += ","
	}
	*f.list += text
	return nil
}

// A singleFlag refuses a second value, which would otherwise replace the first in silence.
type singleFlag struct{ value *string }

func (f singleFlag) String() string { return *f.value }
func (singleFlag) Type() string     { return "string" }

func (f singleFlag) Set(text string) error {
	if *f.value != "" && *f.value != text {
		return fmt.Errorf("it takes one value, and already has %q", *f.value)
	}
	*f.value = text
	return nil
}

// useIDColumns takes query's own --id for the columns of the ID.
func (f *inputFlags) useIDColumns(list string) { f.options.ID = strings.Split(list, ",") }

// resolve returns the options for reading into a database with these settings.
func (f *inputFlags) resolve(settings lcotdb.Settings) (o input.Options, err error) {
	o = f.options
	o.Settings = settings
	if f.format != "auto" {
		o.Format = f.format
	}
	o.DateOrder = map[string]timestamp.DateOrder{"dmy": timestamp.DayFirst, "mdy": timestamp.MonthFirst, "ymd": timestamp.YearFirst}[f.dateOrder]
	o.Table.Notation = map[string]scalar.Notation{"point": scalar.PointOnly, "comma": scalar.CommaOnly}[f.decimal]
	if o.Cycle = map[string]input.Cycle{"day": input.Day, "week": input.Week, "year": input.Year}[strings.ToLower(f.cycle)]; o.Cycle == 0 && f.cycle != "" {
		return o, usagef("--cycle must be day, week or year, not %q", f.cycle)
	}
	if limits := o.SIFTLimits; limits.MaxSize < 0 || limits.MaxSize > 0 && limits.MaxSize < minSIFTSize || limits.MaxSize > maxSIFTSize {
		return o, usagef("--max-size must be from %d to %d pixels, not %d", minSIFTSize, maxSIFTSize, limits.MaxSize)
	} else if limits.MaxKeypoints < 0 {
		return o, usagef("--max-keypoints must be at least 1, not %d", limits.MaxKeypoints)
	}
	if o.Table.SkipLines < 0 {
		return o, usagef("--skip must be zero or more, not %d", o.Table.SkipLines)
	}
	if o.Table.Delimiter, err = parseDelimiter(f.delimiter); err != nil {
		return o, err
	}
	if o.Table.HeaderLine, err = parseHeaderLine(f.header); o.Table.HeaderLine > 0 && o.Table.HeaderLine <= o.Table.SkipLines {
		return o, usagef("--header counts lines from the top of the file, so it must be above --skip")
	}
	return o, err
}

func parseDelimiter(text string) (byte, error) {
	named, ok := map[string]byte{
		"": 0, "comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "space": table.Spaces, "none": table.NoDelimiter,
	}[strings.ToLower(text)]
	switch {
	case ok:
		return named, nil
	case len(text) == 1 && text[0] < utf8.RuneSelf && !strings.ContainsAny(text, "\"\r\n0123456789"):
		return text[0], nil
	}
	return 0, usagef("--delimiter must be one character such as ';', or tab, space or none, not %q", text)
}

func parseHeaderLine(text string) (int, error) {
	switch line, err := strconv.Atoi(text); {
	case text == "":
		return 0, nil
	case strings.EqualFold(text, "none"):
		return table.NoHeader, nil
	case err == nil && line >= 1:
		return line, nil
	}
	return 0, usagef("--header must be a line's number from 1, or none, not %q", text)
}

// newInputReader is input.NewReader, whose errors are all about usage.
func newInputReader(options input.Options) (*input.Reader, error) {
	reader, err := input.NewReader(options)
	if err != nil {
		return nil, usageError{err}
	}
	return reader, nil
}

// queryReader reads angles in unit, for a database that exists.
func (f *inputFlags) queryReader(stdin io.Reader, settings lcotdb.Settings, unit lcot.Unit) (*input.Reader, error) {
	settings.Unit = unit
	options, err := f.resolve(settings)
	if err != nil {
		return nil, err
	}
	options.Stdin, options.AssumeSIFT = stdin, true
	return newInputReader(options)
}

// records yields the records in files as ingest would read them, and then
// reports warnings and skipped rows.
func (f *inputFlags) records(cmd *cobra.Command, settings lcotdb.Settings, unit lcot.Unit, paths ...string) iter.Seq2[lcotdb.Record, error] {
	return func(yield func(lcotdb.Record, error) bool) {
		reader, err := f.queryReader(cmd.InOrStdin(), settings, unit)
		if err != nil {
			yield(lcotdb.Record{}, err)
			return
		}
		f.reader = reader
		reader.Records(cmd.Context(), paths...)(func(record lcotdb.Record, err error) bool {
			return yield(record, explainInput(err))
		})
		messages := &app{stderr: cmd.ErrOrStderr()}
		messages.printWarnings(&reader.Report)
		messages.printNotes(&reader.Report)
		if len(reader.Report.Skipped()) > 0 || reader.Report.TooFew > 0 {
			messages.notef("%s", output.Escape(describeRows(&reader.Report)))
		}
	}
}

// origin names the file of the record that records yielded last.
func (f *inputFlags) origin() string { return f.reader.Origin() }

// typedHistogram reads the value of --hist.
func (f *inputFlags) typedHistogram(list string, settings lcotdb.Settings) (lcot.Measure, error) {
	return f.typed("--hist", list, settings, settings.Unit, (*input.Reader).Histogram)
}

// typedAngles reads the value of --angles.
func (f *inputFlags) typedAngles(list string, settings lcotdb.Settings, unit lcot.Unit) (lcot.Measure, error) {
	return f.typed("--angles", list, settings, unit, (*input.Reader).Angles)
}

func (f *inputFlags) typed(flag, list string, settings lcotdb.Settings, unit lcot.Unit, read func(*input.Reader, string) (lcot.Measure, error)) (lcot.Measure, error) {
	reader, err := f.queryReader(nil, settings, unit)
	if err != nil {
		return lcot.Measure{}, err
	}
	measure, err := read(reader, list)
	if err != nil {
		return measure, usagef("%s: %w", flag, err)
	}
	return measure, nil
}

func explainInput(err error) error {
	if err != nil && input.IsSkippable(err) {
		return withHint(err, "--skip-invalid goes on past bad rows, and counts them")
	}
	return err
}

func (a *app) printWarnings(report *input.Report) {
	for _, warning := range report.Warnings {
		a.warnf("%s", output.Escape(warning))
	}
}

func (a *app) printNotes(report *input.Report) {
	for _, note := range report.Notes {
		a.notef("note: %s", output.Escape(note))
	}
}

// describeRows says how many rows were read, and why some were skipped.
func describeRows(report *input.Report) string {
	noun := "row"
	if report.Pictures > 0 && report.Pictures == report.Rows {
		noun = "file"
	}
	text := "read " + plural(report.Rows, noun)
	if skipped := skippedRows(report); skipped > 0 {
		text += fmt.Sprintf(", skipped %d: %s", skipped, report.SkippedText())
	}
	if report.TooFew > 0 {
		text += fmt.Sprintf("; left out %s below --min-count", plural(report.TooFew, "record"))
	}
	return text
}

func skippedRows(report *input.Report) (rows int) {
	for _, skip := range report.Skipped() {
		rows += skip.Rows
	}
	return rows
}
