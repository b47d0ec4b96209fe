package match_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/imagehist"
	"github.com/lcotdb/lcotdb/match"
	"github.com/lcotdb/lcotdb/sift"
)

// describe returns a record for each keypoint of a sample picture.
func describe(ctx context.Context, name string) ([]lcotdb.Record, error) {
	file, err := os.Open(filepath.Join("..", "testdata", name))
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
	return sift.Records(name, keypoints)
}

func Example() {
	if err := findThePhotograph(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// snapshot.jpg: 1 found
	// its centre is near (245, 179) in photos/town.jpg
	// stranger.jpg: 0 found
}

func findThePhotograph(ctx context.Context) error {
	folder, err := os.MkdirTemp("", "photos")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	db, err := lcotdb.Open(filepath.Join(folder, "photos.db"), &lcotdb.Options{Settings: sift.Options{}.Settings()})
	if err != nil {
		return err
	}
	defer db.Close()

	for _, name := range []string{"photos/garden.jpg", "photos/harbor.jpg", "photos/town.jpg"} {
		keypoints, err := describe(ctx, name)
		if err != nil {
			return err
		}
		// Deleting first drops whatever an earlier version of the image left.
		if _, err := db.Write(ctx, func(b *lcotdb.Batch) error {
			if _, err := b.DeleteImage(name); err != nil {
				return err
			}
			return b.Put(keypoints...)
		}); err != nil {
			return err
		}
	}

	for _, name := range []string{"snapshot.jpg", "stranger.jpg"} {
		keypoints, err := describe(ctx, name)
		if err != nil {
			return err
		}
		matches, err := match.Find(ctx, db, keypoints, 10)
		if err != nil {
			return err
		}
		fmt.Printf("%s: %d found\n", name, len(matches))
		for _, m := range matches {
			centre, _ := m.Transform.Apply(match.Point{X: 120, Y: 95})
			fmt.Printf("its centre is near (%.0f, %.0f) in %s\n", centre.X, centre.Y, m.Image)
		}
	}
	return nil
}
