package main

import (
	"cmp"
	"maps"
	"os"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/read/input"
	"github.com/lcotdb/lcotdb/internal/values/keypoint"
)

// storedSource returns "" for an image that cannot be read, which the ingest may be about to cure.
func (j *ingestJob) storedSource(image string) string {
	for record := range descriptorsOf(j.cmd.Context(), j.db, image) { //nolint:errcheck // an error comes with no metadata
		return keypoint.Source(record.Meta)
	}
	return ""
}

// clearImage deletes what the coming descriptors of an image replace.
func (j *ingestJob) clearImage(batch *lcotdb.Batch, image string) error {
	if len(j.input.options.Where) == 0 {
		_, err := batch.DeleteImage(image)
		return err
	}
	stale, err := j.staleIDs(image)
	if err != nil {
		return err
	}
	return batch.Delete(slices.Sorted(maps.Keys(stale))...)
}

// staleIDs returns the stored descriptors that the coming ones of an image replace.
func (j *ingestJob) staleIDs(image string) (map[string]bool, error) {
	stale := map[string]bool{}
	for record, err := range descriptorsOf(j.cmd.Context(), j.db, image) {
		if err != nil {
			return nil, err
		}
		if !j.reader.Spares(image, record) {
			stale[record.ID] = true
		}
	}
	return stale, nil
}

// doubles are the images that an ingest stores under a second name, as it does once the
// files or the database have moved.
type doubles struct {
	next       string // the image whose first descriptor is to come, if any
	count      int
	name, twin string // of the first, and of the stored image that it doubles
}

// checkForDouble looks for each image's first descriptor among the stored images. A twin
// whose file is still there, and is another file, is a mere copy. No twin is deleted,
// since its file may be on a disk that is not plugged in.
func (j *ingestJob) checkForDouble(record lcotdb.Record) {
	image := j.doubles.next
	if j.doubles.next = ""; input.IsImageStart(record) {
		j.doubles.next = record.ID
		return
	}
	if image == "" || j.db == nil || !keypoint.Describes(image, record.ID, record.Meta) {
		return
	}
	file, _ := os.Stat(keypoint.Path(j.path, keypoint.Source(record.Meta)))
	hits, _ := j.db.Within(j.cmd.Context(), record.Measure, 0) // a damaged index must not stop what may cure it
	for _, hit := range hits {
		twin, _, _ := keypoint.Split(hit.ID)
		if twin == image || !keypoint.Describes(twin, hit.ID, hit.Meta) || !keypoint.SamePlace(hit.Meta, record.Meta) {
			continue
		}
		other, err := os.Stat(keypoint.Path(j.path, cmp.Or(keypoint.Source(hit.Meta), twin)))
		if err == nil && !os.SameFile(file, other) {
			continue
		}
		if j.doubles.count++; j.doubles.count == 1 {
			j.doubles.name, j.doubles.twin = image, twin
		}
		return
	}
}

func (j *ingestJob) warnOfDoubles() {
	if d := j.doubles; d.count > 0 {
		j.app.warnf("%q is also stored as %q (%s stored twice in all); if the files or the database have moved, "+
			`delete the old names with --where, as in "id like 'NAME:%%'" or, for a folder, "id like 'FOLDER/%%'"`,
			d.name, d.twin, plural(d.count, "image"))
	}
}
