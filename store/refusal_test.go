package store_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/store"
)

// Where things are in bbolt's pages.
const (
	pageBytes     = 4096
	rootAt        = 32
	freelistAt    = 48
	pagesAt       = 56
	transactionAt = 64
	metaPageEnd   = 80
)

var native = binary.NativeEndian

// byAge returns the two meta pages of a file.
func byAge(data []byte) (older, newer []byte) {
	older, newer = data[:pageBytes], data[pageBytes:2*pageBytes]
	if native.Uint64(older[transactionAt:]) > native.Uint64(newer[transactionAt:]) {
		return newer, older
	}
	return older, newer
}

// inUse returns a file without the room that it has grown ahead by.
func inUse(data []byte) []byte {
	_, metaPage := byAge(data)
	return data[:native.Uint64(metaPage[pagesAt:])*pageBytes]
}

// wantRefusal fails the test unless both ways to open data fail, and leave it alone.
func wantRefusal(t *testing.T, data []byte, sentinel error, words string) {
	t.Helper()
	path := Path(t)
	Check(t, os.WriteFile(path, data, 0o600))
	for _, options := range []*lcotdb.Options{nil, &readOnly} {
		err := failure(lcotdb.Open(path, options))
		wantError(t, err, sentinel, words)
		wantError(t, err, sentinel, path)
	}
	wantBytes(t, path, data)
	wantFiles(t, path, "test.db")
}

func TestForeignFilesAreRefused(t *testing.T) {
	wantRefusal(t, nil, lcotdb.ErrNotDatabase, "empty")
	noise, random := make([]byte, 1<<17), Random(1)
	for i := range noise {
		noise[i] = byte(random.Uint32())
	}
	zeros, text := make([]byte, len(noise)), bytes.Repeat([]byte("station,direction\n"), len(noise)/16)
	sqlite := append([]byte("SQLite format 3\x00\x10\x00\x01\x01"), zeros...)
	for _, data := range [][]byte{noise, zeros, text, sqlite} {
		for _, size := range []int{1, 100, 4095, 4096, 5000, 8192, 20000, len(noise)} {
			wantRefusal(t, data[:size], lcotdb.ErrNotDatabase, "no database header")
		}
	}
	wantError(t, failure(lcotdb.Open(t.TempDir(), nil)), lcotdb.ErrNotDatabase, "folder")
}

func TestOtherProgramsBoltFilesAreRefused(t *testing.T) {
	for _, buckets := range [][]string{nil, {"users"}, {"parts", "orders"}} {
		path := Path(t)
		store.EditBolt(t, path, func(tx *bbolt.Tx) (err error) {
			for _, name := range buckets {
				err = errors.Join(err, Must(tx.CreateBucket([]byte(name))).Put([]byte("key"), make([]byte, 9000)))
			}
			return err
		})
		wantRefusal(t, Must(os.ReadFile(path)), lcotdb.ErrNotDatabase, "some other program")
	}
}

func TestNewerFormatIsRefusedWhateverElseChanged(t *testing.T) {
	path, _ := filled(t, 10)
	store.SetFormat(t, path, store.Format+1)
	wantRefusal(t, Must(os.ReadFile(path)), lcotdb.ErrNewerFormat, "upgrade lcotdb")
	store.EditBolt(t, path, func(tx *bbolt.Tx) error {
		return errors.Join(tx.DeleteBucket([]byte("parts")), tx.DeleteBucket([]byte("live")))
	})
	wantRefusal(t, Must(os.ReadFile(path)), lcotdb.ErrNewerFormat, fmt.Sprint("version ", store.Format+1))
}

func TestTruncatedFilesAreRefused(t *testing.T) {
	path, _ := filled(t, 500)
	data := inUse(Must(os.ReadFile(path)))
	for size := 80; size < len(data); size += 1 + min(size/3, 2999) {
		wantRefusal(t, data[:size], lcotdb.ErrCorrupt, "cut short")
		wantRefusal(t, data[:max(size&^(pageBytes-1), pageBytes)], lcotdb.ErrCorrupt, "cut short")
	}
	wantRefusal(t, data[:len(data)-1], lcotdb.ErrCorrupt, "cut short")
	wantRefusal(t, data[:16], lcotdb.ErrNotDatabase, "no database header")
}

func TestWrongSettingsAreRefusedBeforeLeftoversGo(t *testing.T) {
	path, _ := filled(t, 10)
	store.EditBolt(t, path, func(tx *bbolt.Tx) error {
		return failure(tx.Bucket([]byte("parts")).CreateBucket([]byte("left by a crash")))
	})
	before, wrong := Must(os.ReadFile(path)), narrow
	wrong.Settings.Dims++
	wantError(t, failure(lcotdb.Open(path, &wrong)), lcotdb.ErrSettings, "dims")
	wantBytes(t, path, before)
	Check(t, Open(t, path, nil).Close())
	if left := Must(store.Unpublished(path)); left != 0 {
		t.Fatalf("%d parts are left over", left)
	}
}

