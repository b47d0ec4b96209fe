package store_test

import (
	"bytes"
	"errors"
	"flag"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

var trials = flag.Int("trials", 2000, "how many damaged copies of each format to read")

// A read is one way to get an answer from a database.
type read func(*lcotdb.DB) (any, error)

// reads returns reads of every kind. Each is aimed at one of the records, so that
// between them they depend on most of the file.
func reads(t *testing.T, db *lcotdb.DB) (all []read) {
	ctx, random := t.Context(), Random(1)
	var records []lcotdb.Record
	for r, err := range db.Records(ctx) {
		Check(t, err)
		records = append(records, r)
	}
	for range 12 {
		r := records[random.IntN(len(records))]
		m, batch := r.Measure, make([]lcot.Measure, 16)
		for i := range batch {
			batch[i] = records[random.IntN(len(records))].Measure
		}
		all = append(all,
			func(db *lcotdb.DB) (any, error) { return db.Get(ctx, r.ID) },
			func(db *lcotdb.DB) (any, error) { return db.Nearest(ctx, m, 30) },
			func(db *lcotdb.DB) (any, error) { return db.NearestTo(ctx, r.ID, 5) },
			func(db *lcotdb.DB) (any, error) { return db.Nearest(ctx, m, 5, query.Exact()) },
			func(db *lcotdb.DB) (any, error) {
				return db.Nearest(ctx, m, 30, query.Where(query.Ge("n", r.Meta["n"])))
			},
			func(db *lcotdb.DB) (any, error) {
				return db.Nearest(ctx, m, 3, query.Where(query.Eq("n", r.Meta["n"])))
			},
			func(db *lcotdb.DB) (any, error) { return db.NearestBatch(ctx, batch, 10) })
	}
	return all
}

// harm flips a bit, zeroes a sector or swaps two pages.
func harm(random *rand.Rand, data []byte) {
	piece := func(size int) []byte { return data[random.IntN(len(data)/size)*size:][:size] }
	switch random.IntN(3) {
	case 0:
		piece(1)[0] ^= 1 << random.IntN(8)
	case 1:
		clear(piece(512))
	default:
		a, b := piece(pageBytes), piece(pageBytes)
		for i := range a {
			a[i], b[i] = b[i], a[i]
		}
	}
}

func TestDamageNeverGivesAWrongAnswer(t *testing.T) {
	// This has a tree of two levels, with many chunks in each section.
	fresh, _ := filled(t, 6000)
	db := Open(t, fresh, nil)
	Must(db.DeleteWhere(t.Context(), query.Lt("n", 200)))
	Check(t, errors.Join(db.Put(t.Context(), Records(Random(2), 5990, 20)...), db.Close()))

	for name, path := range map[string]string{"new": fresh, "format 1": filepath.Join("..", "testdata", "format-1.db")} {
		t.Run(name, func(t *testing.T) {
			sound, copied := inUse(Must(os.ReadFile(path))), Path(t)
			Check(t, os.WriteFile(copied, sound, 0o600))
			db := Open(t, copied, &readOnly)
			reads, want := reads(t, db), []any(nil)
			for _, read := range reads {
				want = append(want, Must(read(db)))
			}
			Check(t, db.Close())
			outcomes := map[string]int{}
			for seed := range uint64(scaled(*trials)) {
				editFile(t, copied, func(data []byte) { copy(data, sound); harm(Random(seed), data) })
				first := int(seed) % 12 * 7 // one read of each kind
				outcomes[readDamaged(t, copied, seed, reads[first:first+7], want[first:])]++
			}
			if t.Log(outcomes); outcomes["reported"] == 0 || outcomes["right"] == 0 {
				t.Error("the trials do not reach both outcomes")
			}
		})
	}
}

func readDamaged(t *testing.T, path string, seed uint64, reads []read, want []any) (outcome string) {
	db, err := lcotdb.Open(path, &readOnly)
	if wantDamageAtWorst(t, err, nil); err != nil {
		return "refused"
	}
	defer db.Close()
	outcome = "right"
	for i, read := range reads {
		got, err := read(db)
		if wantDamageAtWorst(t, err, nil); err != nil {
			outcome = "reported"
		} else if !reflect.DeepEqual(got, want[i]) {
			t.Fatalf("seed %d, read %d: got %v, want %v", seed, i, got, want[i])
		}
	}
	return outcome
}

func TestAReadVerifiesOnlyWhatItNeeds(t *testing.T) {
	path, model := filled(t, 6000)
	damaged := model.Records["333"]
	store.EditPart(t, path, 'd', false, flipAt(numberAt(4500)))
	store.EditPart(t, path, 't', false, func(tree []byte) []byte {
		return flipAt(bytes.LastIndex(tree, encoded(damaged.Vector)))(tree)
	})
	db := Open(t, path, nil)
	for range 2 { // a failure must not leave the chunk marked as verified
		wantError(t, failure(db.Nearest(t.Context(), damaged.Measure, 1)), lcotdb.ErrCorrupt, "the tree of segment 1: it fails its checksum; a repair")
		wantError(t, failure(db.Get(t.Context(), slices.Sorted(maps.Keys(model.Records))[4500])), lcotdb.ErrCorrupt, "the ID index")
		Must(db.Get(t.Context(), "1"))
	}
}

func encoded(vector []uint16) (data []byte) {
	for _, x := range vector {
		data = le.AppendUint16(data, x)
	}
	return data
}

// Free pages hold earlier versions of what is rewritten, with good checksums.
func TestAnEarlierManifestOrListOfDeletionsIsNoticed(t *testing.T) {
	for _, bucket := range [][]string{{"live"}, {"parts", "\x00\x00\x00\x00\x00\x00\x00\x01x\x00\x00\x00\x00\x00\x00\x00"}} {
		path, _ := filled(t, 2000)
		var versions [][]byte
		for round := range 2 {
			db, ids := Open(t, path, nil), make([]string, 150)
			for i := range ids {
				ids[i] = strconv.Itoa(150*round + i)
			}
			Must(db.Delete(t.Context(), ids...))
			Check(t, db.Close())
			store.EditValue(t, path, bucket, func(value []byte) []byte {
				versions = append(versions, slices.Clone(value))
				return versions[0]
			})
		}
		db, err := lcotdb.Open(path, nil)
		if err == nil {
			err = errors.Join(failure(db.Get(t.Context(), "200")), db.Close())
		}
		if !errors.Is(err, lcotdb.ErrCorrupt) {
			t.Errorf("an earlier value in %q gave %v", bucket[0], err)
		}
	}
}

// Records that are put again often keep their sizes, and so their offsets.
func TestAnEarlierVersionOfARecordIsNoticed(t *testing.T) {
	ctx := t.Context()
	version := func(weight float64) lcotdb.Record {
		return lcotdb.Record{ID: "a", Measure: Must(lcot.Histogram([]float64{weight, 1, 1}))}
	}
	write := func(path string, records ...lcotdb.Record) {
		db := Open(t, path, nil)
		Check(t, errors.Join(db.Put(ctx, records...), db.Close()))
	}
	wantNoticed := func(t *testing.T, path string) {
		wantError(t, failure(Open(t, path, nil).Get(ctx, "a")), lcotdb.ErrCorrupt, `the record "a" fails its checksum`)
	}
	for _, name := range []string{"in an earlier segment", "in an earlier segment of the same number"} {
		t.Run(name, func(t *testing.T) {
			path, earlier := Path(t), []byte(nil)
			write(path, version(2))
			store.EditPart(t, path, 'v', false, func(block []byte) []byte { earlier = block; return block })
			if name != "in an earlier segment" {
				db := Open(t, path, nil)
				Check(t, errors.Join(failure(db.Delete(ctx, "a")), db.Close()))
			}
			write(path, version(3))
			store.EditPart(t, path, 'v', false, func([]byte) []byte { return earlier })
			wantNoticed(t, path)
		})
	}
	t.Run("in the same segment", func(t *testing.T) {
		path := Path(t)
		write(path, version(2), version(3))
		store.EditPart(t, path, 'v', false, func(block []byte) []byte {
			return slices.Concat(block[len(block)/2:], block[:len(block)/2])
		})
		wantNoticed(t, path)
	})
}
