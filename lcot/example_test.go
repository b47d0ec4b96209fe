package lcot_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lcotdb/lcotdb/lcot"
)

func Example() {
	space, err := lcot.NewSpace(lcot.Config{})
	if err != nil {
		log.Fatal(err)
	}
	rose, err := lcot.Histogram([]float64{9, 4, 1, 1, 1, 1, 2, 6})
	if err != nil {
		log.Fatal(err)
	}
	rotated := rose.Rotate(45 * lcot.Degree)

	// With measures from a constructor, these calls cannot fail.
	exact, _ := space.Exact(rose, rotated)
	a, _ := space.Embed(rose)
	b, _ := space.Embed(rotated)
	fmt.Printf("exact %.1f°\n", exact.Degrees())
	fmt.Printf("embedded %.1f° ± %.1f°\n", space.Distance(a, b).Degrees(), (a.Residual + b.Residual).Degrees())
	// Output:
	// exact 39.4°
	// embedded 39.4° ± 4.5°
}

func ExampleConfig_axial() {
	lines, _ := lcot.NewSpace(lcot.Config{Axial: true})
	a, _ := lcot.Atoms([]lcot.Angle{5 * lcot.Degree}, nil)
	b, _ := lcot.Atoms([]lcot.Angle{175 * lcot.Degree}, nil)
	distance, _ := lines.Exact(a, b)
	fmt.Println(distance)
	// Output: 10°
}

func ExampleSpace_COT() {
	space, _ := lcot.NewSpace(lcot.Config{})
	from, _ := lcot.Histogram([]float64{0, 0, 0, 1})
	to, _ := lcot.Histogram([]float64{1, 0, 0, 0})
	plan, _ := space.COT(from, to, 2)
	fmt.Println("distance", plan.Distance, "cut", plan.Cut)
	fmt.Println("300° goes to", plan.Apply(300*lcot.Degree))
	// Output:
	// distance 90° cut 180°
	// 300° goes to 30°
}

func ExampleSpace_Barycenter() {
	space, _ := lcot.NewSpace(lcot.Config{})
	a, _ := lcot.Atoms([]lcot.Angle{350 * lcot.Degree}, nil)
	b, _ := lcot.Atoms([]lcot.Angle{30 * lcot.Degree}, nil)
	mean, _ := space.Barycenter(context.Background(), []lcot.Measure{a, b}, nil)
	fmt.Println(mean.Angles(), mean.Weights())
	// Output: [10°] [1]
}

func ExampleSpace_Interpolate() {
	space, _ := lcot.NewSpace(lcot.Config{})
	from, _ := lcot.Histogram([]float64{1, 0, 0, 0, 0, 0})
	to, _ := lcot.Histogram([]float64{0, 0, 1, 0, 0, 0})
	halfway, _ := space.Interpolate(from, to, 0.5, lcot.MetricCOT)
	coarse, _ := space.Rebin(halfway, 0, 6)
	fmt.Printf("%.2f\n", coarse.Weights())
	// Output: [0.00 1.00 0.00 0.00 0.00 0.00]
}

func ExampleSpace_KMeans() {
	space, _ := lcot.NewSpace(lcot.Config{})
	var measures []lcot.Measure
	for _, hour := range []lcot.Angle{23, 12, 1, 13, 0} {
		m, _ := lcot.Atoms([]lcot.Angle{hour * lcot.Hour}, nil)
		measures = append(measures, m)
	}
	clusters, _ := space.KMeans(context.Background(), measures, 2, 1)
	fmt.Println(clusters.Labels)
	// Output: [0 1 0 1 0]
}

func ExampleMDS() {
	ctx := context.Background()
	space, _ := lcot.NewSpace(lcot.Config{})
	m, _ := lcot.Atoms([]lcot.Angle{0}, nil)
	measures := []lcot.Measure{m.Rotate(-20 * lcot.Degree), m.Rotate(-10 * lcot.Degree), m.Rotate(30 * lcot.Degree)}
	distances, _ := space.Matrix(ctx, measures, lcot.MetricLCOT, 2)
	points, _ := lcot.MDS(ctx, distances, 1)
	fmt.Println(distances[0])
	fmt.Println(points)
	// Output:
	// [0° 10° 50°]
	// [[20°] [10°] [-30°]]
}
