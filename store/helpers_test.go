package store_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

var (
	narrow   = lcotdb.Options{Settings: lcotdb.Settings{Config: lcot.Config{Dims: 16}}}
	readOnly = lcotdb.Options{ReadOnly: true}
	probe    = Must(lcot.Histogram([]float64{1, 4, 2, 0}))
)

// scaled returns a count of trials, or a tenth of it with -short.
func scaled(count int) int {
	if testing.Short() {
		return max(count/10, 1)
	}
	return count
}

// filled makes a closed database of count records, and returns it with its model.
func filled(tb testing.TB, count int) (string, *Model) {
	tb.Helper()
	path, records := Path(tb), Records(Random(1), 0, count)
	db := Open(tb, path, &narrow)
	Check(tb, db.Put(tb.Context(), records...))
	Check(tb, db.Close())
	return path, NewModel(db.Space(), records...)
}

// churned is filled with every kind of part: two segments, several record blocks under
// small limits, a dead part and recently dead rows.
func churned(tb testing.TB) (string, *Model) {
	tb.Helper()
	path, model := filled(tb, 700)
	db := Open(tb, path, nil)
	var ids []string
	for i := range 140 {
		ids = append(ids, strconv.Itoa(5*i))
		delete(model.Records, ids[i])
	}
	Must(db.Delete(tb.Context(), ids...))
	records := Records(Random(2), 691, 20)
	Check(tb, db.Put(tb.Context(), records...))
	model.Put(records...)
	if segments := Must(db.Info()).Segments; segments != 2 {
		tb.Fatalf("there are %d segments, want 2", segments)
	}
	Check(tb, db.Close())
	return path, model
}

// wantError fails the test unless err wraps sentinel and says words.
func wantError(tb testing.TB, err, sentinel error, words string) {
	tb.Helper()
	if !errors.Is(err, sentinel) || !strings.Contains(err.Error(), words) {
		tb.Fatalf("got %v, want %q with the words %q", err, sentinel, words)
	}
}

// wantFiles fails the test unless the folder of path holds just these names.
func wantFiles(tb testing.TB, path string, want ...string) {
	tb.Helper()
	var got []string
	for _, entry := range Must(os.ReadDir(filepath.Dir(path))) {
		got = append(got, entry.Name())
	}
	if !slices.Equal(got, want) {
		tb.Fatalf("the folder holds %q, want %q", got, want)
	}
}

func wantBytes(tb testing.TB, path string, want []byte) {
	tb.Helper()
	if !bytes.Equal(Must(os.ReadFile(path)), want) {
		tb.Fatal("the file was written to")
	}
}

// editFile changes a file's bytes in place.
func editFile(tb testing.TB, path string, edit func(data []byte)) {
	tb.Helper()
	data := Must(os.ReadFile(path))
	edit(data)
	handle := Must(os.OpenFile(path, os.O_WRONLY, 0))
	Must(handle.Write(data))
	Check(tb, handle.Close())
}

func failure[T any](_ T, err error) error { return err }

// A generation is a batch that replaces the one before as a whole, so that any
// mixture shows. Its records follow from its number. Generation 0 has none.
func generation(number int) []lcotdb.Record {
	records := Records(Random(uint64(number)), number%7, generationSize(number))
	for _, r := range records {
		r.Meta["generation"] = lcotdb.Int(int64(number))
	}
	return records
}

func generationSize(number int) int {
	if number == 0 {
		return 0
	}
	return []int{40, 3, 1500, 1, 200, 12, 2, 600}[number%8]
}

func writeGeneration(ctx context.Context, db *lcotdb.DB, number int) error {
	return failure(db.Write(ctx, func(b *lcotdb.Batch) error {
		return errors.Join(b.Put(generation(number)...), b.DeleteWhere(query.Lt("generation", number)))
	}))
}

// whichGeneration returns the number of the one whole generation that metas come from.
func whichGeneration(metas []lcotdb.Meta) (int, error) {
	var number int64
	for i, meta := range metas {
		if i > 0 && meta["generation"] != lcotdb.Int(number) {
			return 0, fmt.Errorf("generations %d and %v are mixed", number, meta["generation"])
		}
		number, _ = meta["generation"].Int()
	}
	if want := generationSize(int(number)); len(metas) != want {
		return 0, fmt.Errorf("generation %d has %d records of %d", number, len(metas), want)
	}
	return int(number), nil
}

func iterateGeneration(ctx context.Context, db *lcotdb.DB) (int, error) {
	var metas []lcotdb.Meta
	for record, err := range db.Records(ctx) {
		if err != nil {
			return 0, err
		}
		metas = append(metas, record.Meta)
	}
	return whichGeneration(metas)
}

// everyCall returns each of a DB's methods that can fail, by name.
func everyCall(tb testing.TB, db *lcotdb.DB) map[string]func(context.Context) error {
	folder, all := tb.TempDir(), query.Func(func(string, lcotdb.Meta) bool { return true })
	var backups atomic.Int64
	return map[string]func(context.Context) error{
		"Get":          func(ctx context.Context) error { return failure(db.Get(ctx, "1")) },
		"Nearest":      func(ctx context.Context) error { return failure(db.Nearest(ctx, probe, 5, query.Exact())) },
		"NearestTo":    func(ctx context.Context) error { return failure(db.NearestTo(ctx, "1", 5)) },
		"Within":       func(ctx context.Context) error { return failure(db.Within(ctx, probe, lcot.Turn, query.Where(all))) },
		"NearestBatch": func(ctx context.Context) error { return failure(db.NearestBatch(ctx, []lcot.Measure{probe, probe}, 5)) },
		"Records": func(ctx context.Context) (err error) {
			for _, err = range db.Records(ctx) { //nolint:revive // the last error is the result
			}
			return err
		},
		"Put":         func(ctx context.Context) error { return db.Put(ctx, Records(Random(3), 5000, 400)...) },
		"Delete":      func(ctx context.Context) error { return failure(db.Delete(ctx, "2")) },
		"DeleteWhere": func(ctx context.Context) error { return failure(db.DeleteWhere(ctx, query.Eq("n", 3))) },
		"Check":       db.Check,
		"Repair":      func(ctx context.Context) error { return failure(db.Repair(ctx)) },
		"Compact":     db.Compact,
		"Backup": func(ctx context.Context) error {
			return db.Backup(ctx, filepath.Join(folder, fmt.Sprint(backups.Add(1))))
		},
	}
}
