package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
)

type ingestOptions struct {
	input    inputFlags
	creation settingsFlags
	dryRun   bool
}

func newIngestCommand(app *app) *cobra.Command {
	var o ingestOptions
	cmd := &cobra.Command{
		Use:   "ingest DB FILE...",
		Short: "Add the records in files, creating the database if need be",
		Long: `Ingest adds the records in the files, all of them or none, and replaces those
whose IDs are already stored, or with --append adds to them. It creates the
database if there is none.

A FILE is a table (CSV and the like, xlsx or Parquet), JSON Lines, a WAsP .tab,
vectors (.npy, .npz, .fvecs, .bvecs, .fbin), keypoints in Lowe's, COLMAP's or
Oxford's format, an image or a folder of images, and may be gzipped; - is
standard input. With --feature sift, an image gives a record for each keypoint,
and these replace all that it had before.

With --angle, --wind-uv or --flow-uv, a table has one observation a row, and --id
groups the rows into records. Otherwise each row is a histogram.

COL is a name or a number from 1. It may also be @file, the file's name without
its extension; @folder, its folder's name; or @speed, the length of a vector.
In --id, --meta and --where, COL:year, :season, :month, :date, :day, :weekday
and :hour are parts of a date.`,
		Example: `  lcotdb ingest months.db winds.csv --id station,date:month --angle direction --where 'speed>0'
  lcotdb ingest roses.db roses.csv --dry-run
  lcotdb ingest seasons.db stations/harbor.csv stations/ridge.csv --id @file,time:season --angle direction --where 'speed>0'
  lcotdb ingest weeks.db logins.csv --id user --angle time --cycle week --timezone Europe/Paris
  lcotdb ingest visits.db visits.csv --id species --angle time --unit hour
  lcotdb ingest joints.db joints.csv --id outcrop --angle strike --axial`,
		Args: arguments("DB", "FILE..."),
		RunE: func(cmd *cobra.Command, args []string) error {
			job := ingestJob{ingestOptions: &o, app: app, cmd: cmd, path: args[0], files: args[1:]}
			return job.close(job.run())
		},
	}
	o.input.registerForIngest(cmd)
	o.creation.register(cmd)
	cmd.Flags().BoolVar(&o.input.options.Append, "append", false, "add the observations or counts to those already stored under each ID")
	cmd.Flags().BoolVar(&o.dryRun, "dry-run", false, "show how the files are understood, and change nothing")
	return cmd
}

// An ingestJob is one run of ingest.
type ingestJob struct {
	*ingestOptions
	app   *app
	cmd   *cobra.Command
	path  string
	files []string

	settings   lcotdb.Settings // as asked for
	db         *lcotdb.DB      // nil until it is opened
	reader     *input.Reader
	needsSpool bool
	progress   progress
	first      []lcotdb.Record // to show
	doubles    doubles
}

func (j *ingestJob) run() error {
	options, err := j.prepare()
	if err != nil {
		return err
	}
	options.Progress = j.progress.add
	if j.reader, err = newInputReader(options); err != nil {
		return err
	}
	if j.app.stderrIsTerminal {
		j.progress.start(j.app.stderr, input.Size(j.files))
	}
	consume := j.store
	if j.dryRun {
		consume = j.rehearse
	}
	summary, err := consume(j.reader.Records(j.cmd.Context(), j.files...))
	j.progress.stop()
	if j.cmd.Context().Err() == nil {
		j.app.printWarnings(&j.reader.Report)
	}
	if j.dryRun {
		err = cmp.Or(err, j.printPreview()) // how a file was understood may explain its error
	}
	if err != nil {
		return explainInput(err)
	}
	return cmp.Or(j.summarize(summary), j.printFirst(summary))
}

