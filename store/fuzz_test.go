package store_test

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/store"
)

// patched returns data with patch laid over it. Short inputs keep a fuzzer quick.
func patched(data []byte, at uint32, patch []byte) []byte {
	data = bytes.Clone(data)
	copy(data[at%uint32(len(data)):], patch)
	return data
}

// FuzzSegment changes a part of an index under a valid checksum.
func FuzzSegment(f *testing.F) {
	path, model := filled(f, 300)
	sound := Must(os.ReadFile(path))
	for kind := range uint8(3) {
		for _, at := range []uint32{0, 4, 8, 70, 2500} {
			f.Add(kind, at, []byte{0xff, 0x01})
		}
	}
	f.Fuzz(func(t *testing.T, kind uint8, at uint32, patch []byte) {
		path := Path(t)
		Check(t, os.WriteFile(path, sound, 0o600))
		store.EditPart(t, path, "dtf"[kind%3], true, func(part []byte) []byte { return patched(part, at, patch) })
		db := Open(t, path, nil)
		_, errs := answers(t.Context(), db)
		for _, err := range errs {
			wantDamageAtWorst(t, err, lcotdb.ErrNotFound)
		}
		Must(db.Repair(t.Context()))
		Check(t, db.Check(t.Context()))
		for id, want := range model.Records {
			if got := Must(db.Get(t.Context(), id)); !SameRecord(got, want.Record) {
				t.Fatalf("got %+v, want %+v", got, want.Record)
			}
		}
	})
}

// FuzzPages holds the page checker to its purpose: bbolt, which has no defences,
// must be able to read and write whatever it lets through.
func FuzzPages(f *testing.F) {
	store.UseSmallLimits(f)
	path, _ := filled(f, 3000) // enough parts for a branch page
	sound := inUse(Must(os.ReadFile(path)))
	var starts []uint32
	for page := 2; page < len(sound)/pageBytes; page++ {
		if native.Uint64(sound[page*pageBytes:]) == uint64(page) {
			starts = append(starts, uint32(page*pageBytes))
		}
	}
	for i := range 12 {
		f.Add(uint8(len(starts)-1-i%4), uint16(8+2*i), []byte{byte(i)})
	}
	f.Fuzz(func(t *testing.T, page uint8, at uint16, patch []byte) {
		path := Path(t)
		Check(t, os.WriteFile(path, patched(sound, starts[int(page)%len(starts)]+uint32(at%pageBytes), patch), 0o600))
		db, err := lcotdb.Open(path, nil)
		if wantDamageAtWorst(t, err, lcotdb.ErrNotDatabase); err != nil {
			return
		}
		_, searchErr := db.Nearest(t.Context(), probe, 3)
		for _, err := range []error{searchErr, db.Put(t.Context(), Records(Random(1), 2900, 200)...), db.Close()} {
			if wantDamageAtWorst(t, err, nil); err != nil && strings.Contains(err.Error(), "while it was open") {
				t.Fatalf("bbolt panicked: %v", err)
			}
		}
		if db, err = lcotdb.Open(path, nil); err != nil {
			t.Fatalf("a write made matters worse: %v", err)
		}
		Check(t, db.Close())
	})
}

// wantDamageAtWorst fails the test on an error that is neither ErrCorrupt nor other.
func wantDamageAtWorst(tb testing.TB, err, other error) {
	tb.Helper()
	if err != nil && !errors.Is(err, lcotdb.ErrCorrupt) && !errors.Is(err, other) {
		tb.Fatalf("got %v, want ErrCorrupt", err)
	}
}
