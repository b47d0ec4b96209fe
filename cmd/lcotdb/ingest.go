package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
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
whose IDs are already stored. It creates the database if there is none.

A FILE is a table (CSV and the like, or xlsx), JSON Lines, a WAsP .tab, vectors
(.npy, .fvecs, .bvecs, .fbin, Lowe's .key), an image or a folder of images, and
may be gzipped; - is standard input.

With --angle, a table has one observation a row, and --id groups the rows into
records. Without it, each row is a histogram. COL is a name or a number from 1.`,
		Example: `  lcotdb ingest months.db winds.csv --id station,date:month --angle direction --where 'speed>0'
  lcotdb ingest roses.db roses.csv --dry-run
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

	settings  lcotdb.Settings // as asked for
	db        *lcotdb.DB      // nil until it is opened
	committed bool
}

func (j *ingestJob) run() error {
	options, err := j.prepare()
	if err != nil {
		return err
	}
	progress := &progress{}
	options.Progress = progress.add
	reader, err := newInputReader(options)
	if err != nil {
		return err
	}
	if j.app.stderrIsTerminal {
		progress.start(j.app.stderr, input.Size(j.files))
	}
	var summary lcotdb.Summary
	var shown *preview
	records := reader.Records(j.cmd.Context(), j.files...)
	if j.dryRun {
		shown = &preview{job: j, reader: reader}
		summary, err = shown.gather(records)
	} else {
		summary, err = j.store(reader, records, progress)
	}
	progress.stop()
	if j.cmd.Context().Err() == nil {
		j.app.printWarnings(&reader.Report)
	}
	if shown != nil {
		err = cmp.Or(err, shown.print()) // how a file was understood may explain its error
	}
	if err != nil {
		return explainInput(err)
	}
	return j.summarize(&reader.Report, summary)
}

// prepare checks the flags, and opens the database if it exists, since its
// settings say how to read the files.
func (j *ingestJob) prepare() (options input.Options, err error) {
	if isURL(j.path) || j.path == "-" || j.path == "" {
		_, err := j.app.openToRead(j.path) // which refuses these
		return options, err
	}
	if j.settings, err = j.creation.settings(j.cmd, j.input.options.Bins); err != nil {
		return options, err
	}
	j.settings.Unit = j.app.unit
	if options, err = j.input.resolve(j.settings); err != nil {
		return options, err
	}
	options.Stdin = j.awaitStdin()
	if info, err := os.Stat(j.path); err != nil || info.Size() == 0 && info.Mode().IsRegular() {
		options.Adopt = true
	} else if err := j.openExisting(); err != nil {
		return options, err
	} else {
		options.Settings = j.db.Settings()
		options.Settings.Unit = j.app.unitFor(options.Settings)
	}
	if j.creation.reference != "" {
		err = j.applyReference(&options)
	}
	return options, err
}

// awaitStdin waits for input before the database is locked, since the command
// that feeds the pipe may be reading the same database.
func (j *ingestJob) awaitStdin() io.Reader {
	if !slices.Contains(j.files, "-") {
		return j.app.stdin
	}
	stdin := bufio.NewReader(j.app.stdin)
	_, _ = stdin.Peek(1) // the next Read meets any error again
	return stdin
}

func (j *ingestJob) openExisting() (err error) {
	j.db, err = j.app.open(j.path, lcotdb.Options{Settings: j.settings, MustExist: true, ReadOnly: j.dryRun})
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
func (j *ingestJob) store(reader *input.Reader, records iter.Seq2[lcotdb.Record, error], progress *progress) (summary lcotdb.Summary, err error) {
	next, stop := iter.Pull2(records)
	defer stop()
	record, err, more := next()
	if err == nil && j.db == nil {
		err = j.create(reader.Settings())
	}
	if err != nil {
		return summary, err
	}
	summary, err = j.db.Write(j.cmd.Context(), func(batch *lcotdb.Batch) error {
		for ; more && err == nil; record, err, more = next() {
			if err := batch.Put(record); err != nil {
				return err
			}
		}
		progress.indexing.Store(true)
		return err
	})
	j.committed = err == nil
	return summary, err
}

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
	if j.db == nil {
		return err
	}
	// Unlinked while it is locked, the file cannot take a waiting process's
	// writes. Windows refuses that, and so gets a second try.
	unwanted := j.db.Created() && !j.committed
	if unwanted {
		unwanted = os.Remove(j.path) != nil
	}
	closeErr := j.db.Close()
	if unwanted {
		closeErr = errors.Join(closeErr, os.Remove(j.path))
	}
	return cmp.Or(err, closeErr)
}

func (j *ingestJob) summarize(report *input.Report, summary lcotdb.Summary) error {
	if summary.Repeated > 0 {
		j.app.warnf("the ID %q is there more than once, and its last row is the one kept (%s lost in all); if the rows are different records, add a column to --id",
			summary.RepeatedID, plural(summary.Repeated, "row"))
	}
	for _, note := range report.Notes {
		j.app.notef("note: %s", output.Escape(note))
	}
	if report.LikeSIFT {
		j.app.notef("hint: rows of 128 values were read as one circle of 128 bins; for SIFT descriptors, create the database with --cells 16")
	}
	j.app.notef("%s", output.Escape(describeRows(report)))
	if j.dryRun {
		j.app.notef("dry run: would add %s and replace %d; nothing was changed", plural(summary.Added, "record"), summary.Replaced)
		return nil
	}
	return j.app.summarize(fmt.Sprintf("added %s, replaced %d", plural(summary.Added, "record"), summary.Replaced),
		countFact("rows", report.Rows), countFact("skipped", skippedRows(report)),
		countFact("added", summary.Added), countFact("replaced", summary.Replaced), countFact("repeated", summary.Repeated))
}
