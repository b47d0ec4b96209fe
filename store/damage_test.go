package store_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

var flips = flag.Int("flips", 1000, "how many damaged files to try")

// answers reads a database in every way, and returns the results and the errors.
func answers(ctx context.Context, db *lcotdb.DB) (results []any, errs []error) {
	keep := func(result any, err error) { results, errs = append(results, result), append(errs, err) }
	short := query.Func(func(id string, _ lcotdb.Meta) bool { return len(id) < 3 })
	keep(db.Nearest(ctx, probe, 10))
	keep(db.Nearest(ctx, probe, 5, query.Exact()))
	keep(db.Nearest(ctx, probe, 5, query.AnyRotation()))
	keep(db.Nearest(ctx, probe, 10, query.Where(query.And(query.Gt("n", 40), short))))
	keep(db.Nearest(ctx, probe, 3, query.Where(query.Ne("n", 12))))
	keep(db.Within(ctx, probe, lcot.Turn))
	keep(db.NearestBatch(ctx, slices.Repeat([]lcot.Measure{probe.Rotate(0.4)}, 16), 2))
	for _, id := range []string{"1", "333", "5", "700"} {
		keep(db.Get(ctx, id))
		keep(db.NearestTo(ctx, id, 3))
	}
	for record, err := range db.Vectors(ctx) {
		keep(record, err)
	}
	for record, err := range db.Records(ctx, query.Ge("n", 650)) {
		keep(record, err)
	}
	return results, errs
}

// flip damages a file. A uniform aim would nearly always hit the bulk of a part,
// so most aims are at what says where things are.
func flip(random *rand.Rand, data []byte) {
	pages := len(data) / pageBytes
	for range []int{1, 1, 1, 2, 8}[random.IntN(5)] {
		at := random.IntN(len(data))
		switch random.IntN(8) {
		case 0: // a meta page
			at = random.IntN(2)*pageBytes + random.IntN(metaPageEnd)
		case 1, 2, 3: // the header of a page of the B-tree and of its part, or its keys
			page := random.IntN(pages)
			for native.Uint64(data[page*pageBytes:]) != uint64(page) {
				page--
			}
			at = page*pageBytes + random.IntN([]int{32, 128, 1024}[random.IntN(3)])
		case 4: // the root, with the format, the settings and the manifest
			_, metaPage := byAge(data)
			at = int(native.Uint64(metaPage[rootAt:])%uint64(pages))*pageBytes + random.IntN(400)
		}
		switch rest := data[at:]; random.IntN(10) {
		case 0:
			clear(rest[:min(len(rest), 1+random.IntN(512))])
		case 1:
			copy(rest, "\xff\xff\xff\x7f")
		case 2, 3:
			rest[0] = byte(random.Uint32())
		default:
			rest[0] ^= 1 << random.IntN(8)
		}
		native.PutUint64(data, 0) // where the search for a page ends
	}
}

// A damageTrial is one damaged copy of a database.
type damageTrial struct {
	*testing.T
	model *Model
	want  []any
}

func TestFlippedBytesAreReportedOrHarmless(t *testing.T) {
	store.UseSmallLimits(t)
	path, model := churned(t)
	sound, db := inUse(Must(os.ReadFile(path))), Open(t, path, &readOnly)
	want, _ := answers(t.Context(), db)
	outcomes := make(map[string]int)
	for seed := range uint64(scaled(*flips)) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			data, path := bytes.Clone(sound), Path(t)
			flip(Random(seed), data)
			Check(t, os.WriteFile(path, data, 0o600))
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			outcomes[damageTrial{t, model, want}.run(path, data, seed)]++
			if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 100<<20 {
				t.Errorf("it allocated %d bytes", after.TotalAlloc-before.TotalAlloc)
			}
		})
	}
	t.Log(outcomes)
}

func (d damageTrial) run(path string, data []byte, seed uint64) (outcome string) {
	ctx := d.Context()
	db, err := lcotdb.Open(path, nil)
	if err != nil {
		wantDamageAtWorst(d, err, lcotdb.ErrNotDatabase)
		wantBytes(d, path, data)
		return "refused"
	}
	defer func() { Check(d, db.Close()) }()
	problems := db.Check(ctx)
	got, errs := answers(ctx, db)
	for _, err := range append(errs, problems) {
		wantDamageAtWorst(d, err, lcotdb.ErrNotFound)
	}
	if problems == nil && !reflect.DeepEqual(got, d.want) {
		d.Fatal("Check finds nothing, and the answers have changed")
	}
	if problems == nil && seed%8 > 0 {
		return "harmless"
	}

	// No write may hide the damage: once Check is content, all must be right.
	model := &Model{Space: d.model.Space, Records: maps.Clone(d.model.Records)}
	succeeds := func(err error) bool {
		if wantDamageAtWorst(d, err, nil); problems == nil {
			Check(d, err)
		}
		return err == nil
	}
	switch seed / 8 % 4 {
	case 0:
		if more := Records(Random(seed), 650, 120); succeeds(db.Put(ctx, more...)) { // enough to merge
			model.Put(more...)
		}
	case 1:
		if succeeds(failure(db.Delete(ctx, "1", "701"))) {
			delete(model.Records, "1")
			delete(model.Records, "701")
		}
		if succeeds(failure(db.DeleteWhere(ctx, query.Eq("n", 12)))) {
			delete(model.Records, "12")
		}
	case 2:
		succeeds(db.Compact(ctx))
	}
	if !succeeds(failure(db.Repair(ctx))) {
		wantError(d, db.Check(ctx), lcotdb.ErrCorrupt, "")
		return "reported"
	}
	model.Compare(d, db)
	if problems == nil {
		return "harmless"
	}
	return "mended"
}
