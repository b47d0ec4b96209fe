// Command metrics measures the searches by each metric against solving circular
// optimal transport for every record, and the search at any rotation on rotated
// copies. docs/metrics.md discusses the results.
//
//	go run ./bench/metrics [-data days|FILE] [-records N] [-queries N] [-copies N]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

// k is the number of neighbours that every search asks for.
const k = 10

type options struct {
	data                     string
	records, queries, copies int
}

func main() {
	var o options
	flag.StringVar(&o.data, "data", "days", "a `file` of histograms, such as orient.npy, or days for made-up days with two peaks")
	flag.IntVar(&o.records, "records", 20_000, "how many records to draw at random; a file may have fewer")
	flag.IntVar(&o.queries, "queries", 40, "how many queries to compare with a scan")
	flag.IntVar(&o.copies, "copies", 200, "how many records to search for after each rotation")
	flag.Parse()
	if err := run(context.Background(), os.Stdout, o); err != nil {
		fmt.Fprintln(os.Stderr, "metrics:", err)
		os.Exit(1)
	}
}

// A bench is a database, whose IDs are the indexes of its measures.
type bench struct {
	db       *lcotdb.DB
	measures []lcot.Measure
	report   io.Writer // lines up fields that end in a tab
}

func run(ctx context.Context, out io.Writer, o options) (err error) {
	if o.records < k || o.queries < 0 || o.copies < 0 {
		return fmt.Errorf("-records must be at least %d, and -queries and -copies at least 0", k)
	}
	measures, err := load(o.data, o.queries+o.records)
	if err != nil {
		return err
	}
	if len(measures) < o.queries+k {
		return fmt.Errorf("%s has only %d rows", o.data, len(measures))
	}
	folder, err := os.MkdirTemp("", "lcot-metrics-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	report := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	b := bench{measures: measures[o.queries:], report: report}
	if b.db, err = lcotdb.Open(filepath.Join(folder, "metrics.db"), nil); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, report.Flush(), b.db.Close()) }()
	records := make([]lcotdb.Record, len(b.measures))
	for i, m := range b.measures {
		records[i] = lcotdb.Record{ID: strconv.Itoa(i), Measure: m}
	}
	if err := b.db.Put(ctx, records...); err != nil {
		return err
	}
	fmt.Fprintf(report, "%s: %d records, k = %d, one thread\n", filepath.Base(o.data), len(records), k)
	if o.queries > 0 {
		err = b.compareMetrics(ctx, measures[:o.queries])
	}
	if err == nil && o.copies > 0 {
		err = b.findCopies(ctx, min(o.copies, len(records)))
	}
	return err
}

// timeEach returns the mean time of call(0) to call(n-1). If they are quick it
// repeats them, and takes the best round.
func timeEach(n int, call func(i int) error) (best time.Duration, err error) {
	for round, began := 0, time.Now(); round == 0 || time.Since(began) < 300*time.Millisecond; round++ {
		start := time.Now()
		for i := range n {
			if err := call(i); err != nil {
				return 0, err
			}
		}
		if took := time.Since(start) / time.Duration(n); round == 0 || took < best {
			best = took
		}
	}
	return best, nil
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.3f ms", 1000*d.Seconds()) }
