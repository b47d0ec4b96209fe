//go:build unix

package store_test

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/store"
)

var kills = flag.Int("kills", 20, "how many processes to kill")

// step returns the puts and deletions of a history's write number n, which
// leaves its number in the record "step". Writes of a few records mostly merge
// segments, and those of thousands mostly stage parts.
func step(role string, n int) (puts []lcotdb.Record, deletions []string) {
	random := Random(uint64(n))
	size := 1 + random.IntN(150)
	if role == "ingest" {
		size *= 12
	}
	puts = append(Records(random, random.IntN(1500), size), lcotdb.Record{ID: "step", Measure: probe, Meta: lcotdb.Meta{"n": lcotdb.Int(int64(n))}})
	for range 20 {
		deletions = append(deletions, strconv.Itoa(random.IntN(1500)))
	}
	return puts, deletions
}

func lastStep(t *testing.T, db *lcotdb.DB) int {
	record, err := db.Get(t.Context(), "step")
	if !errors.Is(err, lcotdb.ErrNotFound) {
		Check(t, err)
	}
	n, _ := record.Meta["n"].Int()
	return int(n)
}

func workUntilKilled(t *testing.T, role, path string) {
	go func() { waitForParent(); os.Exit(1) }()
	for tell("ready"); role == "create"; tell(0) {
		Check(t, Open(t, path, &narrow).Close())
		Check(t, os.Remove(path))
	}
	db := Open(t, path, nil)
	for n := lastStep(t, db) + 1; ; n++ {
		puts, deletions := step(role, n)
		Must(db.Write(t.Context(), func(b *lcotdb.Batch) error { return errors.Join(b.Put(puts...), b.Delete(deletions...)) }))
		tell(n)
		switch role {
		case "compact":
			Check(t, db.Compact(t.Context()))
		case "backup":
			Check(t, db.Backup(t.Context(), path+".backup"))
			Check(t, os.Remove(path+".backup"))
		}
	}
}

func TestKillingLosesNoAcknowledgedWrite(t *testing.T) {
	store.UseSmallLimits(t)
	if role, path, ok := asChild(); ok {
		workUntilKilled(t, role, path)
	}
	for seed, role := range []string{"create", "ingest", "merge", "compact", "backup"} {
		t.Run(role, func(t *testing.T) {
			c := crashes{T: t, role: role, path: Path(t)}
			db := Open(t, c.path, &narrow)
			c.model = NewModel(db.Space())
			Check(t, db.Close())
			random := Random(uint64(seed))
			for range scaled(max(*kills/5, 1)) {
				worker := startChild(t, role, c.path)
				worker.expect("ready")
				// The time of one write sets the delay, so that a slow machine gets as far.
				start, first := time.Now(), Must(strconv.Atoi(worker.next()))
				time.Sleep(time.Duration(3 * random.Float64() * float64(time.Since(start))))
				acknowledged, _ := strconv.Atoi(worker.kill()) // or 0, if it told no more
				c.inspect(max(first, acknowledged))
			}
			t.Logf("%d writes; %d kills left staged parts, and %d temporary files", c.steps, c.leftParts, c.leftFiles)
		})
	}
}

// crashes follows one database through a run of kills.
type crashes struct {
	*testing.T
	role, path                  string
	model                       *Model
	steps, leftParts, leftFiles int
}

func (c *crashes) inspect(acknowledged int) {
	c.leftFiles += min(1, len(Must(filepath.Glob(filepath.Join(filepath.Dir(c.path), ".*")))))
	if db, err := lcotdb.Open(c.path, &readOnly); c.role != "create" || !errors.Is(err, fs.ErrNotExist) {
		Check(c, err)
		found := lastStep(c.T, db)
		if found != acknowledged && found != acknowledged+1 {
			c.Fatalf("write %d was acknowledged, and the file holds %d", acknowledged, found)
		}
		for c.steps < found {
			c.steps++
			puts, deletions := step(c.role, c.steps)
			c.model.Put(puts...)
			for _, id := range deletions {
				delete(c.model.Records, id)
			}
		}
		c.model.Compare(c, db)
		Check(c, db.Close())
		c.leftParts += min(1, Must(store.Unpublished(c.path)))
	}

	db := Open(c, c.path, &narrow)
	if backup := c.path + ".backup"; c.role == "backup" {
		if err := db.Backup(c.Context(), backup); !errors.Is(err, fs.ErrExist) {
			Check(c, err)
		}
		copied := Open(c, backup, nil)
		c.model.Compare(c, copied)
		Check(c, errors.Join(copied.Close(), os.Remove(backup)))
	}
	Check(c, db.Close())
	if left := Must(store.Unpublished(c.path)); left > 0 {
		c.Fatalf("%d staged parts remain", left)
	}
	wantFiles(c, c.path, "test.db")
}

// withFileLimit runs write while no file can be written past size.
func withFileLimit(t *testing.T, size int64, write func() error) error {
	var usual syscall.Rlimit
	Check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	limit := usual
	setLimit(&limit.Cur, size)
	Check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	defer func() { Check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)) }()
	return write()
}

