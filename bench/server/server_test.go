package main

import (
	"bytes"
	"regexp"
	"testing"
	"time"

	"github.com/lcotdb/lcotdb/internal/testkit/dbtest"
	"github.com/lcotdb/lcotdb/lcot"
)

// TestCrowd fails on any error, wrong answer or lost write of 64 clients and a writer.
func TestCrowd(t *testing.T) {
	random := dbtest.Random(1)
	var rows []lcot.Measure
	for len(rows) < 1000 {
		if m := dbtest.Measure(random); m.IsHistogram() {
			rows = append(rows, dbtest.Must(lcot.Histogram(m.Weights())))
		}
	}
	var report bytes.Buffer
	dbtest.Check(t, run(t.Context(), &report, rows, options{rounds: 1, clients: 64, duration: time.Second}))
	for _, want := range []string{`a search over HTTP +median`, `opening all records +median`, `[1-9]\d+ searches, all right; [1-9]\d* writes`, `MiB: \[\d`} {
		if !regexp.MustCompile(want).Match(report.Bytes()) {
			t.Errorf("the report lacks %s:\n%s", want, &report)
		}
	}
}
