package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
)

func randomHistograms(t testing.TB, seed uint64, n int) []lcot.Measure {
	random := rand.New(rand.NewPCG(seed, 0))
	measures, weights := make([]lcot.Measure, n), make([]float64, 12)
	for i := range measures {
		for bin := range weights {
			weights[bin] = float64(1 + random.IntN(50))
		}
		var err error
		if measures[i], err = lcot.Histogram(weights); err != nil {
			t.Fatal(err)
		}
	}
	return measures
}

// writeDB makes a database of the records r0, r1 and so on.
func writeDB(t testing.TB, path string, measures []lcot.Measure) {
	records := make([]lcotdb.Record, len(measures))
	for i, measure := range measures {
		records[i] = lcotdb.Record{ID: fmt.Sprint("r", i), Measure: measure}
	}
	db, err := lcotdb.Open(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(db.Put(t.Context(), records...), db.Close()); err != nil {
		t.Fatal(err)
	}
}

// runInProcess runs a command line, and returns its exit status and output.
func runInProcess(t *testing.T, stdin string, args ...string) (status int, stdout, stderr string) {
	var out, errOut bytes.Buffer
	status = run(t.Context(), args, strings.NewReader(stdin), &out, &errOut)
	return status, out.String(), errOut.String()
}

func TestQueryFromKeepsItsOrderAcrossChunks(t *testing.T) {
	const queries, k = 2*maxChunk + 7, 3
	path := filepath.Join(t.TempDir(), "db")
	writeDB(t, path, randomHistograms(t, 1, 300))
	measures := randomHistograms(t, 2, queries)
	var input strings.Builder
	for i := range measures {
		fmt.Fprintf(&input, `{"id":"q%d","bins":%s}`+"\n", i, strings.ReplaceAll(fmt.Sprint(measures[i].Weights()), " ", ","))
	}
	status, stdout, stderr := runInProcess(t, input.String(), "query", path, "--from", "-", "-k", fmt.Sprint(k), "-o", "json", "--unit", "turn")
	if lines := strings.Count(stdout, "\n"); status != exitSuccess || lines != queries*k {
		t.Fatalf("status %d and %d lines, want 0 and %d: %s", status, lines, queries*k, stderr)
	}

	db := dbtest.Open(t, path, &lcotdb.Options{ReadOnly: true})
	decoder := json.NewDecoder(strings.NewReader(stdout))
	for i, measure := range measures {
		hits, err := db.Nearest(t.Context(), measure, k)
		if err != nil {
			t.Fatal(err)
		}
		for rank, want := range hits {
			var got struct {
				Query string
				Rank  int
				lcotdb.Hit
			}
			if err := decoder.Decode(&got); err != nil {
				t.Fatal(err)
			}
			if got.Query != fmt.Sprint("q", i) || got.Rank != rank+1 || got.ID != want.ID || got.Distance != want.Distance {
				t.Fatalf("query %d, rank %d: got %+v, want %+v", i, rank+1, got, want)
			}
		}
	}

	status, stdout, stderr = runInProcess(t, input.String()+"{broken\n", "query", path, "--from", "-", "-o", "json")
	if status != exitFailure || !strings.Contains(stderr, fmt.Sprint(queries+1)) || !strings.HasSuffix(stdout, "}}\n") {
		t.Errorf("a broken last line gave status %d and %q, want 1, its number, and whole lines of output", status, stderr)
	}
}

func TestLockedDatabase(t *testing.T) {
	path := filepath.Join(t.TempDir(), "db")
	writeDB(t, path, randomHistograms(t, 1, 3))
	readers := [][]string{
		{"info"}, {"get", "r1"}, {"export"}, {"check"}, {"query", "--id", "r1"}, {"distance"},
		{"mds"}, {"barycenter"}, {"cluster", "-k", "2"}, {"backup", path + ".copy"},
	}
	writers := [][]string{{"delete", "r1"}, {"compact"}, {"check", "--repair"}}
	for _, readOnly := range []bool{true, false} {
		db, err := lcotdb.Open(path, &lcotdb.Options{ReadOnly: readOnly})
		if err != nil {
			t.Fatal(err)
		}
		for i, command := range append(readers, writers...) {
			args := append([]string{command[0], path, "--lock-wait", "0"}, command[1:]...)
			status, _, stderr := runInProcess(t, "", args...)
			locked := status == exitFailure && strings.Contains(stderr, "--lock-wait")
			if wantLocked := !readOnly || i >= len(readers); locked != wantLocked || (!locked && status != exitSuccess) {
				t.Errorf("%v beside a holder with ReadOnly %t: status %d, %q", command, readOnly, status, stderr)
			}
		}
		if err := db.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
