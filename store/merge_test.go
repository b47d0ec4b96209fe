package store_test

import (
	"errors"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

func TestHeavySegmentsDoNotStopOthersMerging(t *testing.T) {
	store.UseSmallLimits(t)
	db, random := Open(t, Path(t), nil), Random(1)
	bins := make([]float64, 150_000)
	for i := range bins {
		bins[i] = random.Float64()
	}
	Check(t, db.Put(t.Context(), lcotdb.Record{ID: "heavy", Measure: Must(lcot.Histogram(bins))}))
	for i := range 40 {
		Check(t, db.Put(t.Context(), Records(random, 5*i, 5)...))
	}
	if segments := Must(db.Info()).Segments; segments > 4 {
		t.Errorf("%d segments piled up", segments)
	}
}

func TestManyFilteredDeletionsInOneBatch(t *testing.T) {
	db, records := Open(t, Path(t), nil), Records(Random(2), 0, 120)
	model := NewModel(db.Space(), records...)
	Must(db.Write(t.Context(), func(b *lcotdb.Batch) error {
		for i, r := range records {
			Check(t, b.Put(r))
			if i%3 == 2 {
				Check(t, b.DeleteWhere(query.Eq("n", i/2)))
				delete(model.Records, records[i/2].ID)
			}
		}
		return nil
	}))
	model.Compare(t, db)
}

func TestRecoveredPanicInAFilterFailsTheBatch(t *testing.T) {
	db, records := Open(t, Path(t), nil), Records(Random(3), 0, 10)
	Check(t, db.Put(t.Context(), records...))
	calls := 0
	_, err := db.Write(t.Context(), func(b *lcotdb.Batch) error {
		defer func() { _ = recover() }()
		return b.DeleteWhere(query.Func(func(string, lcotdb.Meta) bool {
			if calls++; calls == 5 {
				panic(errors.New("halfway"))
			}
			return true
		}))
	})
	if err == nil {
		t.Error("half a deletion was committed")
	}
	NewModel(db.Space(), records...).Compare(t, db)
}
