package sift

import (
	"cmp"
	"fmt"

	"github.com/lcotdb/lcotdb/internal/values/keypoint"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// Records returns an image's keypoints as a database keeps them, and as the command
// line's ingest makes them. The IDs are IMAGE:0, IMAGE:1 and so on, and the metadata
// is image, x, y, scale and angle. As in Lowe's files, that angle runs anticlockwise,
// from -π to π.
//
// To replace an image, call lcotdb.Batch.DeleteImage before putting its records.
func Records(image string, keypoints []Keypoint) ([]record.Record, error) {
	records := make([]record.Record, len(keypoints))
	for row := range keypoints {
		k := &keypoints[row]
		measure, err := k.Measure()
		if err != nil {
			return nil, fmt.Errorf("keypoint %d: %w", row, err)
		}
		place := keypoint.Point{X: k.X, Y: k.Y, Scale: k.Scale, Angle: keypoint.FromClockwise(k.Angle)}
		records[row] = record.Record{ID: keypoint.ID(image, row), Measure: measure, Meta: place.Meta(image)}
	}
	return records, nil
}

const featureFormat = "sift,size=%d,keypoints=%d"

// Settings returns those of a database for descriptors that are extracted with o.
func (o Options) Settings() record.Settings {
	return record.Settings{
		Config:  lcot.Config{Cells: Cells},
		Feature: fmt.Sprintf(featureFormat, cmp.Or(o.MaxSize, DefaultMaxSize), cmp.Or(o.MaxKeypoints, DefaultMaxKeypoints)),
	}
}

// OptionsOf undoes [Options.Settings]. For a database of any other feature, it returns
// the zero Options and false.
func OptionsOf(settings record.Settings) (o Options, ok bool) {
	if _, err := fmt.Sscanf(settings.Feature, featureFormat, &o.MaxSize, &o.MaxKeypoints); err != nil {
		return Options{}, settings.Feature == "sift"
	}
	return o, true
}
