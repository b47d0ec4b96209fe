package lcotdb

import (
	"context"

	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/store"
)

// DeleteImage removes all the descriptors of an image, and returns how many there
// were. They are records like those of sift.Records: the ID is the name, a colon and a
// number, and the metadata has the name as "image", or else lacks that key but has "x"
// and "y". Other records with such IDs stay.
func (db *DB) DeleteImage(ctx context.Context, name string) (int, error) {
	summary, err := db.Write(ctx, func(b *Batch) error {
		_, err := b.DeleteImage(name)
		return err
	})
	return summary.Deleted, err
}

// DeleteImage is [DB.DeleteImage]. Followed by a Put of the image's new descriptors, it
// replaces the image, however many it had. It returns how many were stored before the
// batch, and also removes any that the batch has put with this name as their metadata
// "image". Unlike DeleteWhere, it takes time only for the records that it removes.
func (b *Batch) DeleteImage(name string) (stored int, err error) {
	var ids []string
	meta := Meta{}
	err = b.store.View(func(snapshot *store.Snapshot) error {
		for _, segment := range snapshot.Segments() {
			if err := segment.Load(); err != nil {
				return err
			}
			// In the order of IDs, a colon follows the digits.
			for row, end := segment.SeekID(name+":0"), segment.SeekID(name+"::"); row < end; row++ {
				id := string(segment.ID(row))
				if image, _, _ := keypoint.Split(id); image != name || name == "" || segment.IsDead(row) {
					continue
				}
				// A record that cannot be read goes too, since that is its cure.
				if meta, err := segment.MetaInto(meta, row); err != nil || keypoint.Describes(name, id, meta) {
					ids = append(ids, id)
				}
			}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	stored = len(ids)
	for _, span := range b.images[name] {
		for row := span.first; row <= span.last; row++ {
			ids = append(ids, keypoint.ID(name, row))
		}
	}
	delete(b.images, name)
	return stored, b.Delete(ids...)
}

// A rowSpan is a run of an image's descriptors.
type rowSpan struct{ first, last int }

// noteImages remembers the descriptors that the batch has taken, which no snapshot shows yet.
func (b *Batch) noteImages(records []Record) {
	for i := range records {
		image, ok := records[i].Meta[keypoint.ImageKey]
		if !ok {
			continue
		}
		name, row, ok := keypoint.Split(records[i].ID)
		if !ok || name != image.String() {
			continue
		}
		if spans := b.images[name]; len(spans) > 0 && spans[len(spans)-1].last == row-1 {
			spans[len(spans)-1].last = row
		} else {
			b.images[name] = append(spans, rowSpan{row, row})
		}
	}
}