func TestReadingWritesNothing(t *testing.T) {
	path, model := filled(t, 50)
	before := Must(os.ReadFile(path))
	db := Open(t, path, &readOnly)
	for name, call := range everyCall(t, db) {
		if err := call(t.Context()); slices.Contains([]string{"Put", "Delete", "DeleteWhere", "Repair", "Compact"}, name) {
			wantError(t, err, lcotdb.ErrReadOnly, "")
		} else {
			Check(t, err)
		}
	}
	Check(t, db.Close())
	db = Open(t, path, nil)
	model.Compare(t, db)
	Check(t, db.Close())
	wantBytes(t, path, before)
}

func TestEitherMetaPageOfAFinishedFileMayBeLost(t *testing.T) {
	closed, model := filled(t, 50)
	db, backup := Open(t, closed, nil), Path(t)
	Check(t, db.Backup(t.Context(), backup))
	original := Must(os.ReadFile(closed))
	Check(t, db.Compact(t.Context()))
	for _, data := range [][]byte{original, Must(os.ReadFile(backup)), Must(os.ReadFile(closed))} {
		for _, metaPage := range []int{0, pageBytes} {
			for at, problem := range map[int]string{16: "nothing is lost", rootAt: "nothing is lost", transactionAt: "nothing is lost", metaPageEnd - 1: "may be missing"} {
				path := Path(t)
				Check(t, os.WriteFile(path, data, 0o600))
				editFile(t, path, func(data []byte) { data[metaPage+at] ^= 1 })
				db := Open(t, path, nil)
				if err := failure(db.Get(t.Context(), "1")); (err == nil) != (problem == "nothing is lost") {
					t.Fatalf("with byte %d changed, Get gave %v", metaPage+at, err)
				}
				wantError(t, db.Check(t.Context()), lcotdb.ErrCorrupt, problem)
				Must(db.Repair(t.Context()))
				model.Compare(t, db)
				Check(t, db.Close())
			}
		}
	}
}

func TestALostCommitIsNeverSilent(t *testing.T) {
	path, model := filled(t, 50)
	db := Open(t, path, nil)
	Must(db.Delete(t.Context(), "1"))
	crashed := Must(os.ReadFile(path))
	_, newer := byAge(crashed)
	newer[rootAt] ^= 1
	path = Path(t)
	Check(t, os.WriteFile(path, crashed, 0o600))

	db = Open(t, path, nil)
	for name, call := range everyCall(t, db) {
		if name != "Repair" {
			wantError(t, call(t.Context()), lcotdb.ErrCorrupt, "the last write may be missing")
		}
	}
	wantBytes(t, path, crashed)
	Must(db.Repair(t.Context()))
	model.Compare(t, db)

	older, _ := byAge(crashed)
	older[rootAt] ^= 1
	wantRefusal(t, crashed, lcotdb.ErrCorrupt, "both of its meta pages")
}

func TestAStoredFreelistIsVerified(t *testing.T) {
	path, model := churned(t)
	store.EditBolt(t, path, func(*bbolt.Tx) error { return nil })
	sound := Must(os.ReadFile(path))
	for name, damage := range map[string]func(metaPage, list []byte){
		"a page in use":       func(metaPage, list []byte) { copy(list[16:24], metaPage[rootAt:]) },
		"a header":            func(_, list []byte) { native.PutUint64(list[16:], 1) },
		"a page past the end": func(metaPage, list []byte) { copy(list[16:24], metaPage[pagesAt:]) },
		"a page twice":        func(_, list []byte) { copy(list[16:24], list[24:]) },
		"a huge count":        func(_, list []byte) { copy(list[10:], "\xff\xff\x00\x00\x00\x00\xff\xff\xff\xff\xff\xff\xff\x7f") },
		"a huge overflow":     func(_, list []byte) { list[14] = 1 },
	} {
		t.Run(name, func(t *testing.T) {
			data, path := bytes.Clone(sound), Path(t)
			_, metaPage := byAge(data)
			damage(metaPage, data[native.Uint64(metaPage[freelistAt:])*pageBytes:])
			Check(t, os.WriteFile(path, data, 0o600))
			wantError(t, failure(lcotdb.Open(path, nil)), lcotdb.ErrCorrupt, "make a backup")
			wantBytes(t, path, data)

			db, backup := Open(t, path, &readOnly), filepath.Join(t.TempDir(), "backup")
			wantError(t, db.Check(t.Context()), lcotdb.ErrCorrupt, "free pages")
			Check(t, db.Backup(t.Context(), backup))
			model.Compare(t, Open(t, backup, nil))
		})
	}
	db, more := Open(t, path, nil), Records(Random(5), 600, 300)
	Check(t, db.Put(t.Context(), more...))
	model.Put(more...)
	model.Compare(t, db)
}

func TestFilesThatBoltCompactedStillWork(t *testing.T) {
	path, model := churned(t)
	for _, pageSize := range []int{4096, 16384} {
		copied := Path(t)
		from, to := Must(bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true})), Must(bbolt.Open(copied, 0o600, &bbolt.Options{PageSize: pageSize}))
		Check(t, errors.Join(bbolt.Compact(to, from, 0), from.Close(), to.Close()))
		db := Open(t, copied, nil)
		Check(t, db.Put(t.Context(), model.Records["1"].Record))
		model.Compare(t, db)
	}
}
