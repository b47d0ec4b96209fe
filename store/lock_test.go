//go:build unix

package store_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
)

func TestReadersShareAndWritersExclude(t *testing.T) {
	if role, path, ok := asChild(); ok {
		Open(t, path, &lcotdb.Options{ReadOnly: role == "reader"})
		tell("open")
		waitForParent()
		return
	}
	path, model := filled(t, 20)
	wantLocked := func(readOnly bool, wait time.Duration) {
		start := time.Now()
		err := failure(lcotdb.Open(path, &lcotdb.Options{ReadOnly: readOnly, LockTimeout: wait}))
		if wantError(t, err, lcotdb.ErrLocked, "longer wait"); time.Since(start) < wait {
			t.Fatalf("it gave up after %v of %v", time.Since(start), wait)
		}
	}

	reader := startChild(t, "reader", path)
	reader.expect("open")
	db := Open(t, path, &lcotdb.Options{ReadOnly: true, LockTimeout: -1})
	model.Compare(t, db)
	Check(t, db.Close())
	wantLocked(false, 40*time.Millisecond)
	reader.finish()

	writer := startChild(t, "writer", path)
	writer.expect("open")
	wantLocked(false, -1)
	wantLocked(true, 120*time.Millisecond)
	time.AfterFunc(20*time.Millisecond, func() { _ = writer.command.Process.Kill() }) // or the wait below fails
	model.Compare(t, Open(t, path, &patient))
}

func TestAWaitingProcessNeverWritesToAReplacedFile(t *testing.T) {
	if role, path, ok := asChild(); ok {
		tell("waiting")
		db := Open(t, path, &patient)
		Check(t, db.Put(t.Context(), lcotdb.Record{ID: role, Measure: probe}))
		Check(t, db.Compact(t.Context()))
		return
	}
	path, model := filled(t, 200)
	db := Open(t, path, nil)
	replaced := Path(t)
	Check(t, os.Link(path, replaced))
	before := Must(os.ReadFile(replaced))
	var waiters []*child
	for _, name := range []string{"first", "second", "third"} {
		waiter := startChild(t, name, path)
		waiter.expect("waiting")
		waiters = append(waiters, waiter)
		model.Put(lcotdb.Record{ID: name, Measure: probe})
	}
	for range 10 {
		Check(t, db.Compact(t.Context()))
	}
	Check(t, db.Close())
	for _, waiter := range waiters {
		waiter.finish()
	}
	wantBytes(t, replaced, before)
	model.Compare(t, Open(t, path, nil))
}

// Two handles of one process lock each other out just as two processes do.
func TestOneOfSeveralCreatorsWins(t *testing.T) {
	for range scaled(20) {
		path := Path(t)
		var creators sync.WaitGroup
		var created atomic.Int64
		for i := range 4 {
			creators.Go(func() {
				db, err := lcotdb.Open(path, &patient)
				if err == nil {
					if db.Created() {
						created.Add(1)
					}
					err = errors.Join(db.Put(t.Context(), lcotdb.Record{ID: strconv.Itoa(i), Measure: probe}), db.Close())
				}
				if err != nil {
					t.Error(err)
				}
			})
		}
		creators.Wait()
		if records := Must(Open(t, path, nil).Info()).Records; records != 4 || created.Load() != 1 {
			t.Fatalf("%d of 4 records are there, and the file was created %d times", records, created.Load())
		}
		wantFiles(t, path, "test.db")
	}
}

