package lcotdb_test

import (
	"errors"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

func TestASnapshotSeesNoLaterWrite(t *testing.T) {
	ctx, db, records := t.Context(), Open(t, Path(t), nil), Records(Random(1), 0, 600)
	Check(t, db.Put(ctx, records...))
	model, snapshot := NewModel(db.Space(), records...), Must(db.Snapshot())
	Must(db.DeleteWhere(ctx, query.Lt("n", 400)))
	Check(t, db.Put(ctx, Records(Random(2), 400, 300)...))
	Check(t, db.Compact(ctx))

	m := records[7].Measure
	want := model.Scan(Search{Measure: m, K: 20})
	SameHits(t, Must(snapshot.Nearest(ctx, m, 20)), want)
	SameHits(t, Must(snapshot.NearestBatch(ctx, []lcot.Measure{m, m}, 20))[1], want)
	SameHits(t, Must(snapshot.Within(ctx, m, want[19].Distance))[:20], want)
	SameHits(t, Must(snapshot.NearestTo(ctx, "7", 5)), model.Scan(Search{Measure: m, K: 5, Keep: func(r lcotdb.Record) bool { return r.ID != "7" }}))
	for _, hit := range want {
		if got := Must(snapshot.Get(ctx, hit.ID)); !SameRecord(got, model.Records[hit.ID].Record) {
			t.Fatalf("got %+v", got)
		}
	}

	// A loop that is under way outlasts Close, and later calls are refused.
	count := 0
	for _, err := range snapshot.Records(ctx) {
		Check(t, errors.Join(err, snapshot.Close()))
		count++
	}
	if _, err := snapshot.Get(ctx, "7"); count != len(records) || !errors.Is(err, lcotdb.ErrClosed) {
		t.Fatalf("the loop gave %d records, and Get then gave %v", count, err)
	}
}

func TestASnapshotEndsWithItsDB(t *testing.T) {
	path := Path(t)
	db := Open(t, path, nil)
	snapshot := Must(db.Snapshot())
	Check(t, db.Close())
	if _, err := snapshot.Nearest(t.Context(), direction(0), 1); !errors.Is(err, lcotdb.ErrClosed) {
		t.Fatalf("got %v", err)
	}
	Check(t, snapshot.Close())
	Open(t, path, &lcotdb.Options{LockTimeout: -1})
}
