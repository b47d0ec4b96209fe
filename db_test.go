package lcotdb_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

func TestSettingsAreKeptAndCompared(t *testing.T) {
	path, reference := Path(t), Must(lcot.Histogram([]float64{1, 2}))
	created := lcotdb.Settings{Config: lcot.Config{Dims: 32, Reference: reference}, Unit: lcot.Hours, Feature: "mine"}
	db := Open(t, path, &lcotdb.Options{Settings: created})
	Check(t, db.Close())
	for _, same := range []lcotdb.Settings{{}, created, {Unit: lcot.Radians}} {
		again := Open(t, path, &lcotdb.Options{Settings: same})
		s := again.Settings()
		if s.Dims != 32 || s.Cells != 1 || !s.Reference.Equal(reference) || s.Unit != lcot.Hours || s.Feature != "mine" {
			t.Errorf("opened with %+v, the settings are %+v", same, s)
		}
		if !db.Created() || again.Created() {
			t.Error("only the first Open created the file")
		}
		Check(t, again.Close())
	}
	for _, other := range []lcotdb.Settings{
		{Config: lcot.Config{Dims: 64}}, {Config: lcot.Config{Axial: true}}, {Config: lcot.Config{Cells: 2}}, {Feature: "other"},
		{Config: lcot.Config{Reference: Must(lcot.Histogram([]float64{2, 1}))}},
		{Config: lcot.Config{Reference: Must(lcot.Histogram([]float64{1, 1}))}},
	} {
		if _, err := lcotdb.Open(path, &lcotdb.Options{Settings: other}); !errors.Is(err, lcotdb.ErrSettings) {
			t.Errorf("opening with %+v gave %v", other, err)
		}
	}
}

func TestFailedOpenCreatesNothing(t *testing.T) {
	for _, c := range []struct {
		options lcotdb.Options
		want    error
	}{
		{lcotdb.Options{ReadOnly: true}, fs.ErrNotExist},
		{lcotdb.Options{MustExist: true}, fs.ErrNotExist},
		{lcotdb.Options{Settings: lcotdb.Settings{Config: lcot.Config{Dims: 5000}}}, lcotdb.ErrSettings},
		{lcotdb.Options{Settings: lcotdb.Settings{Unit: -1}}, lcotdb.ErrSettings},
	} {
		folder := t.TempDir()
		if _, err := lcotdb.Open(folder+"/a.db", &c.options); !errors.Is(err, c.want) || strings.Count(err.Error(), "a.db") != 1 {
			t.Errorf("%+v gave %v", c.options, err)
		}
		if files := Must(os.ReadDir(folder)); len(files) > 0 {
			t.Errorf("%+v left %v", c.options, files)
		}
	}
}

func TestBatchAppliesInOrderAndCounts(t *testing.T) {
	db, ctx := Open(t, Path(t), nil), t.Context()
	record := func(id string, degrees float64) lcotdb.Record {
		return lcotdb.Record{ID: id, Measure: direction(degrees), Meta: lcotdb.Meta{"degrees": lcotdb.Float(degrees)}}
	}
	Check(t, db.Put(ctx, record("kept", 1), record("replaced", 2), record("deleted", 3), record("filtered", 300)))
	var escaped *lcotdb.Batch
	summary := Must(db.Write(ctx, func(b *lcotdb.Batch) error {
		escaped = b
		if err := b.Put(record("refused too", 9), lcotdb.Record{ID: "no measure"}); !errors.Is(err, lcot.ErrBadMeasure) {
			t.Errorf("a record without a measure gave %v", err)
		}
		reused := record("twice", 4)
		Check(t, b.Put(reused, record("replaced", 5), record("twice", 6), record("copied", 7)))
		reused.ID = "reused"
		Check(t, b.Put(reused))
		reused.Meta["degrees"] = lcotdb.Int(999)
		return errors.Join(b.Delete("deleted", "absent", "copied"), b.DeleteWhere(query.Gt("degrees", 100)), b.Put(record("late", 200)))
	}))
	if want := (lcotdb.Summary{Added: 3, Replaced: 1, Deleted: 2, Repeated: 1, RepeatedID: "twice"}); summary != want {
		t.Errorf("got %+v, want %+v", summary, want)
	}
	if escaped.Put(record("too late", 0)) == nil {
		t.Error("a batch worked after its write")
	}
	NewModel(db.Space(), record("kept", 1), record("replaced", 5), record("twice", 6), record("reused", 4), record("late", 200)).Compare(t, db)
}

func TestSegmentsStayFew(t *testing.T) {
	db, random := Open(t, Path(t), nil), Random(1)
	for i := range 300 {
		Check(t, db.Put(t.Context(), Records(random, 3*i, 3)...))
		if segments := Must(db.Info()).Segments; segments > 5 {
			t.Fatalf("%d segments after %d writes", segments, i+1)
		}
	}
}

func TestLibraryLinksNothingOfTheCLI(t *testing.T) {
	NeedProcesses(t)
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", ".").Output()
	if err != nil {
		t.Skipf("cannot run go list: %v", err)
	}
	allowed := []string{
		"github.com/lcotdb/lcotdb", "go.etcd.io/bbolt", "gonum.org/v1/gonum", "golang.org/x/sys",
		"github.com/vmihailenco/msgpack/v5", "github.com/vmihailenco/tagparser/v2",
	}
	for module := range strings.FieldsSeq(string(out)) {
		if !slices.Contains(allowed, module) {
			t.Errorf("the library links %s", module)
		}
	}
}

// Wide vectors make a tree of several pieces from few records.
func TestTreeInSeveralPieces(t *testing.T) {
	random, ctx := Random(2), t.Context()
	records := Records(random, 0, 2100)
	db := Open(t, Path(t), &lcotdb.Options{Settings: lcotdb.Settings{Config: lcot.Config{Dims: lcot.MaxDims}}})
	Check(t, db.Put(ctx, records...))
	model := NewModel(db.Space(), records...)
	for range 2 {
		s := Search{Measure: Measure(random), K: 1500}
		SameHits(t, Must(db.Nearest(ctx, s.Measure, s.K)), model.Scan(s))
		Check(t, db.Compact(ctx))
	}
	model.Compare(t, db)
}

// So many records fill several of a write's pages, and need its radix sort.
func TestLargeBatchWithAwkwardIDs(t *testing.T) {
	records := Records(Random(3), 0, 70_000)
	for i := range records {
		n := i % 60_000 // the last ones repeat
		records[i].ID = fmt.Sprintf("same start/%d/a long middle/%d%s", n%50, n/150, strings.Repeat("\x00", n/50%3))
	}
	db := Open(t, Path(t), nil)
	if s := Must(db.Write(t.Context(), func(b *lcotdb.Batch) error { return b.Put(records...) })); s.Added != 60_000 || s.Repeated != 10_000 {
		t.Errorf("got %+v", s)
	}
	NewModel(db.Space(), records...).Compare(t, db)
}