func setLimit[T int64 | uint64](limit *T, size int64) { *limit = T(size) }

// fillDisk tries write with more and more room, and calls unharmed after each failure.
func fillDisk(t *testing.T, write func() error, unharmed func()) {
	for size, failures := int64(0), 0; ; size, failures = size+1500+size/int64(1+scaled(6)), failures+1 {
		err := withFileLimit(t, size, write)
		if err == nil && failures > 3 {
			return
		}
		if err == nil || errors.Is(err, lcotdb.ErrCorrupt) {
			t.Fatalf("with room for %d bytes: got %v", size, err)
		}
		wantError(t, err, err, "if the disk is full, make room")
		unharmed()
	}
}

func TestAFullDiskLosesNothing(t *testing.T) {
	if _, _, ok := asChild(); !ok {
		startChild(t, "", "").finish() // as the limit is the whole process's
		return
	}
	onEachPlatform(t, func(t *testing.T) {
		ctx, path := t.Context(), Path(t)
		var db *lcotdb.DB
		fillDisk(t, func() (err error) { db, err = lcotdb.Open(path, &narrow); return err }, func() { wantFiles(t, path) })
		model := NewModel(db.Space())
		unharmed := func() { model.Compare(t, db); wantFiles(t, path, "test.db") }

		// One record; a merge; a write that is staged and replaces records; a merge again.
		for seed, count := range []int{1, 150, 1300, 100} {
			records := Records(Random(uint64(seed)), 100*seed, count)
			fillDisk(t, func() error { return db.Put(ctx, records...) }, unharmed)
			model.Put(records...)
		}
		fillDisk(t, func() error { return failure(db.Delete(ctx, "200")) }, unharmed)
		delete(model.Records, "200")
		fillDisk(t, func() error { return db.Compact(ctx) }, unharmed)
		fillDisk(t, func() error { return db.Backup(ctx, path+".backup") }, unharmed)

		Check(t, db.Put(ctx, model.Records["201"].Record))
		Check(t, withFileLimit(t, 0, db.Close))
		model.Compare(t, Open(t, path, nil))
		model.Compare(t, Open(t, path+".backup", nil))
	})
}

// needFaultAddresses skips a test under an emulator that gives a fault no
// address, so that Go takes it for a nil pointer.
func needFaultAddresses(t *testing.T) {
	empty := Must(os.Create(Path(t)))
	defer empty.Close()
	page := Must(syscall.Mmap(int(empty.Fd()), 0, pageBytes, syscall.PROT_READ, syscall.MAP_SHARED))
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		_, located := recover().(interface{ Addr() uintptr })
		if Check(t, syscall.Munmap(page)); !located {
			t.Skip("faults have no address here")
		}
	}()
	t.Log(int(page[0]) + 1)
}

func TestAFileThatChangesWhileOpenIsAnError(t *testing.T) {
	needFaultAddresses(t)
	store.UseSmallLimits(t)
	soundPath, _ := churned(t)
	sound := inUse(Must(os.ReadFile(soundPath)))
	other, _ := filled(t, 1500)
	for name, change := range map[string]func(path string) error{
		"emptied":         func(path string) error { return os.Truncate(path, 0) },
		"one meta page":   func(path string) error { return os.Truncate(path, pageBytes) },
		"meta pages only": func(path string) error { return os.Truncate(path, 2*pageBytes) },
		"cut short":       func(path string) error { return os.Truncate(path, 12*pageBytes+100) },
		"overwritten":     func(path string) error { return os.WriteFile(path, Must(os.ReadFile(other)), 0) },
		"zeroed": func(path string) error {
			return errors.Join(os.Truncate(path, 2*pageBytes), os.Truncate(path, int64(len(sound))))
		},
	} {
		for _, warm := range []bool{false, true} {
			t.Run(name+"/warm="+strconv.FormatBool(warm), func(t *testing.T) {
				path := Path(t)
				Check(t, os.WriteFile(path, sound, 0o600))
				db := Open(t, path, nil)
				if warm {
					answers(t.Context(), db)
				}
				Check(t, change(path))
				changed := Must(os.ReadFile(path))
				for name, call := range everyCall(t, db) {
					// A read of what was looked up before sees what is there, as with any damage.
					if err := call(t.Context()); !errors.Is(err, lcotdb.ErrCorrupt) && (!warm || name == "Check" || name == "Put") {
						t.Errorf("%s: got %v, want ErrCorrupt", name, err)
					}
				}
				Check(t, db.Close())
				wantBytes(t, path, changed)
			})
		}
	}
}

func TestSearchingAFileThatWasCutShortIsAnError(t *testing.T) {
	needFaultAddresses(t)
	path, _ := filled(t, 500)
	db := Open(t, path, &readOnly)
	answers(t.Context(), db)
	Check(t, os.Truncate(path, 0))
	_, errs := answers(t.Context(), db)
	for _, err := range errs {
		wantError(t, err, lcotdb.ErrCorrupt, "while it was open")
	}
}
