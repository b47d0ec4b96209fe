package store_test

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// The model keeps each record's raw observations, and gathers them only at the end.
func TestUpdatesTakeEffectInOrderWithOtherWrites(t *testing.T) {
	store.UseSmallLimits(t)
	ctx, random, db := t.Context(), Random(1), Open(t, Path(t), &narrow)
	seen, metas := map[string][]lcot.Angle{}, map[string]lcotdb.Meta{}
	operate := func(b *lcotdb.Batch) error {
		id, group := strconv.Itoa(random.IntN(300)), lcotdb.Int(random.Int64N(30))
		angles := []lcot.Angle{lcot.Angle(random.IntN(8)) / 8, lcot.Angle(random.IntN(8)) / 8}
		r := lcotdb.Record{ID: id, Measure: Must(lcot.Atoms(angles, nil)), Meta: lcotdb.Meta{"group": group}}
		switch choice := random.IntN(200); {
		case choice == 0:
			maps.DeleteFunc(metas, func(_ string, meta lcotdb.Meta) bool { return meta["group"] == group })
			maps.DeleteFunc(seen, func(id string, _ []lcot.Angle) bool { return metas[id] == nil })
			return b.DeleteWhere(query.Eq("group", group))
		case choice < 20:
			delete(seen, id)
			delete(metas, id)
			return b.Delete(id)
		case choice < 50:
			seen[id], metas[id] = angles, maps.Clone(r.Meta)
			return b.Put(r)
		case choice < 90 && seen[id] != nil:
			delete(metas[id], "group")
			metas[id]["was"] = group
			return b.SetMeta(id, lcotdb.Meta{"was": group}, "group")
		case seen[id] == nil:
			metas[id] = lcotdb.Meta{}
		}
		seen[id], metas[id]["group"] = append(seen[id], angles...), group
		return b.Append(r)
	}
	for round := range 20 {
		before := len(seen)
		summary := Must(db.Write(ctx, func(b *lcotdb.Batch) error {
			for range []int{1, 10, 900}[round%3] {
				Check(t, operate(b))
			}
			return nil
		}))
		model := NewModel(db.Space())
		for id, angles := range seen {
			model.Put(lcotdb.Record{ID: id, Measure: Must(lcot.Atoms(angles, nil)), Meta: metas[id]})
			if got := Must(db.Get(ctx, id)).Measure.Observations(); got != len(angles) {
				t.Fatalf("%s has %d observations, want %d", id, got, len(angles))
			}
		}
		model.Compare(t, db)
		if before+summary.Added-summary.Deleted != len(seen) {
			t.Fatalf("%+v does not lead from %d records to %d", summary, before, len(seen))
		}
	}
}

func TestAppendCountsEachRecordOnce(t *testing.T) {
	store.UseSmallLimits(t)
	db := Open(t, Path(t), &narrow)
	var records []lcotdb.Record
	for i := range 500 {
		records = append(records, lcotdb.Record{ID: strconv.Itoa(i), Measure: probe})
	}
	Check(t, db.Put(t.Context(), records[:200]...))
	got := Must(db.Write(t.Context(), func(b *lcotdb.Batch) error { return b.Append(slices.Repeat(records, 2)...) }))
	if want := (lcotdb.Summary{Added: 300, Updated: 200}); got != want {
		t.Fatalf("got %+v, want %+v", got, want)
	}
}

func TestAFailedUpdateChangesNothing(t *testing.T) {
	ctx, db := t.Context(), Open(t, Path(t), nil)
	a, b := lcotdb.Record{ID: "a", Measure: probe}, lcotdb.Record{ID: "b", Measure: probe}
	Check(t, db.Put(ctx, a, b))
	wantError(t, db.Append(ctx, a, lcotdb.Record{ID: "b", Measure: Must(lcot.Histogram([]float64{1, 2}))}), lcot.ErrBadMeasure, `"b": bad measure: 2 bins`)
	wantError(t, db.SetMeta(ctx, "c", nil), lcotdb.ErrNotFound, `"c"`)
	wantError(t, db.SetMeta(ctx, "a", lcotdb.Meta{"": lcotdb.Int(1)}), lcotdb.ErrBadRecord, "empty key")
	for sentinel, change := range map[error]func(lcotdb.Record) (lcotdb.Record, error){
		errors.ErrUnsupported: func(r lcotdb.Record) (lcotdb.Record, error) { return r, errors.ErrUnsupported },
		lcot.ErrBadMeasure:    func(lcotdb.Record) (lcotdb.Record, error) { return lcotdb.Record{}, nil },
	} {
		wantError(t, failure(db.Write(ctx, func(batch *lcotdb.Batch) error { return batch.Update("a", change) })), sentinel, "")
	}
	NewModel(db.Space(), a, b).Compare(t, db)
}

func TestStoredRecordsCountAsStoredAfterDeleteWhere(t *testing.T) {
	db, records := Open(t, Path(t), &narrow), Records(Random(1), 0, 3)
	Check(t, db.Put(t.Context(), records[:2]...))
	got := Must(db.Write(t.Context(), func(b *lcotdb.Batch) error {
		return errors.Join(b.Put(records[2]), b.DeleteWhere(query.Eq("n", -1)), b.Append(records[0]), b.Put(records[1]))
	}))
	if want := (lcotdb.Summary{Added: 1, Replaced: 1, Updated: 1}); got != want {
		t.Fatalf("got %+v, want %+v", got, want)
	}
}

func TestAnUpdateCanSetTheFirstKeyOfARecord(t *testing.T) {
	ctx, db := t.Context(), Open(t, Path(t), &narrow)
	Check(t, db.Put(ctx, lcotdb.Record{ID: "stored", Measure: probe}))
	for _, id := range []string{"stored", "new"} {
		Must(db.Write(ctx, func(b *lcotdb.Batch) error {
			return b.Update(id, func(r lcotdb.Record) (lcotdb.Record, error) {
				r.Measure, r.Meta["seen"] = probe, lcotdb.Bool(true)
				return r, nil
			})
		}))
		if got := Must(db.Get(ctx, id)).Meta; !maps.Equal(got, lcotdb.Meta{"seen": lcotdb.Bool(true)}) {
			t.Errorf("%s has the metadata %v", id, got)
		}
	}
}
