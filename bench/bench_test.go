package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	if os.Getenv(ingestJobVariable) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

func runTiny(t *testing.T, args ...string) (string, error) {
	t.Helper()
	var out strings.Builder
	tiny := []string{"-records", "1000", "-queries", "5", "-scale-to", "1000", "-time", "0", "-dir", t.TempDir()}
	err := run(t.Context(), append(tiny, args...), &out)
	return out.String(), err
}

// A suite fails when its answers disagree. Its times mean nothing here.
func TestSuitesAgree(t *testing.T) {
	for _, test := range []struct {
		name, want string
		args       []string
	}{
		{"peers", "gonum vptree", []string{"-skip", "hnswlib"}},
		{"cells", "in 144 coordinates", []string{"-data", "uniform", "-cells", "16", "-skip", "hnswlib", "-run", "peers,exact"}},
		{"updates", "churned and compacted over fresh", []string{"-run", "updates"}},
		{"exact", "share of the true ten nearest", []string{"-run", "exact"}},
		{"cli", "query --from -o table", []string{"-run", "cli"}},
	} {
		t.Run(test.name, func(t *testing.T) {
			if out, err := runTiny(t, test.args...); err != nil || !strings.Contains(out, test.want) {
				t.Errorf("got error %v, and want %q in\n%s", err, test.want, out)
			}
		})
	}
}

func TestScalePlotsAFileBesideMadeUpData(t *testing.T) {
	file, picture := filepath.Join(t.TempDir(), "rows.fvecs"), filepath.Join(t.TempDir(), "scale.svg")
	if err := writeFvecs(file, between(madeUpRows(uniform, 1), 0, heldOut+fewestRecords)); err != nil {
		t.Fatal(err)
	}
	if _, err := runTiny(t, "-data", file, "-run", "scale", "-plot", picture); err != nil {
		t.Fatal(err)
	}
	drawn, err := os.ReadFile(picture)
	for _, label := range []string{"lcotdb, rows.fvecs", "lcotdb, made-up peaks"} {
		if !strings.Contains(string(drawn), label) {
			t.Errorf("the plot lacks %q (error %v)", label, err)
		}
	}
}

// Each of 50 histograms is stored 20 times, and is a query too, so the ten nearest
// are copies of one vector. hnswlib finds them all only if its answers are expanded.
func TestHNSWFindsDuplicates(t *testing.T) {
	t.Setenv("CXXFLAGS", "-O0") // optimizing takes most of the compiler's time
	file := filepath.Join(t.TempDir(), "copies.fvecs")
	err := writeFvecs(file, func(yield func([]float64, error) bool) {
		for range (heldOut + fewestRecords) / 50 {
			between(madeUpRows(peaks, 1), 0, 50)(yield)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	out, err := runTiny(t, "-data", file, "-run", "hnswlib", "-recall", "1")
	if errors.Is(err, errNoHNSW) {
		t.Skip(err)
	}
	if err != nil || !strings.Contains(out, "the 50 distinct vectors") || !strings.Contains(out, "hnswlib, ef 10 (recall 1.0000)") {
		t.Errorf("got error %v and\n%s", err, out)
	}
}

func TestLeastEffort(t *testing.T) {
	for wanted, want := range map[float64]int{0.0001: k, 0.0011: 11, 0.002: 20, 0.0193: 193, 0.4: 4000, 0.9: maxEffort} {
		ef, reached, err := leastEffort(wanted, func(ef int) (float64, error) { return float64(ef) / 10_000, nil })
		if ef != want || reached != float64(want)/10_000 || err != nil {
			t.Errorf("for recall %g, got ef %d with recall %g and error %v, want ef %d", wanted, ef, reached, err, want)
		}
	}
}

func TestHNSWIsSkippedWithoutACompiler(t *testing.T) {
	t.Setenv("CXX", filepath.Join(t.TempDir(), "absent"))
	if out, err := runTiny(t, "-skip", "gonum,scalar"); err != nil || !strings.Contains(out, "hnswlib is skipped") {
		t.Errorf("got error %v and\n%s", err, out)
	}
}

func TestRefusals(t *testing.T) {
	for args, want := range map[string]string{
		"-run speed":      `no suite "speed"`,
		"-skip lcotdb":    `no peer "lcotdb"`,
		"-recall 99":      "such as 0.99",
		"-records 5":      "too few rows",
		"-queries 1001":   "from 1 to 1000",
		"-data rows.csv":  "nor a file of vectors",
		"-data none.npy":  "none.npy",
		"-plot scale.svg": "add -run scale",
		"rows.npy":        "name a file with -data",
	} {
		if _, err := runTiny(t, strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}

func TestAgreeNoticesEveryDifference(t *testing.T) {
	truth := []answer{{{1, 0.1}, {2, 0.2}}}
	for name, wrong := range map[string]answer{
		"row": {{1, 0.1}, {3, 0.2}}, "distance": {{1, 0.1}, {2, 0.3}}, "order": {{2, 0.2}, {1, 0.1}}, "length": {{1, 0.1}},
	} {
		if agree(name, []answer{wrong}, truth, sameNeighbour) == nil {
			t.Errorf("a wrong %s passed", name)
		}
	}
}

func TestRecallCountsTiesOnce(t *testing.T) {
	distance := func(_, row int) float64 { return float64(min(row, k-1) + row/100) } // rows 9 to 99 tie
	var truth answer
	for row := range k {
		truth = append(truth, neighbour{row, distance(0, row)})
	}
	for lastRow, want := range map[int]float64{9: 1, 50: 1, 100: 0.9, 8: 0.9} {
		got := append(slices.Clone(truth[:k-1]), neighbour{row: lastRow})
		if found := recall([]answer{got}, []answer{truth}, distance); found != want {
			t.Errorf("with row %d last, recall is %g, want %g", lastRow, found, want)
		}
	}
}

func TestRoundStatistics(t *testing.T) {
	var r round
	for _, i := range seeded().Perm(200) {
		r.times = append(r.times, time.Duration(2*i+2))
	}
	if mean, median, p99 := r.mean(), r.percentile(50), r.percentile(99); mean != 201 || median != 200 || p99 != 396 {
		t.Errorf("got %d, %d and %d, want 201, 200 and 396", mean, median, p99)
	}
}
