//go:build unix

package store_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/index"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

func TestTheStoreWorksWithoutTheRootPackage(t *testing.T) {
	path, records := Path(t), Records(Random(1), 0, 30)
	Check(t, Must(store.Open(path, store.Options{Create: func() (store.Settings, error) { return store.Settings{}, nil }})).Close())
	opened := 0
	for i, options := range []store.Options{{}, { // as a program written for the first release does
		BuildIndex: index.Build,
		OpenIndex:  func(pieces [][]byte) (store.Index, error) { opened++; return index.Open(pieces) },
	}} {
		s := Must(store.Open(path, options))
		Must(s.Write(t.Context(), func(w *store.Writer) error { return w.Put(records[15*i:][:15]...) }))
		want := NewModel(s.Space(), records[:15*i+15]...).Scan(Search{Measure: probe, K: 5})
		SameHits(t, Must(query.Nearest(t.Context(), s, probe, 5)), want)
		Check(t, errors.Join(s.Check(t.Context()), s.Close()))
	}
	if opened == 0 {
		t.Error("OpenIndex was ignored")
	}
}

func onEachSystem(t *testing.T, test func(*testing.T)) {
	t.Run("Unix", test)
	t.Run("Windows", func(t *testing.T) { store.RenameOnlyClosedFiles(t); test(t) })
}

func TestAbandonRemovesOnlyAnUnusedFileOfItsOwn(t *testing.T) {
	onEachSystem(t, func(t *testing.T) {
		store.UseSmallLimits(t)
		ctx, path := t.Context(), Path(t)
		link := filepath.Join(filepath.Dir(path), "link.db")
		Check(t, os.Symlink(path, link))

		db := Open(t, link, nil)
		wantError(t, failure(db.Write(ctx, func(b *lcotdb.Batch) error {
			return errors.Join(b.Put(Records(Random(1), 0, 2000)...), fs.ErrInvalid)
		})), fs.ErrInvalid, "")
		Check(t, db.Abandon())
		wantFiles(t, path, "link.db")

		db = Open(t, link, nil)
		Check(t, errors.Join(db.Put(ctx), db.Abandon(), Open(t, link, nil).Abandon()))
		wantFiles(t, path, "link.db", "test.db")
	})
}

func TestAbandoningCreatorsNeverTakeAnothersRecords(t *testing.T) {
	for range scaled(150) {
		path := Path(t)
		var racers sync.WaitGroup
		for i := range 3 {
			racers.Go(func() {
				db, err := lcotdb.Open(path, &patient)
				if err == nil && i == 1 {
					err = db.Put(t.Context(), lcotdb.Record{ID: "good", Measure: probe})
				}
				if err == nil {
					err = db.Abandon()
				}
				if err != nil {
					t.Error(err)
				}
			})
		}
		racers.Wait()
		db := Open(t, path, &readOnly)
		Must(db.Get(t.Context(), "good"))
		Check(t, db.Close())
		wantFiles(t, path, "test.db")
	}
}

func TestAWriteWhileWindowsHasTheFileClosedIsKept(t *testing.T) {
	store.RenameOnlyClosedFiles(t)
	for name, act := range map[string]func(*lcotdb.DB) error{
		"Abandon": (*lcotdb.DB).Abandon,
		"Compact": func(db *lcotdb.DB) error { return db.Compact(t.Context()) },
	} {
		t.Run(name, func(t *testing.T) {
			path := Path(t)
			db := Open(t, path, nil)
			store.Intrude(t, func() {
				before, other := Must(os.Stat(path)).ModTime(), Open(t, path, nil)
				Check(t, errors.Join(other.Put(t.Context(), lcotdb.Record{ID: "other", Measure: probe}), other.Close(), os.Chtimes(path, before, before)))
			})
			wantError(t, act(db), lcotdb.ErrLocked, "another process")
			store.Intrude(t, func() {})
			Check(t, db.Abandon())
			Must(Open(t, path, nil).Get(t.Context(), "other"))
		})
	}
}