func TestLinksAndRelativeNamesLeadToTheSameFile(t *testing.T) {
	for _, name := range []string{"real/data.db", "link.db", "shortcut/../data.db", "./shortcut/back.db"} {
		t.Run(name, func(t *testing.T) {
			root := t.TempDir()
			t.Chdir(root)
			Check(t, errors.Join(os.MkdirAll("real/inner", 0o700), os.Symlink("real/inner", "shortcut"),
				os.Symlink("real/data.db", "link.db"), os.Symlink("../data.db", "real/inner/back.db")))
			db, records := Open(t, name, nil), Records(Random(1), 0, 20)
			t.Chdir(t.TempDir())
			Check(t, errors.Join(db.Compact(t.Context()), db.Put(t.Context(), records...), db.Close()))

			path := filepath.Join(root, "real/data.db")
			NewModel(db.Space(), records...).Compare(t, Open(t, path, &readOnly))
			wantFiles(t, path, "data.db", "inner")
			wantFiles(t, filepath.Join(root, "real"), "link.db", "real", "shortcut")
			Must(os.Readlink(filepath.Join(root, "link.db")))
			wantFiles(t, "here")
		})
	}
}

func TestLongNamesWork(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("é", 125))
	db := Open(t, path, nil)
	Check(t, errors.Join(db.Compact(t.Context()), db.Backup(t.Context(), path+".b")))
	wantFiles(t, path, filepath.Base(path), filepath.Base(path)+".b")
}

func TestCopiesKeepPermissionsAndOwner(t *testing.T) {
	path, _ := filled(t, 5)
	Check(t, os.Chmod(path, 0o664))
	if os.Getuid() == 0 {
		_ = os.Chown(path, 1234, 5678) // a container may forbid it, and then the owner is the same anyway
	}
	want := Must(os.Stat(path)).Sys().(*syscall.Stat_t)
	db := Open(t, path, nil)
	Check(t, errors.Join(db.Compact(t.Context()), db.Backup(t.Context(), path+".backup")))
	for _, name := range []string{path, path + ".backup"} {
		if got := Must(os.Stat(name)).Sys().(*syscall.Stat_t); got.Mode != want.Mode || got.Uid != want.Uid || got.Gid != want.Gid {
			t.Errorf("%s has mode %o and owner %d:%d", name, got.Mode, got.Uid, got.Gid)
		}
	}
}

func TestCopiesOverwriteNothing(t *testing.T) {
	path, _ := filled(t, 5)
	db := Open(t, path, nil)
	Check(t, errors.Join(os.Rename(path, path+".moved"), os.WriteFile(path, []byte("mine"), 0o600)))
	wantError(t, db.Backup(t.Context(), path), fs.ErrExist, "choose a new name")
	wantError(t, db.Backup(t.Context(), path+".missing/backup"), fs.ErrNotExist, "cannot create a file in")
	if err := db.Compact(t.Context()); err == nil || !strings.Contains(err.Error(), "moved or replaced") {
		t.Fatalf("compacting a moved file gave %v", err)
	}
	wantBytes(t, path, []byte("mine"))
	wantFiles(t, path, "test.db", "test.db.moved")
}

func TestOnlyAbandonedTemporariesAreRemoved(t *testing.T) {
	path, _ := filled(t, 5)
	folder, old := filepath.Dir(path), time.Now().Add(-time.Hour)
	in := func(name string) string { return filepath.Join(folder, name) }
	Open(t, in(".busy.lcotdb-AAAAAAAA"), nil)
	for _, name := range []string{".dead.lcotdb-AAAAAAAA", ".mine.lcotdb-notes", ".young.lcotdb-AAAAAAAA", ".test.db.backup.lcotdb-AAAAAAAA"} {
		Check(t, os.WriteFile(in(name), []byte("half a file"), 0o600))
	}
	for _, name := range []string{".busy.lcotdb-AAAAAAAA", ".dead.lcotdb-AAAAAAAA", ".mine.lcotdb-notes"} {
		Check(t, os.Chtimes(in(name), old, old))
	}
	Check(t, os.Link(path, in(".test.db.lcotdb-AAAAAAAA")))
	Check(t, Open(t, path, nil).Backup(t.Context(), path+".backup"))
	wantFiles(t, path, ".busy.lcotdb-AAAAAAAA", ".mine.lcotdb-notes", ".young.lcotdb-AAAAAAAA", "test.db", "test.db.backup")
}
