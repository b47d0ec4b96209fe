package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
)

// A series is one kind of data at sizes that grow tenfold.
type series struct {
	name  string
	sizes []sizeResult
}

// A sizeResult is the measurements of a database of one size.
type sizeResult struct {
	records      int
	search, scan round
	compacted    round // the search, after a compaction
	ingest       time.Duration
	memory       memory // the ingest's peak
	file         int64
}

// scale measures a file at a hundredth, a tenth and all of its records, and
// made-up data at four sizes up to -scale-to.
func (b *bench) scale(ctx context.Context) error {
	var all []series
	if shapes[b.data] == nil {
		s, err := b.growSeries(ctx, b.all(), b.size(), 100)
		if err != nil {
			return err
		}
		all = append(all, s)
	}
	if b.scaleTo > 0 {
		s, err := b.madeUpSeries(ctx)
		if err != nil {
			return err
		}
		all = append(all, s)
	}
	if b.plot == "" {
		return nil
	}
	return plotSeries(b.plot, all)
}

func (b *bench) madeUpSeries(ctx context.Context) (series, error) {
	madeUp := *b
	if shapes[b.data] == nil {
		madeUp.data = "peaks"
	}
	madeUp.records = fewestRecords // only the queries are taken from memory
	var err error
	if madeUp.dataset, err = load(madeUp.options); err != nil {
		return series{}, err
	}
	stream := madeUpRows(shapes[madeUp.data], b.cells)
	return madeUp.growSeries(ctx, between(stream, heldOut, heldOut+b.scaleTo), b.scaleTo, 1000)
}

// growSeries measures the first count/divisor rows, then ten times as many, up to count.
func (b *bench) growSeries(ctx context.Context, all rows, count, divisor int) (series, error) {
	s, source := series{name: b.name}, b.path("rows.fvecs")
	if err := writeFvecs(source, all); err != nil {
		return s, err
	}
	v, err := embedAll(ctx, b.space, fileRows(source), count)
	if err != nil {
		return s, err
	}
	for ; divisor >= 1; divisor /= 10 {
		if count/divisor < k {
			continue
		}
		next, err := b.measureSize(ctx, source, v.first(count/divisor))
		if err != nil {
			return s, err
		}
		s.sizes = append(s.sizes, next)
	}
	b.printSeries(s)
	return s, nil
}

func (b *bench) measureSize(ctx context.Context, source string, v vectors) (s sizeResult, err error) {
	s.records = v.size()
	job := ingestJob{Source: source, Database: b.path("scale.db"), Records: s.records, Cells: b.cells}
	if s.ingest, s.memory, err = job.runInChild(ctx); err != nil {
		return s, err
	}
	defer os.Remove(job.Database)
	if s.file, err = fileSize(job.Database); err != nil {
		return s, err
	}
	truth := v.truth(b.embedded[:b.sample(scanSample)], everyRow)
	if s.search, err = b.timeFile(ctx, job.Database, truth); err != nil {
		return s, err
	}
	if err := compact(ctx, job.Database); err != nil {
		return s, err
	}
	if s.compacted, err = b.timeFile(ctx, job.Database, truth); err != nil {
		return s, err
	}
	s.scan, _, err = b.timeScan(ctx, v)
	return s, err
}

func (b *bench) timeFile(ctx context.Context, path string, truth []answer) (round, error) {
	db, err := openToRead(path)
	if err != nil {
		return round{}, err
	}
	defer db.Close()
	r, _, err := b.timeNearest(ctx, db, truth)
	return r, err
}

func compact(ctx context.Context, path string) error {
	db, err := lcotdb.Open(path, nil)
	if err != nil {
		return err
	}
	return errors.Join(db.Compact(ctx), db.Close())
}

func (b *bench) printSeries(s series) {
	table := b.table(timeColumns(s.name, "compacted", "allocations", scanName, "ingest", "its own memory", "mapped", "file")...)
	for i, now := range s.sizes {
		table.add(times(strconv.Itoa(now.records), now.search, duration(now.compacted.mean()), fmt.Sprintf("%.1f", now.search.allocations), duration(now.scan.mean()),
			duration(now.ingest), megabytes(now.memory.anonymous), megabytes(now.memory.mapped), megabytes(now.file))...)
		if i == 0 {
			continue
		}
		before := s.sizes[i-1]
		name := fmt.Sprintf("%s, %d over %d records: ", s.name, now.records, before.records)
		b.compare(name+"search time", ratio(now.search.mean(), before.search.mean()))
		b.compare(name+"search time, both compacted", ratio(now.compacted.mean(), before.compacted.mean()))
		b.compare(name+"ingest time", ratio(now.ingest, before.ingest))
	}
	table.print()
}

// ingestJobVariable, in the environment, makes this program run the ingestJob that it holds.
const ingestJobVariable = "LCOTDB_BENCH_INGEST"

// An ingestJob streams rows from a file into a new database. It runs in a process
// of its own, whose memory is then the ingest's alone.
type ingestJob struct {
	Source, Database string
	Records, Cells   int
}

func (job ingestJob) runInChild(ctx context.Context) (elapsed time.Duration, peak memory, err error) {
	self, err := os.Executable()
	if err != nil {
		return 0, peak, err
	}
	encoded, err := json.Marshal(job)
	if err != nil {
		return 0, peak, err
	}
	var out bytes.Buffer
	cmd := exec.CommandContext(ctx, self)
	cmd.Env, cmd.Stdout = append(childEnvironment(), ingestJobVariable+"="+string(encoded)), &out
	if peak, err = peakMemory(cmd, 5*time.Millisecond); err != nil {
		return 0, peak, fmt.Errorf("ingest of %d records: %w", job.Records, err)
	}
	err = json.Unmarshal(out.Bytes(), &elapsed)
	return elapsed, peak, err
}

// childEnvironment holds a Go program to as many threads as this one has.
func childEnvironment() []string { return append(os.Environ(), fmt.Sprint("GOMAXPROCS=", threads)) }

func runIngestJob(ctx context.Context, encoded string, out io.Writer) error {
	var job ingestJob
	if err := json.Unmarshal([]byte(encoded), &job); err != nil {
		return err
	}
	elapsed, err := ingest(ctx, job.Database, lcot.Config{Cells: job.Cells}, between(fileRows(job.Source), 0, job.Records), plainRecord)
	if err != nil {
		return err
	}
	return json.NewEncoder(out).Encode(elapsed)
}
