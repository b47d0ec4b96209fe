package main

import (
	"context"
	"strings"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/query"
)

func (a *app) deleteImages(ctx context.Context, db *lcotdb.DB, path string, images []string) (int, error) {
	summary, err := db.Write(ctx, func(batch *lcotdb.Batch) error { return a.eachImage(path, images, batch.DeleteImage) })
	return summary.Deleted, err
}

// eachImage visits images by their names in the database at path. visit returns how many
// descriptors it found, and where that is none, the name is taken for a file's path.
func (a *app) eachImage(path string, images []string, visit func(name string) (int, error)) error {
	for _, image := range images {
		found, err := visit(image)
		if err == nil && found == 0 {
			found, err = visit(keypoint.Name(path, image))
		}
		if err != nil {
			return err
		}
		if found == 0 {
			a.warnf("no image has the name %q", image)
		}
	}
	return nil
}

// descriptorIDs returns the IDs that deleting an image would remove, for a dry run.
func descriptorIDs(ctx context.Context, db *lcotdb.DB, image string) (ids []string, err error) {
	literal := strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`, `'`, `''`).Replace(image)
	filter, err := query.Parse("id like '" + literal + ":%'")
	if err != nil {
		return nil, err
	}
	for record, err := range db.Records(ctx, filter) {
		if err != nil {
			return nil, err
		}
		if name, _, _ := keypoint.Split(record.ID); name == image {
			ids = append(ids, record.ID)
		}
	}
	return ids, nil
}
