package main

import (
	"bytes"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
)

func newLab(t *testing.T) lab {
	space, err := lcot.NewSpace(lcot.Config{})
	if err != nil {
		t.Fatal(err)
	}
	return lab{space: space}
}

func TestBisectionAgreesWithTheLibrary(t *testing.T) {
	for _, n := range []int{1, 2, 7, 300} {
		for _, weighted := range []bool{false, true} {
			if err := newLab(t).checkBisection(t.Context(), randomAtoms(12, n, weighted)); err != nil {
				t.Errorf("%d atoms: %v", n, err)
			}
		}
	}
}

func TestMethodsOnEitherSideOfTheCut(t *testing.T) {
	want := map[string]float64{"LCOT": 0.25, "COT": 0.25, "OT, cut at 0°": 0.75, "Euclidean": math.Sqrt2}
	atom, bin := valid(lcot.Atoms([]lcot.Angle{0.125}, nil)), valid(lcot.Histogram([]float64{5, 0, 0, 0}))
	for _, m := range []lcot.Measure{atom, bin} {
		for _, method := range newLab(t).methods(4) {
			if method.name == "LCOT" && m.IsHistogram() {
				continue // its maps differ by more than the rotation
			}
			matrix, err := method.matrix(t.Context(), []lcot.Measure{m, m.Rotate(-0.25)})
			if err != nil || math.Abs(matrix[0][1].Turns()-want[method.name]) > 1e-12 {
				t.Errorf("%s gives %v, %v; want %v turns", method.name, matrix, err, want[method.name])
			}
		}
	}
}

func TestSamplesFollowTheirDensity(t *testing.T) {
	// Both densities have a variance near 1/κ, and so a resultant near 1 - 1/2κ.
	for _, density := range []lcot.Measure{vonMises(50, 70), skewNormal(50, 70)} {
		sample := valid(lcot.Atoms(draw(rand.New(rand.NewPCG(1, 1)), density, 20_000), nil))
		if mean, resultant := newLab(t).space.Mean(sample); math.Abs(mean.Degrees()-70) > 0.2 || math.Abs(resultant-0.99) > 0.001 {
			t.Errorf("mean %v and resultant %v, want 70° and 0.99", mean, resultant)
		}
	}
}

func TestLeaveOneOut(t *testing.T) {
	matrix := pairwise([]float64{0, 1, 1.5, 9}, func(a, b float64) float64 { return math.Abs(a - b) })
	if got := leaveOneOut(matrix, 2); got != 0.5 {
		t.Errorf("accuracy = %v, want 0.5: the two middle points choose each other", got)
	}
}

func TestRunReportsAndDraws(t *testing.T) {
	var report bytes.Buffer
	folder := t.TempDir()
	if err := run(t.Context(), &report, folder, []string{"barycenters", "translations"}); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`1 +LCOT barycenter +0\.\d° +1\.0\d +0\.0%`, `2 +COT barycenter +\S+ +\S+ +0\.0%`, `3 +COT barycenter +\S+ +\S+ +0\.0%`, `\nCOT +0\.\d+ +18\.0 to 18\.0`} {
		if !regexp.MustCompile(want).Match(report.Bytes()) {
			t.Errorf("the report lacks %s:\n%s", want, &report)
		}
	}
	for _, name := range []string{"paper-barycenters.png", "paper-translations.png"} {
		figure, err := os.ReadFile(filepath.Join(folder, name))
		if err == nil {
			_, err = png.Decode(bytes.NewReader(figure))
		}
		if err != nil {
			t.Error(err)
		}
	}
}