// prepare checks the flags, and opens the database if it exists, since its
// settings say how to read the files.
func (j *ingestJob) prepare() (options input.Options, err error) {
	if isURL(j.path) || j.path == "-" || j.path == "" {
		_, err := j.app.openToRead(j.path) // which refuses these
		return options, err
	}
	if j.settings, err = j.creation.settings(j.cmd, j.input.options); err != nil {
		return options, err
	}
	j.settings.Unit = j.app.unit
	if options, err = j.input.resolve(j.settings); err != nil {
		return options, err
	}
	options.Stdin, options.AssumeSIFT = j.awaitStdin(), j.creation.feature == siftFeature
	options.Into = &input.Destination{Path: j.path, Source: j.storedSource}
	isPiped := !j.dryRun && slices.ContainsFunc(j.files, isPipe)
	if err := j.openExisting(j.dryRun || isPiped); err != nil {
		return options, err
	}
	if options.Adopt = j.db == nil; j.db != nil {
		options.Settings = j.db.Settings()
		options.Settings.Unit = j.app.unitFor(options.Settings)
	}
	if j.creation.reference != "" {
		err = j.applyReference(&options)
	}
	if j.needsSpool = isPiped && j.db != nil; j.needsSpool {
		err, j.db = cmp.Or(err, j.db.Close()), nil
	}
	return options, err
}

// awaitStdin waits for input before the database is opened, since the command
// that feeds the pipe may first create or change it.
func (j *ingestJob) awaitStdin() io.Reader {
	if !slices.Contains(j.files, "-") {
		return j.app.stdin
	}
	stdin := bufio.NewReader(j.app.stdin)
	_, _ = stdin.Peek(1) // the next Read meets any error again
	return stdin
}

// openExisting leaves j.db nil if there is no database.
func (j *ingestJob) openExisting(readOnly bool) (err error) {
	if info, err := os.Stat(j.path); err != nil || info.Size() == 0 && info.Mode().IsRegular() {
		return nil //nolint:nilerr // creating the database reports any fault in its path
	}
	asked := j.settings
	if j.creation.feature == siftFeature {
		asked.Feature, asked.Cells = "", 0 // since descriptors go together whatever their limits, or whoever made them
	}
	j.db, err = j.app.open(j.path, lcotdb.Options{Settings: asked, MustExist: true, ReadOnly: readOnly})
	if errors.Is(err, fs.ErrNotExist) {
		return nil // another ingest had just created it, and removed it on failing
	}
	if err == nil && j.creation.feature == siftFeature && !(input.Options{Settings: j.db.Settings(), AssumeSIFT: true}).TakesSIFT() {
		return fmt.Errorf("%s: %w: it was not created for SIFT descriptors; leave out --feature, or create a new database", j.path, lcotdb.ErrSettings)
	}
	if err == nil && j.cmd.Flags().Changed("axial") && j.db.Settings().Axial != j.settings.Axial {
		return fmt.Errorf("%s: %w: it was created with --axial; leave the setting out, or create a new database", j.path, lcotdb.ErrSettings)
	}
	return err
}

func (j *ingestJob) applyReference(options *input.Options) error {
	reference, err := readReference(j.cmd, j.creation.reference, options.Settings, options.Centered)
	if err != nil {
		return err
	}
	stored := options.Settings.Reference
	options.Settings.Reference = reference
	space, err := lcot.NewSpace(options.Settings.Config)
	if err == nil && j.db != nil && !space.Config().Reference.Equal(stored) {
		return fmt.Errorf("%s: %w: it was created with another reference; leave out --reference, or create a new database", j.path, lcotdb.ErrSettings)
	}
	return err
}

