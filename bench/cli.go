package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"strconv"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

const (
	commandPackage = "github.com/lcotdb/lcotdb/cmd/lcotdb"
	smallDatabase  = 1000
	bulkQueries    = 20_000
	memoryRuns     = 10
)

// cli measures the lcotdb command, from its start to its exit. Whatever it prints
// while it is timed goes to the null device.
func (b *bench) cli(ctx context.Context) error {
	if err := runQuietly(exec.CommandContext(ctx, "go", "build", "-o", b.path("lcotdb.exe"), commandPackage)); err != nil {
		return fmt.Errorf("building the command, which works only inside its module: %w", err)
	}
	table := b.table(timeColumns("one-shot query", "its own memory", "mapped")...)
	small, err := b.oneShot(ctx, table, "small", smallDatabase)
	if err != nil {
		return err
	}
	whole, err := b.oneShot(ctx, table, "whole", b.size())
	if err != nil {
		return err
	}
	table.print()
	b.compare("one-shot time, all the records over 1000", ratio(whole.mean(), small.mean()))
	return b.bulk(ctx)
}

func (b *bench) queryCommand(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, b.path("lcotdb.exe"), append([]string{"query"}, args...)...)
	cmd.Env = childEnvironment()
	return cmd
}

// oneShot starts a process for each query, with the file in the page cache.
func (b *bench) oneShot(ctx context.Context, table table, name string, records int) (round, error) {
	path := b.path(name + ".db")
	db, err := create(ctx, path, b.space.Config(), b.histograms(0, records))
	if err != nil {
		return round{}, err
	}
	defer db.Close()
	var peak memory
	var lists []string
	for _, measure := range b.measures[:b.sample(scanSample)] {
		lists = append(lists, commaList(measure.Weights()))
	}
	for i, list := range lists[:b.sample(memoryRuns)] {
		hits, err := db.NearestBatch(ctx, b.measures[i:i+1], k)
		if err != nil {
			return round{}, err
		}
		if err := b.checkCommand(ctx, hits, path, "--hist", list); err != nil {
			return round{}, err
		}
		used, err := peakMemory(b.queryCommand(ctx, path, "--hist", list), 0)
		if err != nil {
			return round{}, err
		}
		peak = peak.max(used)
	}
	r, err := b.timeCalls(ctx, threads, len(lists), func(i int) error {
		return runQuietly(b.queryCommand(ctx, path, "--hist", lists[i]))
	})
	if err == nil {
		table.add(times(fmt.Sprint(records, " records"), r, megabytes(peak.anonymous), megabytes(peak.mapped))...)
	}
	return r, err
}

func commaList(weights []float64) string {
	var words []string
	for _, weight := range weights {
		words = append(words, strconv.FormatFloat(weight, 'g', -1, 64))
	}
	return strings.Join(words, ",")
}

// bulk compares query --from with NearestBatch on a database that is already open.
// It needs more queries than are held out, and takes the last rows from the records.
func (b *bench) bulk(ctx context.Context) error {
	records := b.size() - min(bulkQueries, b.size()/5)
	path, from := b.path("bulk.db"), b.path("queries.fvecs")
	measures, err := saveQueries(from, b.histograms(records, b.size()))
	if err != nil {
		return err
	}
	db, err := create(ctx, path, b.space.Config(), b.histograms(0, records))
	if err != nil {
		return err
	}
	defer db.Close()
	library, hits, err := b.timeBatch(ctx, threads, db, measures)
	if err != nil {
		return err
	}
	if err := b.checkCommand(ctx, hits, path, "--from", from); err != nil {
		return err
	}
	table := b.table(fmt.Sprintf("%d queries, %d records, two threads", len(measures), records), "time")
	table.add("NearestBatch", duration(library))
	for _, format := range []string{"json", "table"} {
		r, err := b.timeCalls(ctx, threads, 1, func(int) error {
			return runQuietly(b.queryCommand(ctx, path, "--from", from, "-o", format))
		})
		if err != nil {
			return err
		}
		name := "query --from -o " + format
		table.add(name, duration(r.mean()))
		b.compare("time of "+name+" over the library's", ratio(r.mean(), library))
	}
	table.print()
	return nil
}

func saveQueries(path string, all rows) (measures []lcot.Measure, err error) {
	if err := writeFvecs(path, all); err != nil {
		return nil, err
	}
	err = eachMeasure(all, func(_ int, measure lcot.Measure) error {
		measures = append(measures, measure)
		return nil
	})
	return measures, err
}

// checkCommand compares the hits that a query command prints with the library's.
func (b *bench) checkCommand(ctx context.Context, want [][]lcotdb.Hit, args ...string) error {
	var out bytes.Buffer
	cmd := b.queryCommand(ctx, append(args, "-o", "json")...)
	cmd.Stdout = &out
	if err := runQuietly(cmd); err != nil {
		return err
	}
	var got [][]lcotdb.Hit
	for lines := json.NewDecoder(&out); lines.More(); {
		var line struct {
			Rank     int
			ID       string
			Distance float64
		}
		if err := lines.Decode(&line); err != nil {
			return fmt.Errorf("the command's output: %w", err)
		}
		if line.Rank == 1 || got == nil {
			got = append(got, nil)
		}
		got[len(got)-1] = append(got[len(got)-1], lcotdb.Hit{ID: line.ID, Distance: lcot.Degrees.Angle(line.Distance)})
	}
	if len(got) != len(want) {
		return fmt.Errorf("the command answered %d queries, and not %d", len(got), len(want))
	}
	return agree("the command", answersOf(got), answersOf(want), func(a, b neighbour) bool {
		return a.row == b.row && math.Abs(a.distance-b.distance) < 1e-8 // it prints degrees, in decimal
	})
}

// runQuietly runs a command, and shows its standard error only if it fails.
func runQuietly(cmd *exec.Cmd) error {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd.Args[0], err, &stderr)
	}
	return nil
}
