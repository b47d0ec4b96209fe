package store_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// patient waits for as long as a busy machine may need.
var patient = lcotdb.Options{Settings: narrow.Settings, LockTimeout: time.Minute}

// onEachPlatform runs a test as on 64-bit Unix, and with the limits of the others.
func onEachPlatform(t *testing.T, test func(t *testing.T)) {
	store.UseSmallLimits(t)
	t.Run("usual", test)
	t.Run("cramped", func(t *testing.T) {
		store.ForgetMapReserve(t)
		store.RenameOnlyClosedFiles(t)
		test(t)
	})
}

func searchGeneration(ctx context.Context, db *lcotdb.DB, options ...query.Option) (int, error) {
	hits, err := db.NearestBatch(ctx, []lcot.Measure{probe, probe}, lcotdb.All, options...)
	if err != nil {
		return 0, err
	}
	var metas []lcotdb.Meta
	for _, hit := range hits[0] {
		metas = append(metas, hit.Meta)
	}
	if len(hits[0]) != len(hits[1]) {
		return 0, errors.New("the queries of a batch saw different snapshots")
	}
	return whichGeneration(metas)
}

func backUpGeneration(ctx context.Context, db *lcotdb.DB, path string) (int, error) {
	if err := db.Backup(ctx, path); err != nil {
		return 0, err
	}
	defer os.Remove(path)
	backup, err := lcotdb.Open(path, &readOnly)
	if err != nil {
		return 0, err
	}
	defer backup.Close()
	number, err := iterateGeneration(ctx, backup)
	return number, errors.Join(err, backup.Check(ctx))
}

func TestReadersSeeWholeCommitsBesideAWriter(t *testing.T) {
	onEachPlatform(t, func(t *testing.T) {
		ctx, path := t.Context(), Path(t)
		db := Open(t, path, &patient)
		var committed atomic.Int64
		all := query.Where(query.Func(func(string, lcotdb.Meta) bool { return true }))
		reads := slices.Repeat([]func() (int, error){
			func() (int, error) { return iterateGeneration(ctx, db) },
			func() (int, error) { return searchGeneration(ctx, db) },
			func() (int, error) { return searchGeneration(ctx, db, all) },
			func() (int, error) { return searchGeneration(ctx, db, query.Where(query.Gt("generation", 0))) },
		}, 16)
		reads = append(reads,
			func() (int, error) { return backUpGeneration(ctx, db, filepath.Join(filepath.Dir(path), "backup")) },
			func() (int, error) { return int(committed.Load()), db.Check(ctx) })

		// Each reader reads twice for each write.
		const writes = 10
		turns := make([]chan struct{}, len(reads))
		var readers sync.WaitGroup
		defer readers.Wait()
		for i, read := range reads {
			turns[i] = make(chan struct{}, 2*writes)
			defer close(turns[i])
			readers.Go(func() {
				for range turns[i] {
					time.Sleep(time.Duration(i) * 200 * time.Microsecond)
					least := int(committed.Load())
					if seen, err := read(); err != nil || seen < least {
						t.Errorf("reader %d saw generation %d after %d was committed: %v", i, seen, least, err)
					}
				}
			})
		}
		for number := 1; number <= writes; number++ {
			for _, turn := range slices.Concat(turns, turns) {
				turn <- struct{}{}
			}
			Check(t, writeGeneration(ctx, db, number))
			committed.Store(int64(number))
			if seen := Must(searchGeneration(ctx, db)); seen != number {
				t.Fatalf("the search after write %d saw %d", number, seen)
			}
			if number%3 == 0 {
				Check(t, db.Compact(ctx))
			}
		}
	})
}

func TestLoopKeepsItsSnapshotWhileItWrites(t *testing.T) {
	store.UseSmallLimits(t)
	path, model := filled(t, 300)
	ctx, db := t.Context(), Open(t, path, &lcotdb.Options{LockTimeout: time.Millisecond})
	seen := 0
	for record, err := range db.Records(ctx) {
		Check(t, err)
		if !SameRecord(record, model.Records[record.ID].Record) {
			t.Fatalf("the loop saw %+v", record)
		}
		if seen++; seen%30 == 0 {
			Check(t, db.Put(ctx, Records(Random(uint64(seen)), 0, 400)...))
		}
		if seen == 200 {
			if err := db.Compact(ctx); !errors.Is(err, lcotdb.ErrLocked) { // as on Windows
				Check(t, err)
			}
		}
	}
	if seen != 300 {
		t.Fatalf("the loop saw %d records of 300", seen)
	}
	NewModel(db.Space(), Records(Random(300), 0, 400)...).Compare(t, db)
}