// store writes the records as one batch. A new database is made only once the
// first record has been read, which may say what its settings are.
func (j *ingestJob) store(records iter.Seq2[lcotdb.Record, error]) (summary lcotdb.Summary, err error) {
	if j.needsSpool {
		spool, err := newSpool(j.path)
		if err != nil {
			return summary, err
		}
		defer spool.close()
		if err := spool.fill(records); err != nil {
			return summary, err
		}
		records = spool.records
	}
	next, stop := iter.Pull2(records)
	defer stop()
	record, err, more := next()
	if err == nil && j.db == nil {
		err = j.create(j.reader.Settings())
	}
	if err != nil {
		return summary, err
	}
	return j.db.Write(j.cmd.Context(), func(batch *lcotdb.Batch) error {
		for ; more && err == nil; record, err, more = next() {
			if err := j.put(batch, record); err != nil {
				return err
			}
		}
		j.progress.indexing.Store(true)
		return err
	})
}

func (j *ingestJob) put(batch *lcotdb.Batch, record lcotdb.Record) error {
	j.checkForDouble(record)
	if input.IsImageStart(record) {
		return j.clearImage(batch, record.ID)
	}
	if j.input.options.Append {
		return j.appendTo(batch, record)
	}
	j.remember(record)
	return batch.Put(record)
}

// create opens the database for writing, and creates it unless another process has.
func (j *ingestJob) create(settings lcotdb.Settings) (err error) {
	if j.db, err = j.app.open(j.path, lcotdb.Options{Settings: settings}); err != nil || j.db.Created() {
		return err
	}
	found := j.db.Settings()
	if found.Axial != settings.Axial || found.Cells != max(settings.Cells, 1) || j.app.unitFor(found) != j.app.unitFor(settings) {
		return fmt.Errorf("%s: %w: another process has just created it with others; run the command again", j.path, lcotdb.ErrSettings)
	}
	return nil
}

// close closes the database, and removes it if this job made it for nothing.
func (j *ingestJob) close(err error) error {
	switch {
	case j.db == nil:
		return err
	case err != nil:
		return errors.Join(err, j.db.Abandon())
	}
	return j.db.Close()
}

func (j *ingestJob) summarize(summary lcotdb.Summary) error {
	report, options := &j.reader.Report, j.input.options
	if summary.Repeated > 0 {
		j.app.warnf("the ID %q is there more than once, and its last row is the one kept (%s lost in all); "+
			"if the rows are different records, add a column to --id, and if they are a table's rows to be added up, add --sum",
			summary.RepeatedID, plural(summary.Repeated, "row"))
	}
	if report.TooFew > 0 && options.Append {
		j.app.warnf("the observations that --min-count left out are not kept for a later --append; to let records grow from nothing, leave out --min-count")
	}
	j.warnOfDoubles()
	j.app.printNotes(report)
	if report.LikeSIFT {
		j.app.notef("hint: rows of 128 values were read as one circle of 128 bins; for SIFT descriptors, create the database with --cells 16")
	}
	j.app.notef("%s", output.Escape(describeRows(report)))
	facts := []fact{
		countFact("rows", report.Rows), countFact("skipped", skippedRows(report)),
		countFact("added", summary.Added), countFact("replaced", summary.Replaced), countFact("repeated", summary.Repeated),
	}
	would, did, others := "replace", "replaced", summary.Replaced
	if options.Append {
		would, did, others = "append to", "appended to", summary.Updated
		facts = append(facts, countFact("appended", summary.Updated))
	}
	if options.MinCount > 0 {
		facts = append(facts, countFact("below_min_count", report.TooFew))
	}
	wouldAlso, didAlso := "", ""
	if summary.Deleted > 0 {
		stale := fmt.Sprintf("%d that their images no longer have", summary.Deleted)
		wouldAlso, didAlso = ", and delete "+stale, ", deleted "+stale
	}
	if report.Images > 0 || summary.Deleted > 0 {
		facts = append(facts, countFact("images", report.Images), countFact("deleted", summary.Deleted))
	}
	if j.dryRun {
		j.app.notef("dry run: would add %s and %s %d%s; nothing was changed", plural(summary.Added, "record"), would, others, wouldAlso)
		return nil
	}
	return j.app.summarize(fmt.Sprintf("added %s, %s %d%s", plural(summary.Added, "record"), did, others, didAlso), facts...)
}
