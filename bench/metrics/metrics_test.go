package main

import (
	"bytes"
	"math"
	"math/rand/v2"
	"regexp"
	"testing"
)

func TestRunReports(t *testing.T) {
	var report bytes.Buffer
	if err := run(t.Context(), &report, options{data: "days", records: 200, queries: 3, copies: 5}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`\ncot +1\.000 +3 of 3 `, `\nembedding +0\.\d+ +0 of 3 `, `embedding +5 of 5 +5 +0\.0[01]\d\d°`, `cot +1 of 1 +1 +0\.0000°`} {
		if !regexp.MustCompile(want).Match(report.Bytes()) {
			t.Errorf("the report lacks %s:\n%s", want, &report)
		}
	}
}

func TestDrawsFollowTheVonMisesDensity(t *testing.T) {
	const draws, want = 50_000, 0.93524 // I₁(8)/I₀(8)
	random, resultant := rand.New(rand.NewPCG(1, 1)), 0.0
	for range draws {
		resultant += math.Cos(2*math.Pi*vonMises(random, 8)) / draws
	}
	if math.Abs(resultant-want) > 0.002 {
		t.Errorf("the mean resultant length is %v, want %v", resultant, want)
	}
}