func TestGrowingTheMapInsideALoopFailsCleanly(t *testing.T) {
	store.UseSmallLimits(t)
	store.ForgetMapReserve(t)
	path, model := filled(t, 10)
	ctx, db := t.Context(), Open(t, path, &lcotdb.Options{LockTimeout: 20 * time.Millisecond})
	more := Records(Random(2), 10, 3000)
	for _, err := range db.Records(ctx) {
		Check(t, err)
		wantError(t, db.Put(ctx, more...), lcotdb.ErrLocked, "write after the loop")
		break
	}
	model.Compare(t, db)
	Check(t, db.Put(ctx, more...))
	model.Put(more...)
	model.Compare(t, db)
}

// A large reference once lay beside the manifest, where each write copied it.
func TestSmallWritesLeaveLargeSettingsAlone(t *testing.T) {
	store.ForgetMapReserve(t)
	weights := make([]float64, 1<<16)
	for i := range weights {
		weights[i] = 1 + float64(i%3)/3
	}
	db := Open(t, Path(t), &lcotdb.Options{Settings: lcotdb.Settings{Config: lcot.Config{Reference: Must(lcot.Histogram(weights))}}})
	before := Must(db.Info()).Bytes
	for _, record := range Records(Random(1), 0, 3) {
		Check(t, db.Put(t.Context(), record))
	}
	if after := Must(db.Info()).Bytes; after > before*3/2 {
		t.Fatalf("three records took the file from %d bytes to %d", before, after)
	}
}

func TestCallbacksMayReadTheDatabase(t *testing.T) {
	onEachPlatform(t, func(t *testing.T) {
		path, _ := filled(t, 200)
		ctx, db := t.Context(), Open(t, path, &patient)
		low := query.Func(func(id string, _ lcotdb.Meta) bool {
			record, err := db.Get(ctx, id)
			return err == nil && record.Meta["n"].Compare(lcotdb.Int(50)) < 0
		})
		var writer sync.WaitGroup
		writer.Go(func() { _ = db.Put(ctx, Records(Random(2), 200, 2000)...) }) // the count below tells
		for range 20 {
			if hits := Must(db.Nearest(ctx, probe, 60, query.Where(low))); len(hits) != 50 {
				t.Errorf("the filter passed %d records, want 50", len(hits))
			}
		}
		writer.Wait()
		summary := Must(db.Write(ctx, func(b *lcotdb.Batch) error {
			Check(t, b.Put(Records(Random(3), 2200, 2000)...))
			wantError(t, failure(db.Get(ctx, "2200")), lcotdb.ErrNotFound, "2200")
			return b.DeleteWhere(low)
		}))
		if records := Must(db.Info()).Records; summary.Deleted != 50 || records != 4150 {
			t.Fatalf("%d were deleted and %d remain, want 50 and 4150", summary.Deleted, records)
		}
	})
}

func TestCloseDuringEveryCall(t *testing.T) {
	onEachPlatform(t, func(t *testing.T) {
		path, _ := filled(t, 500)
		for round := range 6 {
			db := Open(t, path, &patient)
			var callers sync.WaitGroup
			for name, call := range everyCall(t, db) {
				callers.Go(func() {
					err := call(t.Context())
					for ; err == nil; err = call(t.Context()) {
						time.Sleep(time.Millisecond)
					}
					if !errors.Is(err, lcotdb.ErrClosed) {
						t.Errorf("%s: got %v, want ErrClosed", name, err)
					}
				})
			}
			time.Sleep(time.Duration(round*round) * 3 * time.Millisecond)
			Check(t, db.Close())
			callers.Wait()
			wantError(t, failure(db.Info()), lcotdb.ErrClosed, "closed")
			wantFiles(t, path, "test.db")

			db = Open(t, path, &lcotdb.Options{LockTimeout: -1})
			Check(t, db.Check(t.Context()))
			if records := Must(db.Info()).Records; records%400 < 98 || records%400 > 100 {
				t.Fatalf("%d records are no number of whole writes", records)
			}
			Check(t, db.Close())
		}
	})
}

