package store_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

var le = binary.LittleEndian

func remove([]byte) []byte { return nil }

func halve(part []byte) []byte { return part[:len(part)/2] }

func flipAt(offset int) func([]byte) []byte {
	return func(part []byte) []byte { part[(offset+len(part))%len(part)] ^= 0x10; return part }
}

// swapWords exchanges the u32s at two offsets, which count from the end if negative.
func swapWords(i, j int) func([]byte) []byte {
	return func(part []byte) []byte {
		a, b := part[(i+len(part))%len(part):], part[(j+len(part))%len(part):]
		x, y := le.Uint32(a), le.Uint32(b)
		le.PutUint32(a, y)
		le.PutUint32(b, x)
		return part
	}
}

// numberAt is where a table has the number of a row. Of churned's rows, 1 and 3 live.
func numberAt(row int) int { return 8 + 8*row }

func TestRepairRebuildsEveryKindOfIndex(t *testing.T) {
	store.UseSmallLimits(t)
	soundPath, model := churned(t)
	sound := Must(os.ReadFile(soundPath))
	moveVector := func(tree []byte) []byte {
		return flipAt(bytes.LastIndex(tree, encoded(model.Records["333"].Vector)) + 1)(tree)
	}
	type damage struct {
		name        string
		kind        byte
		fixChecksum bool
		edit        func([]byte) []byte
	}
	damages := []damage{
		{"tree/wrong vector", 't', true, moveVector},
		{"tree/wrong count", 't', true, flipAt(0)},
		{"ID index/wrong records", 'd', true, swapWords(numberAt(1), numberAt(3))},
		{"ID index/wrong offset", 'd', true, flipAt(numberAt(1))},
		{"ID index/wrong record block", 'd', true, flipAt(numberAt(1) + 3)},
		{"ID index/wrong ID", 'd', true, func(part []byte) []byte { part[len(part)-1] = 'x'; return part }},
		{"ID index/no metadata", 'd', true, func(part []byte) []byte { part[numberAt(1)+3] ^= 0x80; return part }},
		{"metadata index/wrong slots", 'f', true, swapWords(-48, -52)},
		{"metadata index/wrong list", 'f', true, flipAt(numberAt(0) + 1)},
		{"metadata index/extra slot", 'f', true, func(part []byte) []byte { return append(part, 0, 0, 0, 0) }},
	}
	for kind, name := range map[byte]string{'t': "tree", 'd': "ID index", 'f': "metadata index"} {
		damages = append(damages,
			damage{name + "/checksum", kind, false, flipAt(100)},
			damage{name + "/missing", kind, false, remove},
			damage{name + "/short", kind, true, halve})
	}
	for _, d := range damages {
		t.Run(d.name, func(t *testing.T) {
			ctx, path := t.Context(), Path(t)
			Check(t, os.WriteFile(path, sound, 0o600))
			store.EditPart(t, path, d.kind, d.fixChecksum, d.edit)
			db := Open(t, path, nil)
			part, _, _ := strings.Cut(d.name, "/")
			wantError(t, db.Check(ctx), lcotdb.ErrCorrupt, "the "+part+" of segment")
			wantError(t, db.Check(ctx), lcotdb.ErrCorrupt, "a repair rebuilds it")
			for _, want := range []int{1, 0} {
				if rebuilt := Must(db.Repair(ctx)); rebuilt != want {
					t.Fatalf("%d segments were rebuilt, want %d", rebuilt, want)
				}
			}
			model.Compare(t, db)
			SameHits(t, Must(db.Nearest(ctx, probe, 20)), model.Scan(Search{Measure: probe, K: 20}))
		})
	}
}

func TestRepairNumbersRowsAsTheWriteDid(t *testing.T) {
	ctx, path := t.Context(), Path(t)
	db := Open(t, path, &narrow)
	records, again := Records(Random(1), 0, 40), Records(Random(2), 10, 10)
	Must(db.Write(ctx, func(b *lcotdb.Batch) error {
		Check(t, b.Put(records...))
		Check(t, b.Delete("3", "12", "no such ID"))
		return b.Put(again...)
	}))
	Check(t, db.Close())
	model := NewModel(db.Space(), append(records, again...)...)
	delete(model.Records, "3")
	store.EditPart(t, path, 'd', false, remove)
	db = Open(t, path, nil)
	Must(db.Repair(ctx))
	model.Compare(t, db)
}

// damageRecord changes a byte of the record 333.
func damageRecord(t *testing.T, path string) {
	store.EditPart(t, path, 'v', false, func(block []byte) []byte {
		return flipAt(bytes.Index(block, []byte("\x94\xa3333")) + 8)(block)
	})
}

func TestADamagedRecordIsNamedAndCanBeReplaced(t *testing.T) {
	for _, cure := range []string{"put", "delete"} {
		t.Run(cure, func(t *testing.T) {
			ctx := t.Context()
			path, model := churned(t)
			damageRecord(t, path)
			store.EditPart(t, path, 'f', false, flipAt(100))
			db := Open(t, path, nil)
			for _, err := range []error{
				failure(db.Get(ctx, "333")), db.Check(ctx), failure(db.Repair(ctx)), db.Compact(ctx), db.Backup(ctx, path+".backup"),
				failure(db.Nearest(ctx, model.Records["333"].Measure, 1, query.Exact())),
			} {
				wantError(t, err, lcotdb.ErrCorrupt, `the record "333" fails its checksum; put it again, delete it`)
			}
			wantFiles(t, path, "test.db")

			// Writes go on, and the merge that this one is due for passes the segment by.
			more := Records(Random(3), 1000, 200)
			Check(t, db.Put(ctx, more...))
			model.Put(more...)
			wantError(t, db.Check(ctx), lcotdb.ErrCorrupt, `"333"`)
			if cure == "put" {
				Check(t, db.Put(ctx, model.Records["333"].Record))
			} else {
				Must(db.Delete(ctx, "333"))
				delete(model.Records, "333")
			}
			Must(db.Repair(ctx))
			model.Compare(t, db)
		})
	}
}

func TestRepairNeverGuesses(t *testing.T) {
	store.UseSmallLimits(t)
	for words, damage := range map[string]func(path string){
		"list of deletions": func(path string) { store.EditPart(t, path, 'x', false, flipAt(3)) },
		"disagrees with the manifest": func(path string) {
			store.EditPart(t, path, 'x', true, func(part []byte) []byte { part[0] ^= 2; return part })
		},
		`the record "1" is missing`: func(path string) { store.EditPart(t, path, 'v', false, remove) },
		"ID index": func(path string) {
			store.EditPart(t, path, 'v', false, flipAt(20))
			store.EditPart(t, path, 'd', false, flipAt(100))
		},
	} {
		path, _ := churned(t)
		damage(path)
		before := Must(os.ReadFile(path))
		db := Open(t, path, nil)
		wantError(t, db.Check(t.Context()), lcotdb.ErrCorrupt, words)
		wantError(t, failure(db.Repair(t.Context())), lcotdb.ErrCorrupt, words)
		Check(t, db.Close())
		wantBytes(t, path, before)
	}
}

func TestCompactingAFreshFileDoesNotGrowIt(t *testing.T) {
	path, _ := filled(t, 100)
	db := Open(t, path, nil)
	before := Must(db.Info()).Bytes
	Check(t, db.Compact(t.Context()))
	if after := Must(db.Info()).Bytes; after > before {
		t.Fatalf("it grew from %d bytes to %d", before, after)
	}
}
