package query_test

import (
	"testing"

	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

func TestARadiusOnlyShortensAnApproximateAnswer(t *testing.T) {
	const k = 600
	ctx, random := t.Context(), Random(1)
	db, model := modelledDB(t, lcot.Config{}, Records(random, 0, 3000))
	for range 5 {
		m := Measure(random)
		want := Must(db.Nearest(ctx, m, k, query.Checks(1)))
		if len(want) != k {
			t.Fatalf("got %d hits, want %d", len(want), k)
		}
		SameHits(t, Must(db.Nearest(ctx, m, k, query.Checks(1), query.Radius(1))), want)

		nearest := model.Scan(Search{Measure: m, K: 4})
		radius := (nearest[2].Distance + nearest[3].Distance) / 2
		SameHits(t, Must(db.Nearest(ctx, m, k, query.Checks(1500), query.Radius(radius))), nearest[:3])
		SameHits(t, Must(db.Within(ctx, m, radius, query.Checks(1500))), nearest[:3])

		if all := Must(db.Within(ctx, m, 1, query.Checks(500))); len(all) < 500 || len(all) > 1000 {
			t.Errorf("500 checks gave %d records within a whole turn", len(all))
		}
	}
}
