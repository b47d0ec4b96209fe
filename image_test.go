package lcotdb_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
)

func TestImagesAreReplacedAndDeletedWhole(t *testing.T) {
	random, db := Random(1), Open(t, Path(t), nil)
	model := NewModel(db.Space())
	others := []lcotdb.Record{
		{ID: "a"}, {ID: "a:"}, {ID: "a:01"}, {ID: "a:1x"},
		{ID: "a:100"}, {ID: "a:101", Meta: lcotdb.Meta{"x": lcotdb.Int(1)}},
		{ID: "a:102", Meta: lcotdb.Meta{"image": lcotdb.String("b"), "x": lcotdb.Int(1), "y": lcotdb.Int(1)}},
	}
	for i := range others {
		others[i].Measure = Measure(random)
	}
	Check(t, db.Put(t.Context(), others...))
	model.Put(others...)
	names := []string{"a", "a:1", "a/b", "ab"}
	forget := func(name string) (count int) {
		for id, r := range model.Records {
			if r.Meta["image"] == lcotdb.String(name) && strings.HasPrefix(id, name) {
				delete(model.Records, id)
				count++
			}
		}
		return count
	}
	for range 12 {
		Must(db.Write(t.Context(), func(b *lcotdb.Batch) error {
			for range 5 { // so that some image comes twice
				name := names[random.IntN(len(names))]
				Must(b.DeleteImage(name))
				forget(name)
				for row, end := 0, random.IntN(25); row < end; row += 1 + random.IntN(2) {
					r := lcotdb.Record{ID: fmt.Sprint(name, ":", row), Measure: Measure(random), Meta: lcotdb.Meta{"image": lcotdb.String(name)}}
					Check(t, b.Put(r))
					model.Put(r)
				}
			}
			return nil
		}))
		name := names[random.IntN(len(names))]
		if got, want := Must(db.DeleteImage(t.Context(), name)), forget(name); got != want {
			t.Fatalf("deleted %d descriptors of %s, want %d", got, name, want)
		}
		model.Compare(t, db)
	}
}
