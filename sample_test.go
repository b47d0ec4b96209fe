package lcotdb_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/query"
)

func TestSampleIsEvenAndRepeatable(t *testing.T) {
	ctx, db, records := t.Context(), Open(t, Path(t), nil), Records(Random(1), 0, 2100)
	Check(t, db.Put(ctx, records[:2000]...))
	Check(t, db.Put(ctx, records[1900:]...))
	Must(db.DeleteWhere(ctx, query.Lt("n", 100)))

	for _, c := range []struct {
		filters []query.Filter
		first   int
	}{{nil, 100}, {[]query.Filter{query.Ge("n", 1100)}, 1100}} {
		sample, passed, err := db.Sample(ctx, 400, c.filters...)
		if err != nil || len(sample) != 400 || passed != 2100-c.first {
			t.Fatalf("got %d of %d records, and %v", len(sample), passed, err)
		}
		quarters := make([]int, 4)
		for i, r := range sample {
			n := Must(strconv.Atoi(r.ID))
			if n < c.first || !SameRecord(r, records[n]) || i > 0 && strings.Compare(sample[i-1].ID, r.ID) >= 0 {
				t.Fatalf("record %d of the sample is %+v", i, r)
			}
			quarters[4*(n-c.first)/passed]++
		}
		if slices.Min(quarters) < 70 || slices.Max(quarters) > 130 {
			t.Errorf("the quarters of the records gave %v, and not about 100 each", quarters)
		}
		if again, _, _ := db.Sample(ctx, 400, c.filters...); !slices.EqualFunc(sample, again, SameRecord) {
			t.Error("a second sample differs")
		}
	}
	for n, want := range map[int]int{-1: 0, 0: 0, lcotdb.All: 2000} {
		if sample, passed, err := db.Sample(ctx, n); err != nil || len(sample) != want || passed != 2000 {
			t.Errorf("n = %d gave %d of %d records, and %v", n, len(sample), passed, err)
		}
	}
}
