package lcotdb_test

import (
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/query"
)

func TestRecordsAfterAndCountAgreeWithRecords(t *testing.T) {
	ctx, random, db := t.Context(), dbtest.Random(1), dbtest.Open(t, dbtest.Path(t), nil)
	for _, count := range []int{300, 30, 3} { // segments, with dead rows in the older ones
		dbtest.Check(t, db.Put(ctx, dbtest.Records(random, count/2, count)...))
		dbtest.Must(db.DeleteWhere(ctx, query.Eq("n", count)))
	}
	snapshot := dbtest.Must(db.Snapshot())
	defer snapshot.Close()
	ids := func(records func(func(lcotdb.Record, error) bool)) (all []string) {
		for record, err := range records {
			dbtest.Check(t, err)
			all = append(all, record.ID)
		}
		return all
	}
	for _, filters := range [][]query.Filter{nil, {query.Ge("n", 20), query.Lt("n", 200)}} {
		all := ids(snapshot.Records(ctx, filters...))
		if got := dbtest.Must(snapshot.Count(ctx, filters...)); got != len(all) {
			t.Errorf("the count is %d, want %d", got, len(all))
		}
		for _, after := range []string{"", "!", all[0], all[7], all[40] + " ", all[len(all)-1], "~"} {
			for _, skip := range []int{0, 5, lcotdb.All} {
				want := slices.DeleteFunc(slices.Clone(all), func(id string) bool { return id <= after })
				if got := ids(snapshot.RecordsAfter(ctx, after, skip, filters...)); !slices.Equal(got, want[min(skip, len(want)):]) {
					t.Errorf("after %q and %d more: got %v", after, skip, got)
				}
			}
		}
	}
}
