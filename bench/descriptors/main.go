// Command descriptors measures how often lcotdb finds the right match, among
// SIFT descriptors and among photographs.
//
//	go run ./bench/descriptors [-photos FOLDER] [PAIRS_FOLDER...]
//
// A pairs folder holds the files that pairs.py describes. docs/descriptors.md
// explains the results.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

func main() {
	var weights lcot.CellWeights
	photos := flag.String("photos", "", "a `folder` in which to look for JPEG photographs")
	each := flag.Bool("each", false, "print a row for every pair, not one for each kind of change")
	flag.Float64Var(&weights.Sharpen, "sharpen", 0, "CellWeights.Sharpen, in place of the default")
	flag.Float64Var(&weights.Floor, "floor", 0, "CellWeights.Floor, likewise")
	flag.Float64Var(&weights.Stretch, "stretch", 0, "CellWeights.Stretch, likewise")
	flag.Float64Var(&weights.Mass, "mass", 0, "CellWeights.Mass, likewise")
	flag.Parse()
	if *photos == "" && flag.NArg() == 0 {
		fmt.Fprintln(os.Stderr, "usage: descriptors [flags] [PAIRS_FOLDER...]")
		flag.PrintDefaults()
		os.Exit(2)
	}
	if err := run(flag.Args(), *photos, weights, *each); err != nil {
		fmt.Fprintln(os.Stderr, "descriptors:", err)
		os.Exit(1)
	}
}

func run(pairFolders []string, photos string, weights lcot.CellWeights, each bool) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	for _, folder := range pairFolders {
		if err := reportPairs(ctx, folder, weights, each); err != nil {
			return err
		}
	}
	if photos == "" {
		return nil
	}
	return reportPhotos(ctx, photos)
}

// nearestRows stores records in a temporary database, and returns the index of
// the nearest one to each query. A zero Measure stands for one that could not
// be made: as a record it is left out, and as a query it finds -1.
func nearestRows(ctx context.Context, config lcot.Config, records, queries []lcot.Measure, opts ...query.Option) (_ []int, err error) {
	folder, err := os.MkdirTemp("", "descriptors")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	db, err := lcotdb.Open(filepath.Join(folder, "bench.db"), &lcotdb.Options{Settings: lcotdb.Settings{Config: config}})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	var stored []lcotdb.Record
	for i, m := range records {
		if !m.IsZero() {
			stored = append(stored, lcotdb.Record{ID: strconv.Itoa(i), Measure: m})
		}
	}
	if err := db.Put(ctx, stored...); err != nil {
		return nil, err
	}
	rows := make([]int, len(queries))
	for i, m := range queries {
		if rows[i] = -1; m.IsZero() || len(stored) == 0 {
			continue
		}
		hits, err := db.Nearest(ctx, m, 1, opts...)
		if err != nil {
			return nil, err
		}
		if rows[i], err = strconv.Atoi(hits[0].ID); err != nil {
			return nil, err
		}
	}
	return rows, nil
}
