package store_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/countdown"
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

// unevenFile returns a file of several segments with dead rows. Most of its records have one
// vector, which is too many for a segment and leaves other regions empty.
func unevenFile(t *testing.T) (path string, records []lcotdb.Record, model *Model) {
	t.Helper()
	store.UseSmallLimits(t)
	path, records = Path(t), Records(Random(2), 0, 3000)
	for i := range records {
		if i%4 > 0 {
			records[i].Measure = records[0].Measure
		}
	}
	db := Open(t, path, nil)
	Check(t, db.Put(t.Context(), records...))
	model = NewModel(db.Space(), records...)
	var dead []string
	for i := 0; i < len(records); i += 7 {
		dead = append(dead, records[i].ID)
		delete(model.Records, records[i].ID)
	}
	Must(db.Delete(t.Context(), dead...))
	if segments := Must(db.Info()).Segments; segments < 3 {
		t.Fatalf("there are only %d segments", segments)
	}
	Check(t, db.Close())
	return path, records, model
}

func TestCompactionByRegionKeepsDuplicatesAndDropsDeadRows(t *testing.T) {
	path, records, model := unevenFile(t)
	db := Open(t, path, nil)
	Check(t, db.Compact(t.Context()))
	Check(t, db.Check(t.Context()))
	model.Compare(t, db)
	for i, k := range []int{10, 2500} {
		m := records[4*i].Measure
		SameHits(t, Must(db.Nearest(t.Context(), m, k)), model.Scan(Search{Measure: m, K: k}))
	}
}

func TestAFailedCompactionByRegionChangesNothing(t *testing.T) {
	path, _, _ := unevenFile(t)
	mustFail := func(ctx context.Context, want error) {
		t.Helper()
		db := Open(t, path, nil)
		before := Must(os.ReadFile(path))
		if err := db.Compact(ctx); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
		if files := Must(os.ReadDir(filepath.Dir(path))); len(files) != 1 || !bytes.Equal(Must(os.ReadFile(path)), before) {
			t.Errorf("the file changed, or is not alone: %v", files)
		}
		Check(t, db.Close())
	}
	for asks := 2; asks < 40; asks *= 2 {
		mustFail(countdown.New(t.Context(), asks), context.Canceled)
	}
	sound := Must(os.ReadFile(path))
	for _, kind := range []byte{'t', 'd', 'v'} {
		Check(t, os.WriteFile(path, sound, 0o600))
		store.EditPart(t, path, kind, false, func(part []byte) []byte { clear(part[len(part)/2:]); return part })
		mustFail(t.Context(), lcotdb.ErrCorrupt)
	}
}
