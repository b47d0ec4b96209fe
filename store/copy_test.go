package store_test

import (
	"fmt"
	"testing"

	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/store"
)

// The records are single directions, so a region is an arc or two. Before the compaction, every
// segment has records from all round the circle.
func TestCompactionPutsNearRecordsInOneSegment(t *testing.T) {
	store.UseSmallLimits(t)
	for _, count := range []int{4000, 16000} { // the second takes more than one group of segments
		if count > 4000 && testing.Short() {
			continue
		}
		path, random := Path(t), Random(1)
		db, records := Open(t, path, nil), Records(random, 0, count)
		ids := make([]string, count) // by direction
		for i, place := range random.Perm(count) {
			records[i].Measure, ids[place] = Must(lcot.Atoms([]lcot.Angle{lcot.Angle(place) / lcot.Angle(count)}, nil)), records[i].ID
		}
		Check(t, db.Put(t.Context(), records...))
		Must(db.Delete(t.Context(), ids[0]))
		model := NewModel(db.Space(), records...)
		delete(model.Records, ids[0])
		Check(t, db.Compact(t.Context()))
		model.Compare(t, db)
		for _, r := range records[:5] {
			SameHits(t, Must(db.Nearest(t.Context(), r.Measure, 10)), model.Scan(Search{Measure: r.Measure, K: 10}))
		}
		Check(t, db.Close())

		s := Must(store.Open(path, store.Options{ReadOnly: true}))
		defer s.Close()
		Check(t, s.View(func(snapshot *store.Snapshot) error {
			seen := map[*store.Segment]bool{}
			for _, id := range ids[1 : count/20] {
				segment, _, err := snapshot.Find(id)
				Check(t, err)
				seen[segment] = true
			}
			if all := len(snapshot.Segments()); all < 4 || len(seen) > all/2 {
				return fmt.Errorf("a twentieth of the circle lies in %d of %d segments", len(seen), all)
			}
			return nil
		}))
	}
}
