// Cluster measures searches on two ClickHouse shards, which it starts itself.
//
//	go run ./bench/cluster orient.npy
//
// The file's first 1,000 rows are kept for queries. The rest go into one
// database, and by quarters into four more, which are pushed.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/read/vecfile"
	"github.com/lcotdb/lcotdb/internal/testkit/shards"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store/clickhouse"
)

const (
	heldOut = 1000
	files   = 4
	k       = 10
)

func main() {
	log.SetFlags(0)
	searches := flag.Int("searches", 100, "the number of queries, at most 1000")
	cells := flag.Int("cells", 1, "the number of cells in a row")
	flag.Parse()
	if flag.NArg() != 1 || *searches < 1 || *searches > heldOut {
		log.Fatal("usage: cluster [-searches N] [-cells N] FILE.npy")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, flag.Arg(0), *searches, lcotdb.Settings{Config: lcot.Config{Cells: *cells}})
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, path string, searches int, settings lcotdb.Settings) error {
	measures, err := readMeasures(path)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if len(measures) <= heldOut {
		return fmt.Errorf("%s must have more than %d rows", path, heldOut)
	}
	folder, err := os.MkdirTemp("", "lcotdb-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	cluster, err := shards.Start()
	if err != nil {
		return err
	}
	defer cluster.Close()
	table, err := clickhouse.Open(cluster.URL("bench"), &clickhouse.Options{Password: cluster.Password})
	if err != nil {
		return err
	}
	defer table.Close()

	b := bench{cluster: cluster, table: table, folder: folder, settings: settings}
	for row := heldOut; row < len(measures); row++ {
		b.records = append(b.records, lcotdb.Record{ID: strconv.Itoa(row), Measure: measures[row]})
	}
	if err := b.pushQuarters(ctx); err != nil {
		return err
	}
	if b.whole, err = b.ingest(ctx, "whole", b.records); err != nil {
		return err
	}
	defer b.whole.Close()
	return b.compare(ctx, measures[:searches])
}

func readMeasures(path string) ([]lcot.Measure, error) {
	format, ok := vecfile.FormatOf(path)
	if !ok {
		return nil, errors.New("not a file of vectors")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	rows, err := vecfile.NewReader(file, format, -1)
	var measures []lcot.Measure
	for err == nil {
		var row []float64
		if row, err = rows.Next(); err == nil {
			var measure lcot.Measure
			measure, err = lcot.Histogram(row)
			measures = append(measures, measure)
		}
	}
	if errors.Is(err, io.EOF) {
		return measures, nil
	}
	return nil, err
}

type bench struct {
	cluster  *shards.Cluster
	table    *clickhouse.Table
	folder   string
	settings lcotdb.Settings
	records  []lcotdb.Record
	whole    *lcotdb.DB
}

func (b *bench) ingest(ctx context.Context, name string, records []lcotdb.Record) (*lcotdb.DB, error) {
	db, err := lcotdb.Open(filepath.Join(b.folder, name+".db"), &lcotdb.Options{Settings: b.settings})
	if err != nil {
		return nil, err
	}
	if err := db.Put(ctx, records...); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func (b *bench) pushQuarters(ctx context.Context) error {
	var elapsed time.Duration
	n := len(b.records)
	for i := range files {
		source := fmt.Sprint("part", i)
		db, err := b.ingest(ctx, source, b.records[i*n/files:(i+1)*n/files])
		if err != nil {
			return err
		}
		start := time.Now()
		_, err = b.table.Push(ctx, source, db)
		elapsed += time.Since(start)
		if err := errors.Join(err, db.Close()); err != nil {
			return err
		}
	}
	version, err := b.cluster.Shards[0].Query(ctx, "SELECT version()")
	if err != nil {
		return err
	}
	bytes, err := b.sum(ctx, "SELECT sum(bytes_on_disk) FROM system.parts WHERE active")
	if err != nil {
		return err
	}
	fmt.Printf("pushed %d records from %d files to two shards of ClickHouse %s in %.1f s: %.0f a second, %.0f bytes each on disk\n",
		n, files, version, elapsed.Seconds(), float64(n)/elapsed.Seconds(), bytes/float64(n))
	return nil
}
