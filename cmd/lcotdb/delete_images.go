package main

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
)

func (a *app) deleteImages(ctx context.Context, db *lcotdb.DB, path string, images []string) (int, error) {
	names, err := a.storedImages(ctx, db, path, images)
	if err != nil {
		return 0, err
	}
	summary, err := db.Write(ctx, func(batch *lcotdb.Batch) error {
		for _, name := range names {
			if _, err := batch.DeleteImage(name); err != nil {
				return err
			}
		}
		return nil
	})
	return summary.Deleted, err
}

// storedImages returns the names that the database at path has for images, each of which
// is a name or a picture's path. It warns of those that it lacks.
func (a *app) storedImages(ctx context.Context, db *lcotdb.DB, path string, images []string) (names []string, err error) {
	isAbsent := func(name string) bool {
		for range descriptorsOf(ctx, db, name) { //nolint:errcheck // a damaged record counts, since deleting it is a cure
			return false
		}
		return true
	}
	for _, image := range images {
		found := slices.DeleteFunc(slices.Compact([]string{image, keypoint.Name(path, image)}), isAbsent)
		switch len(found) {
		case 0:
			a.warnf("no image has the name %q", image)
		case 2:
			return nil, fmt.Errorf("%q is the name of one image, and the path of another, whose name is %q; choose with --where image=NAME", image, found[1])
		}
		names = append(names, found...)
	}
	return names, ctx.Err()
}

// descriptorsOf yields the records that deleting an image would remove. db may be nil.
func descriptorsOf(ctx context.Context, db *lcotdb.DB, image string) iter.Seq2[lcotdb.Record, error] {
	return func(yield func(lcotdb.Record, error) bool) {
		if db == nil {
			return
		}
		snapshot, err := db.Snapshot()
		if err != nil {
			yield(lcotdb.Record{}, err)
			return
		}
		defer snapshot.Close()
		for record, err := range snapshot.RecordsAfter(ctx, image+":", 0) {
			if err == nil && !strings.HasPrefix(record.ID, image+":") {
				return
			}
			if (err != nil || keypoint.Describes(image, record.ID, record.Meta)) && !yield(record, err) {
				return
			}
		}
	}
}
