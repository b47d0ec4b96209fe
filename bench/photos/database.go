package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/match"
	"github.com/lcotdb/lcotdb/sift"
)

// A database is lcotdb, used through its public packages.
type database struct {
	folder string
	db     *lcotdb.DB
	stored []string
}

func (d *database) path() string { return filepath.Join(d.folder, "photos.db") }

func (d *database) close() error {
	if d.db == nil {
		return nil
	}
	return errors.Join(d.db.Close(), os.Remove(d.path()))
}

func (d *database) store(ctx context.Context, paths []string) (_ int, err error) {
	if d.db == nil {
		if err := os.Remove(d.path()); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return 0, err
		}
		if d.db, err = lcotdb.Open(d.path(), &lcotdb.Options{Settings: sift.Options{}.Settings()}); err != nil {
			return 0, err
		}
	}
	if _, err := d.db.Write(ctx, func(b *lcotdb.Batch) error { return d.change(ctx, b, paths) }); err != nil {
		return 0, err
	}
	if d.stored != nil { // so that no search reads deleted records, as none of the peer's does
		if err := d.db.Compact(ctx); err != nil {
			return 0, err
		}
	}
	d.stored = paths
	info, err := d.db.Info()
	return info.Records, err
}

// change adds and deletes images, so that those of paths remain.
func (d *database) change(ctx context.Context, b *lcotdb.Batch, paths []string) error {
	for _, path := range d.stored {
		if !slices.Contains(paths, path) {
			if _, err := b.DeleteImage(path); err != nil {
				return err
			}
		}
	}
	for _, path := range paths {
		if slices.Contains(d.stored, path) {
			continue
		}
		keypoints, err := describe(ctx, path)
		if err != nil {
			return err
		}
		if err := b.Put(keypoints...); err != nil {
			return err
		}
	}
	return nil
}

func describe(ctx context.Context, path string) ([]lcotdb.Record, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	picture, err := imagehist.Decode(file)
	if err != nil {
		return nil, err
	}
	keypoints, err := sift.Extract(ctx, picture, sift.Options{})
	if err != nil {
		return nil, err
	}
	return sift.Records(path, keypoints)
}

func (d *database) find(ctx context.Context, path, wanted string) func() (answer, error) {
	return func() (answer, error) { return d.match(ctx, path, wanted) }
}

func (d *database) match(ctx context.Context, path, wanted string) (answer, error) {
	const k = 10 // the command's default
	start := time.Now()
	keypoints, err := describe(ctx, path)
	if err != nil {
		return answer{}, err
	}
	matches, err := match.Find(ctx, d.db, keypoints, k)
	a := answer{Seconds: time.Since(start).Seconds()}
	matches = slices.DeleteFunc(matches, func(m match.Match) bool { return wanted != "" && m.Image != wanted })
	if len(matches) > 0 {
		a.Image, a.Transform = matches[0].Image, matches[0].Transform
		for _, inlier := range matches[0].Inliers {
			a.Places = append(a.Places, [2]float64{inlier.Query.X, inlier.Query.Y})
		}
	}
	return a, err
}
