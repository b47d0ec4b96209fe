package main

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/lcotdb/lcotdb"
)

// cold times work that reads the whole file, when none of it is in the page cache.
// Beside it is the best case: reading the file in order first, and then the work.
func (b *bench) cold(ctx context.Context) error {
	path := b.path("cold.db")
	if _, err := ingest(ctx, path, b.space.Config(), b.all(), plainRecord); err != nil {
		return err
	}
	table := b.table("from a cold file", "time", "after reading it through")
	for _, job := range []struct {
		name string
		run  func(*lcotdb.DB) error
	}{
		{"Check", func(db *lcotdb.DB) error { return db.Check(ctx) }},
		{"Backup", func(db *lcotdb.DB) error {
			return errors.Join(db.Backup(ctx, b.path("backup.db")), os.Remove(b.path("backup.db")))
		}},
	} {
		var elapsed [2]time.Duration
		for i, readsFirst := range []bool{false, true} {
			r, err := b.medianRound(ctx, func() (round, error) { return timeCold(path, readsFirst, job.run) })
			if err != nil {
				return err
			}
			elapsed[i] = r.mean()
		}
		table.add(job.name, duration(elapsed[0]), duration(elapsed[1]))
		b.compare("time of a cold "+job.name+" over reading the file and then the same", ratio(elapsed[0], elapsed[1]))
	}
	table.print()
	return nil
}

func timeCold(path string, readsFirst bool, run func(*lcotdb.DB) error) (round, error) {
	file, err := os.Open(path)
	if err != nil {
		return round{}, err
	}
	defer file.Close()
	if err := evict(file); err != nil {
		return round{}, err
	}
	start := time.Now()
	if readsFirst {
		if _, err := io.Copy(io.Discard, file); err != nil {
			return round{}, err
		}
	}
	db, err := openToRead(path)
	if err != nil {
		return round{}, err
	}
	err = errors.Join(run(db), db.Close())
	return round{times: []time.Duration{time.Since(start)}}, err
}
