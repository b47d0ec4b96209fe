package lcotdb_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// exampleDB returns a database of three made-up wind roses, with four sectors each.
func exampleDB() (db *lcotdb.DB, remove func()) {
	folder := must(os.MkdirTemp("", "lcotdb"))
	db = must(lcotdb.Open(filepath.Join(folder, "wind.db"), nil))
	err := db.Put(context.Background(),
		lcotdb.Record{ID: "cape", Measure: must(lcot.Histogram([]float64{8, 2, 0, 0})), Meta: lcotdb.Meta{"height": lcotdb.Int(10)}},
		lcotdb.Record{ID: "harbor", Measure: must(lcot.Histogram([]float64{6, 3, 0, 1})), Meta: lcotdb.Meta{"height": lcotdb.Int(80)}},
		lcotdb.Record{ID: "valley", Measure: must(lcot.Histogram([]float64{0, 0, 8, 2})), Meta: lcotdb.Meta{"height": lcotdb.Int(80)}})
	if err != nil {
		log.Fatal(err)
	}
	return db, func() { db.Close(); os.RemoveAll(folder) }
}

func Example() {
	folder := must(os.MkdirTemp("", "lcotdb"))
	defer os.RemoveAll(folder)
	db := must(lcotdb.Open(filepath.Join(folder, "headings.db"), nil))
	defer db.Close()

	ctx := context.Background()
	north := must(lcot.Atoms([]lcot.Angle{350 * lcot.Degree}, nil))
	east := must(lcot.Atoms([]lcot.Angle{90 * lcot.Degree}, nil))
	if err := db.Put(ctx, lcotdb.Record{ID: "north", Measure: north}, lcotdb.Record{ID: "east", Measure: east}); err != nil {
		fmt.Println(err)
		return
	}

	heading := must(lcot.Atoms([]lcot.Angle{10 * lcot.Degree}, nil))
	for _, hit := range must(db.Nearest(ctx, heading, 10)) {
		fmt.Printf("%s %.1f°\n", hit.ID, hit.Distance.Degrees())
	}
	// Output:
	// north 20.0°
	// east 80.0°
}

func ExampleDB_Within() {
	db, remove := exampleDB()
	defer remove()

	rose := must(lcot.Histogram([]float64{7, 3, 0, 0}))
	for _, hit := range must(db.Within(context.Background(), rose, 45*lcot.Degree, query.Where(query.Ge("height", 50)))) {
		fmt.Println(hit.ID, hit.Meta["height"])
	}
	// Output: harbor 80
}

func ExampleDB_NearestTo() {
	db, remove := exampleDB()
	defer remove()

	// The valley has the cape's rose, rotated.
	hit := must(db.NearestTo(context.Background(), "cape", 1, query.AnyRotation()))[0]
	fmt.Printf("%s: %.0f° away when rotated by %.0f°\n", hit.ID, hit.Distance.Degrees(), hit.Rotation.Degrees())
	// Output: valley: 0° away when rotated by 180°
}

func ExampleDB_Write() {
	db, remove := exampleDB()
	defer remove()

	summary := must(db.Write(context.Background(), func(b *lcotdb.Batch) error {
		if err := b.DeleteWhere(query.Eq("height", 80)); err != nil {
			return err
		}
		return b.Put(lcotdb.Record{ID: "ridge", Measure: must(lcot.Histogram([]float64{1, 5, 1, 5}))})
	}))
	fmt.Println(summary.Added, "added,", summary.Deleted, "deleted")
	// Output: 1 added, 2 deleted
}

func ExampleDB_Records() {
	db, remove := exampleDB()
	defer remove()

	for record, err := range db.Records(context.Background(), query.Eq("height", 80)) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(record.ID, record.Measure.Weights())
	}
	// Output:
	// harbor [6 3 0 1]
	// valley [0 0 8 2]
}