func TestCloseInsideALoopEndsIt(t *testing.T) {
	path, model := filled(t, 10)
	db := Open(t, path, nil)
	var errs []error
	for _, err := range db.Records(t.Context()) {
		errs = append(errs, err)
		Check(t, db.Close())
	}
	if !slices.Equal(errs, []error{nil, lcotdb.ErrClosed}) {
		t.Fatalf("the loop gave %v", errs)
	}
	model.Compare(t, Open(t, path, &lcotdb.Options{LockTimeout: -1}))
}

func TestPanicsInCallbacksReachTheCallerAndHarmNothing(t *testing.T) {
	onEachPlatform(t, func(t *testing.T) {
		path, model := filled(t, 200)
		ctx, db := t.Context(), Open(t, path, nil)
		explode := query.Func(func(string, lcotdb.Meta) bool { panic("the caller's") })
		more := Records(Random(2), 100, 2000)
		for name, call := range map[string]func(){
			"Nearest":      func() { _, _ = db.Nearest(ctx, probe, 5, query.Where(explode)) },
			"NearestBatch": func() { _, _ = db.NearestBatch(ctx, []lcot.Measure{probe, probe}, 5, query.Where(explode)) },
			"DeleteWhere":  func() { _, _ = db.DeleteWhere(ctx, explode) },
			"Write": func() {
				_, _ = db.Write(ctx, func(b *lcotdb.Batch) error { _ = b.Put(more...); panic("the caller's") })
			},
			"filter": func() { db.Records(ctx, explode)(func(lcotdb.Record, error) bool { return true }) },
			"loop":   func() { db.Records(ctx)(func(lcotdb.Record, error) bool { panic("the caller's") }) },
		} {
			func() {
				defer func() {
					if cause := recover(); cause != "the caller's" {
						t.Errorf("%s: recovered %v", name, cause)
					}
				}()
				call()
			}()
			model.Compare(t, db)
			SameHits(t, Must(db.Nearest(ctx, probe, 5)), model.Scan(Search{Measure: probe, K: 5}))
		}
		Check(t, db.Put(ctx, more...))
		Check(t, db.Close())
		Open(t, path, &lcotdb.Options{LockTimeout: -1}) // so no snapshot was left open
	})
}

// A fuse is a context that ends after it was consulted some number of times.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

func TestCancellingAtAnyPointChangesNothing(t *testing.T) {
	store.UseSmallLimits(t)
	for name := range everyCall(t, nil) {
		t.Run(name, func(t *testing.T) {
			path, model := filled(t, 400)
			db := Open(t, path, nil)
			call := everyCall(t, db)[name]
			for steps := int64(0); ; steps += 1 + steps/3 {
				ctx := new(fuse)
				ctx.Context, ctx.cancel = context.WithCancel(t.Context())
				if ctx.left.Store(steps); steps == 0 {
					ctx.cancel()
				}
				err := call(ctx)
				if err == nil && steps > 0 {
					return
				}
				wantError(t, err, context.Canceled, "")
				if errors.Is(err, lcotdb.ErrCorrupt) {
					t.Fatalf("cancelling is no damage: %v", err)
				}
				model.Compare(t, db)
				wantFiles(t, path, "test.db")
			}
		})
	}
}

func TestWaitingForAWriteEndsWithTheContext(t *testing.T) {
	db := Open(t, Path(t), nil)
	var kept *lcotdb.Batch
	Must(db.Write(t.Context(), func(b *lcotdb.Batch) error {
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		wantError(t, db.Put(ctx, generation(1)...), context.DeadlineExceeded, "")
		kept = b
		return nil
	}))
	if err := kept.Put(generation(1)...); err == nil {
		t.Fatal("a batch took records after its write had ended")
	}
}
