package store_test

import (
	"maps"
	"strconv"
	"testing"

	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/store"
)

// Decoders remember the keys that they saw last, and a map that is used again must not.
func TestMetaIntoLeavesNothingOfEarlierRecords(t *testing.T) {
	many := store.Meta{}
	for i := range 40 {
		many["key"+strconv.Itoa(i)] = store.Int(int64(i))
	}
	metas := []store.Meta{{"a": store.Int(1), "b": store.String("x")}, nil, {"b": store.Bool(true)}, many, {"a": store.Float(0.5)}}
	s := dbtest.Must(store.Open(dbtest.Path(t), store.Options{Create: func() (store.Settings, error) { return store.Settings{}, nil }}))
	defer s.Close()
	dbtest.Must(s.Write(t.Context(), func(w *store.Writer) (err error) {
		for i := 0; i < len(metas) && err == nil; i++ {
			err = w.Put(store.Record{ID: strconv.Itoa(i), Measure: dbtest.Measure(dbtest.Random(1)), Meta: metas[i]})
		}
		return err
	}))
	dbtest.Check(t, s.View(func(snapshot *store.Snapshot) error {
		reused := store.Meta{}
		for i, want := range metas {
			segment, row, err := snapshot.Find(strconv.Itoa(i))
			dbtest.Check(t, err)
			dbtest.Must(segment.MetaInto(reused, row))
			if fresh := dbtest.Must(segment.Meta(row)); !maps.Equal(reused, want) || !maps.Equal(fresh, want) || (fresh == nil) != (want == nil) {
				t.Errorf("got %v and %v, want %v", reused, fresh, want)
			}
		}
		return nil
	}))
}
