// Bench measures lcotdb, through its public API and from its file, beside the
// other ways to do the same job.
//
//	go run ./bench [-data FILE.npy] [-cells 16] [-run peers,hnswlib,scale,updates,exact,cli,cold]
//
// make_data.py makes real data from photographs; without -data, rows are made up.
// The first 1,000 rows of the data are the queries, and never records. Every
// search is for the ten nearest, and runs on one thread unless its line says
// otherwise. Whatever is timed runs once to warm up, and then for at least three
// rounds; the figures are those of the median round.
//
// Each suite checks its answers against a linear scan, and a disagreement ends
// the run with status 1.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	heldOut = 1000 // rows that are kept for queries
	k       = 10
	threads = 2 // for builds and batches, so that a ratio means the same on any machine

	// A scan takes as long for one query as for another, so a sample will do.
	scanSample = 100
)

var suites = map[string]func(*bench, context.Context) error{
	"peers":   (*bench).peers,
	"hnswlib": (*bench).hnswlib,
	"scale":   (*bench).scale,
	"updates": (*bench).updates,
	"exact":   (*bench).exact,
	"cli":     (*bench).cli,
	"cold":    (*bench).cold,
}

type options struct {
	data                    string
	cells, records, queries int
	suites, skip            []string
	recalls                 []float64
	duration                time.Duration
	scaleTo                 int
	plot, parent            string
}

// A bench is what a suite works with.
type bench struct {
	options
	*dataset
	*report
	folder string // removed after the suite
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	if job := os.Getenv(ingestJobVariable); job != "" {
		return runIngestJob(ctx, job, out)
	}
	o, err := parseOptions(args)
	if err != nil {
		return err
	}
	data, err := load(o)
	if err != nil {
		return err
	}
	b := bench{options: o, dataset: data, report: &report{out: out}}
	b.notef("%s: %d records of %d bins, in %d coordinates; %d queries; k = %d",
		data.name, data.size(), data.bins, data.space.Width(), len(data.measures), k)
	b.notef("%s on %s/%s, %d cores", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	for _, name := range o.suites {
		if err := b.runSuite(ctx, name); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (b *bench) runSuite(ctx context.Context, name string) (err error) {
	if b.folder, err = os.MkdirTemp(b.parent, "lcotdb-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.folder)
	b.notef("\n== %s", name)
	if err := suites[name](b, ctx); err != nil {
		return err
	}
	b.printRatios()
	return nil
}

// path returns the place for one of the suite's files.
func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

func parseOptions(args []string) (o options, err error) {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.StringVar(&o.data, "data", "peaks", "a .npy or .fvecs `FILE` of histograms, or made-up ones: peaks or uniform")
	flags.IntVar(&o.cells, "cells", 1, "the number of cells in a row, 16 for SIFT")
	flags.IntVar(&o.records, "records", 0, "use at most `N` records (default all of a file, or 100000 made-up ones)")
	flags.IntVar(&o.queries, "queries", heldOut, "use `N` of the rows that are kept for queries")
	names := flags.String("run", "peers", "the `SUITES` to run: peers, hnswlib (that peer alone), scale, updates, exact, cli, cold")
	skip := flags.String("skip", "", "the `PEERS` to leave out: scalar, gonum, hnswlib")
	recalls := flags.String("recall", "0.99,0.90", "time approximate searches at the least effort that reaches each of these `RECALLS`")
	flags.DurationVar(&o.duration, "time", 2*time.Second, "repeat each measurement for this long")
	flags.IntVar(&o.scaleTo, "scale-to", 10_000_000, "the scale suite makes up `N` records, at about 1 kB of disk each; 0 for none")
	flags.StringVar(&o.plot, "plot", "", "draw the times of the suite scale or hnswlib in `FILE`, .svg or .png")
	flags.StringVar(&o.parent, "dir", "", "keep files under `DIR`, which should be on a real disk (default the temporary one)")
	if err := flags.Parse(args); err != nil {
		return o, err
	}
	isComma := func(r rune) bool { return r == ',' }
	o.suites, o.skip = strings.FieldsFunc(*names, isComma), strings.FieldsFunc(*skip, isComma)
	for text := range strings.SplitSeq(*recalls, ",") {
		recall, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if isShare := recall > 0 && recall <= 1; err != nil || !isShare {
			return o, fmt.Errorf("-recall: %q is not a share above 0 and at most 1, such as 0.99", text)
		}
		o.recalls = append(o.recalls, recall)
	}
	if flags.NArg() > 0 {
		return o, fmt.Errorf("unexpected argument %q; name a file with -data", flags.Arg(0))
	}
	return o, o.validate()
}

func (o options) validate() error {
	for _, name := range o.suites {
		if suites[name] == nil {
			return fmt.Errorf("-run: no suite %q; choose from peers, hnswlib, scale, updates, exact, cli and cold", name)
		}
	}
	for _, name := range o.skip {
		if !slices.Contains([]string{"scalar", "gonum", "hnswlib"}, name) {
			return fmt.Errorf("-skip: no peer %q; choose from scalar, gonum and hnswlib", name)
		}
	}
	switch extension := filepath.Ext(o.plot); {
	case o.queries < 1 || o.queries > heldOut:
		return fmt.Errorf("-queries must be from 1 to %d", heldOut)
	case o.cells < 1 || o.records < 0 || o.scaleTo < 0:
		return errors.New("-cells must be positive, and -records and -scale-to not negative")
	case o.plot != "" && extension != ".svg" && extension != ".png":
		return errors.New("-plot needs a name that ends in .svg or .png")
	case o.plot != "" && slices.Contains(o.suites, "scale") == slices.Contains(o.suites, "hnswlib"):
		return errors.New("-plot draws one suite; add -run scale or -run hnswlib")
	}
	return nil
}
