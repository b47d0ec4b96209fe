package lcot_test

import (
	"context"
	"math"
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/mds"

	"github.com/lcotdb/lcotdb/lcot"
)

func TestMatrixHoldsEveryPair(t *testing.T) {
	forSeeds(t, 12, func(d dice) {
		s, p := d.space(), d.power()
		for metric, name := range map[lcot.Metric]string{lcot.MetricEmbedding: "embedding", lcot.MetricLCOT: "LCOT", lcot.MetricCOT: "COT"} {
			measures, power := d.measures(d.IntN(8)), p
			if metric == lcot.MetricEmbedding {
				measures, power = d.measures(70), 2
			}
			matrix, distance := sure(s.Matrix(t.Context(), measures, metric, power)), distancesOf(s, power)[name]
			for i, a := range measures {
				wantNear(t, "diagonal", matrix[i][i], 0, 0)
				for j, b := range measures[:i] {
					wantNear(t, name, matrix[i][j], distance(b, a), 0)
					wantNear(t, name+" mirrored", matrix[j][i], matrix[i][j], 0)
				}
			}
		}
	})
}

func TestLargeMatrixIsRefusedWithItsSize(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	many := slices.Repeat([]lcot.Measure{bins(1)}, 100_000)
	wantRefusals(t, lcot.ErrTooLarge, map[string]error{
		"100000 measures needs 74.51 GiB": errorOf(plain.Matrix(t.Context(), many, lcot.MetricEmbedding, 2)),
		"16385 measures":                  lcot.CheckMatrixSize(16385),
	})
	debug.SetMemoryLimit(512 << 20)
	wantRefusals(t, lcot.ErrTooLarge, map[string]error{"at most 8192 measures": lcot.CheckMatrixSize(8193)})
	if err := lcot.CheckMatrixSize(8192); err != nil {
		t.Error(err)
	}
}

func TestLongWorkIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	measures := []lcot.Measure{bins(1), bins(1, 2)}
	for _, err := range []error{
		errorOf(plain.Matrix(ctx, measures, lcot.MetricEmbedding, 2)),
		errorOf(plain.Matrix(ctx, measures, lcot.MetricLCOT, 2)),
		errorOf(plain.Matrix(ctx, measures, lcot.MetricCOT, 2)),
		errorOf(plain.Barycenter(ctx, measures, nil)),
		errorOf(plain.Barycenter(ctx, slices.Repeat(measures, 2000), nil)),
		errorOf(plain.KMeans(ctx, measures, 2, 1)),
		errorOf(lcot.MDS(ctx, [][]lcot.Angle{{0}}, 2)),
	} {
		wantRefusals(t, context.Canceled, map[string]error{"canceled": err})
	}
}

func TestKMeansFindsGroupsAcrossNorth(t *testing.T) {
	for _, s := range []*lcot.Space{plain, axial} {
		var measures []lcot.Measure
		for i := range 60 { // groups at 0°, 60° and 120°, each at -2° to 2°
			measures = append(measures, atDegrees(float64(i%3*60+i%5-2)))
		}
		got := sure(s.KMeans(t.Context(), measures, 3, 7))
		if !slices.Equal(got.Labels, slices.Repeat([]int{0, 1, 2}, 20)) {
			t.Fatalf("labels = %v", got.Labels)
		}
		wantNear(t, "spread", got.Spread.Degrees(), math.Sqrt2, 0.01)
		for c, centre := range got.Centers {
			wantSameMass(t, s, "a centre", sure(s.Invert(centre)), atDegrees(float64(60*c)), 0.01*lcot.Degree)
		}
	}
}

func TestKMeansEndsAtAFixedPoint(t *testing.T) {
	forSeeds(t, 10, func(d dice) {
		s, measures, k := oneOf(d, plain, axial), d.measures(40), 1+d.IntN(5)
		got := sure(s.KMeans(t.Context(), measures, k, 3))
		if len(got.Centers) != k {
			t.Fatalf("%d clusters, want %d", len(got.Centers), k)
		}
		var squares float64
		for i, m := range measures {
			e := sure(s.Embed(m))
			own := s.Distance(e, got.Centers[got.Labels[i]])
			squares += float64(own * own)
			for _, centre := range got.Centers {
				wantAtMost(t, "distance to its own centre", own, s.Distance(e, centre))
			}
		}
		wantNear(t, "spread", got.Spread.Turns(), math.Sqrt(squares/40), 1e-12)

		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		if again := sure(s.KMeans(t.Context(), measures, k, 3)); !reflect.DeepEqual(again, got) {
			t.Errorf("the same seed gave %v, then %v", got.Labels, again.Labels)
		}
	})
}

func TestKMeansWithTooFewDistinctMeasures(t *testing.T) {
	got := sure(plain.KMeans(t.Context(), slices.Repeat([]lcot.Measure{bins(1, 2), bins(2, 1)}, 3), 5, 1))
	if len(got.Centers) != 2 || got.Spread != 0 || !slices.Equal(got.Labels, []int{0, 1, 0, 1, 0, 1}) {
		t.Errorf("got %d clusters, labels %v and spread %v", len(got.Centers), got.Labels, got.Spread)
	}
}

func planeDistances(points [][]lcot.Angle) [][]lcot.Angle {
	distances := make([][]lcot.Angle, len(points))
	for i, a := range points {
		for _, b := range points {
			distances[i] = append(distances[i], lcot.Angle(math.Hypot((a[0]-b[0]).Turns(), (a[1]-b[1]).Turns())))
		}
	}
	return distances
}

func TestMDSRecoversPointsOfAPlane(t *testing.T) {
	shapes := map[string]func(x float64) (float64, float64){
		"point":   func(float64) (float64, float64) { return 0, 0 },
		"line":    func(x float64) (float64, float64) { return x, 2 * x },
		"circle":  func(x float64) (float64, float64) { return math.Sincos(2 * math.Pi * x) },
		"scatter": func(x float64) (float64, float64) { return math.Sin(1000 * x), x / 10 },
	}
	for name, shape := range shapes {
		for _, n := range []int{0, 1, 2, 3, 30, 250} {
			points := make([][]lcot.Angle, n)
			for i := range points {
				x, y := shape(float64(i) / float64(n))
				points[i] = []lcot.Angle{lcot.Angle(x), lcot.Angle(y)}
			}
			want := planeDistances(points)
			placed := sure(lcot.MDS(t.Context(), want, 3))
			for i, row := range planeDistances(placed) {
				if !slices.EqualFunc(row, want[i], func(a, b lcot.Angle) bool { return math.Abs((a - b).Turns()) < 1e-9 }) || placed[i][2] != 0 {
					t.Fatalf("%s of %d: point %d is misplaced at %v", name, n, i, placed[i])
				}
			}
		}
	}
}

// LCOT is not Euclidean, so the iteration must also pass over negative eigenvalues.
func TestLargeMDSAgreesWithAFullDecomposition(t *testing.T) {
	const n = 220
	distances := sure(plain.Matrix(t.Context(), seeded(1).measures(n), lcot.MetricEmbedding, 2))
	symmetric := mat.NewSymDense(n, nil)
	for i := range n * n {
		symmetric.SetSym(i/n, i%n, distances[i/n][i%n].Turns())
	}
	var want mat.Dense
	mds.TorgersonScaling(&want, nil, symmetric)
	for i, point := range sure(lcot.MDS(t.Context(), distances, 4)) {
		for axis, x := range point {
			wantNear(t, "a coordinate's size", math.Abs(x.Turns()), math.Abs(want.At(i, axis)), 1e-8)
		}
	}
}
