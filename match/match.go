// Package match finds the stored images that show the same thing as a picture.
//
// It searches for the picture's descriptors, lets the hits vote for their images, and
// verifies the leading images by RANSAC. The database holds a record for each keypoint,
// with the metadata image, x and y, and if they are known, scale and angle.
package match

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/query"
)

// ErrNoPositions means that a database, or a query, is not of descriptors that say where
// in their images they lie.
var ErrNoPositions = errors.New("no keypoint positions")

// A Match is a stored image that shows some of what the query shows. It belongs to the caller.
type Match struct {
	Image string
	// Transform takes the query's pixels to the stored image's.
	Transform Homography
	// Inliers are the keypoints that Transform joins, the most alike first. No two share a place.
	Inliers []Pair
}

// A Pair is a keypoint's place in the query, and in the stored image.
type Pair struct{ Query, Stored Point }

// Find returns at most k stored images that show the same thing as the picture that has
// these keypoints, in order of their counts of inliers, and then of their names. It returns
// none if the thing is not stored. Only records that pass all of filters take part.
//
// If db has records but no keypoints, the error wraps [ErrNoPositions], even for an empty query.
//
// It sees the database as one commit left it, and the same file and keypoints give the
// same matches. It is safe for concurrent use.
func Find(ctx context.Context, db *lcotdb.DB, keypoints []lcotdb.Record, k int, filters ...query.Filter) ([]Match, error) {
	if k < 0 {
		return nil, fmt.Errorf("k is %d; it must not be negative", k)
	}
	snapshot, err := db.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	if err := checkPositions(ctx, snapshot); err != nil {
		return nil, err
	}
	features, err := featuresOf(db, keypoints)
	if err != nil || k == 0 {
		return nil, err
	}
	f := finder{snapshot: snapshot, filters: filters, wanted: max(k, leastWanted), query: newView(features), byImage: map[lcotdb.Value]*candidate{}}
	if err := f.find(ctx); err != nil {
		return nil, err
	}
	slices.SortFunc(f.matches, func(a, b Match) int {
		return cmp.Or(cmp.Compare(len(b.Inliers), len(a.Inliers)), cmp.Compare(a.Image, b.Image))
	})
	return f.matches[:min(len(f.matches), k)], nil
}

// checkPositions fails if there are records, and none of them is a keypoint.
func checkPositions(ctx context.Context, snapshot *lcotdb.Snapshot) error {
	isKeypoint := func(r lcotdb.Record) bool {
		_, hasImage := imageOf(r.ID, r.Meta)
		_, hasPlace := featureOf(r.Meta, r.Measure)
		return hasImage && hasPlace
	}
	// The first record nearly always settles it, and costs less than a filter.
	isEmpty := true
	for first, err := range snapshot.Records(ctx) {
		if err != nil || isKeypoint(first) {
			return err
		}
		isEmpty = false
		break
	}
	if isEmpty {
		return ctx.Err()
	}
	for record, err := range snapshot.Records(ctx, query.Or(query.Lt("x", 0), query.Ge("x", 0))) {
		if err != nil || isKeypoint(record) {
			return err
		}
	}
	return fmt.Errorf("%w in the database: none of its records has the metadata image, x and y; "+
		"store the SIFT descriptors of images, or files of descriptors with positions", ErrNoPositions)
}

// featuresOf returns a query's features, the most telling first. Those are the largest,
// which outlast blur, noise and a change of size.
func featuresOf(db *lcotdb.DB, keypoints []lcotdb.Record) ([]feature, error) {
	features := make([]feature, len(keypoints))
	for i, record := range keypoints {
		var ok bool
		if features[i], ok = featureOf(record.Meta, record.Measure); !ok {
			return nil, fmt.Errorf("%w in the query: descriptor %d needs the metadata x and y, in pixels", ErrNoPositions, i)
		}
		if err := db.Space().Check(record.Measure); err != nil {
			return nil, fmt.Errorf("descriptor %d of the query: %w", i, err)
		}
	}
	slices.SortStableFunc(features, func(a, b feature) int { return cmp.Compare(b.scale, a.scale) })
	return features, nil
}
