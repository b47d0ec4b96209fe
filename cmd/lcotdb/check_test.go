package main

import (
	"bytes"
	"encoding/binary"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
)

var flips = flag.Int("flips", 40, "how many damaged files TestFlippedBytes tries")

func TestCheckFindsDamageAndRepairMendsIt(t *testing.T) {
	path := dbtest.Path(t)
	writeDB(t, path, randomHistograms(t, 1, 500))
	search := []string{"query", path, "--hist", "1,2,3", "--radius", "180", "-o", "csv"}
	_, want, _ := runInProcess(t, "", search...)

	file := dbtest.Must(os.ReadFile(path))
	db := dbtest.Open(t, path, &lcotdb.Options{ReadOnly: true})
	for record, err := range db.Vectors(t.Context()) {
		dbtest.Check(t, err)
		vector := dbtest.Must(binary.Append(nil, binary.LittleEndian, record.Vector))
		file[bytes.Index(file, vector)+1] ^= 0x40
		break
	}
	dbtest.Check(t, db.Close())
	dbtest.Check(t, os.WriteFile(path, file, 0o600))

	if status, _, stderr := runInProcess(t, "", "check", path); status != exitFailure || !strings.Contains(stderr, "--repair") {
		t.Fatalf("check: status %d, %q", status, stderr)
	}
	if status, stdout, stderr := runInProcess(t, "", "check", path, "--repair", "-o", "json"); stdout != `{"records":500,"rebuilt":1}`+"\n" {
		t.Fatalf("check --repair: status %d, %q, %q", status, stdout, stderr)
	}
	if _, got, _ := runInProcess(t, "", search...); got != want || strings.Count(got, "\n") != 501 {
		t.Error("the repaired database does not give the same 500 hits")
	}
}

// No command may panic on a damaged file, and one that passes check must give
// the same answers as before.
func TestFlippedBytes(t *testing.T) {
	path := dbtest.Path(t)
	random := dbtest.Random(1)
	db := dbtest.Open(t, path, nil)
	dbtest.Check(t, db.Put(t.Context(), dbtest.Records(random, 0, 200)...))
	dbtest.Check(t, db.Compact(t.Context()))
	dbtest.Check(t, db.Close())
	answers := func() (outputs []string) {
		for _, line := range []string{"query --angles 10 -k 150", "query --hist 1,2 --exact", "export", "export -o table", "mds --where n<9"} {
			_, stdout, _ := runInProcess(t, "", append(strings.Fields(line), path)...)
			outputs = append(outputs, stdout)
		}
		return outputs
	}
	want, sound, reported := answers(), dbtest.Must(os.ReadFile(path)), 0
	for trial := range *flips {
		damaged := slices.Clone(sound)
		damaged[random.IntN(len(damaged))] ^= byte(1 + random.IntN(255))
		dbtest.Check(t, os.WriteFile(path, damaged, 0o600))
		got := answers()
		if status, _, _ := runInProcess(t, "", "check", path); status == exitFailure {
			reported++
		} else if !slices.Equal(got, want) {
			t.Fatalf("trial %d: the answers changed, and check's status is %d", trial, status)
		}
	}
	if reported == 0 || slices.Contains(want, "") {
		t.Errorf("the test is idle: check reported %d files, or a command gave no answer", reported)
	}
}
