package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/lcotdb/lcotdb/lcot"
)

// familySize is the paper's number of densities in a family or class.
const familySize = 20

// A family is a group of measures that share a colour on a map.
type family struct {
	name     string
	example  lcot.Measure
	measures []lcot.Measure
}

func flatten(families []family) (measures []lcot.Measure) {
	for _, f := range families {
		measures = append(measures, f.measures...)
	}
	return measures
}

// rotations returns a von Mises mixture at evenly spaced rotations.
func rotations(name string, kappa float64, axes ...float64) family {
	f := family{name: name, example: vonMises(kappa, axes...)}
	for i := range familySize {
		f.measures = append(f.measures, f.example.Rotate(lcot.Angle(i)/familySize))
	}
	return f
}

// translations is the paper's experiment 1.
func (l lab) translations(ctx context.Context) error {
	const kappa = 10
	one, two := rotations("one mode, turned", kappa, 180), rotations("two modes, turned", kappa, 90, 270)
	geodesic := family{name: "COT geodesic"}
	for i := range familySize {
		geodesic.measures = append(geodesic.measures, valid(l.space.Interpolate(one.example, two.example, float64(i+1)/(familySize+1), lcot.MetricCOT)))
	}
	geodesic.example = geodesic.measures[familySize/2]
	return l.mapRotations(ctx, "translations", []family{one, two, geodesic}, 2)
}

// dilations is the experiment of the paper's appendix.
func (l lab) dilations(ctx context.Context) error {
	var families []family
	for _, kappa := range []float64{0.5, 1, 2, 4, 16} {
		families = append(families, rotations(fmt.Sprint("κ = ", kappa), kappa, 180))
	}
	return l.mapRotations(ctx, "dilations", families, len(families))
}

// mapRotations draws the families' maps, and reports how each distance sees one step
// of rotation in the first few.
func (l lab) mapRotations(ctx context.Context, name string, families []family, rotated int) error {
	matrices, stresses, err := l.drawMaps(ctx, name, families, l.methods(resolution))
	if err != nil {
		return err
	}
	fmt.Fprintf(l.report, "A step is a turn of %d°; least to most, in degrees (Euclidean: 360 × the distance)\ndistance\tMDS stress", 360/familySize)
	for _, f := range families[:rotated] {
		fmt.Fprintf(l.report, "\tstep, %s", f.name)
	}
	for r, method := range l.methods(resolution) {
		fmt.Fprintf(l.report, "\n%s\t%.2f", method.name, stresses[r])
		for f := range rotated {
			steps := make([]float64, familySize)
			for i := range steps {
				steps[i] = matrices[r][f*familySize+i][f*familySize+(i+1)%familySize].Degrees()
			}
			fmt.Fprintf(l.report, "\t%.1f to %.1f", slices.Min(steps), slices.Max(steps))
		}
	}
	fmt.Fprintln(l.report)
	return nil
}

// drawMaps saves a figure of the families beside their map under each distance. It
// returns each distance's matrix, and its map's stress.
func (l lab) drawMaps(ctx context.Context, name string, families []family, methods []method) (matrices [][][]lcot.Angle, stresses []float64, err error) {
	key := densityPanel("One of each family")
	for i, f := range families {
		line := l.densityLine(f.example, palette[i])
		key.Add(line)
		key.Legend.Add(f.name, line)
	}
	key.Y.Max *= 1.2 + 0.17*float64(len(families)) // room for the legend
	panels := []*plot.Plot{key}
	for _, method := range methods {
		matrix, err := method.matrix(ctx, flatten(families))
		if err != nil {
			return nil, nil, err
		}
		points, err := lcot.MDS(ctx, matrix, 2)
		if err != nil {
			return nil, nil, err
		}
		groups := make([]plotter.XYs, len(families))
		for i, p := range points {
			groups[i/familySize] = append(groups[i/familySize], plotter.XY{X: p[0].Turns(), Y: p[1].Turns()})
		}
		panels = append(panels, mapPanel(method.name, groups))
		matrices, stresses = append(matrices, matrix), append(stresses, stress(matrix, points))
	}
	return matrices, stresses, l.save(name, panels)
}

// stress is the relative root mean square error of a map's distances.
func stress(matrix, points [][]lcot.Angle) float64 {
	var missed, whole float64
	for i, row := range matrix {
		for j, d := range row {
			onMap := math.Hypot(float64(points[i][0]-points[j][0]), float64(points[i][1]-points[j][1]))
			missed += (onMap - d.Turns()) * (onMap - d.Turns())
			whole += float64(d * d)
		}
	}
	return math.Sqrt(missed / whole)
}

// sampleClasses draws the paper's six classes, with modes of the given concentration.
func sampleClasses(seed uint64, kappa float64) (families []family) {
	random := rand.New(rand.NewPCG(seed, 3))
	for _, class := range []struct {
		name    string
		density func(kappa float64, axes ...float64) lcot.Measure
		axes    []float64
	}{
		{"0°", vonMises, []float64{0}},
		{"0°, skewed", skewNormal, []float64{0}},
		{"0°, 180°", vonMises, []float64{0, 180}},
		{"0°, 120°", vonMises, []float64{0, 120}},
		{"0°, 120°, 240°", vonMises, []float64{0, 120, 240}},
		{"0°, 225°, 240°", vonMises, []float64{0, 225, 240}},
	} {
		f := family{name: class.name, example: class.density(kappa, class.axes...)}
		for range familySize {
			density := class.density(kappa, perturb(random, class.axes)...)
			f.measures = append(f.measures, valid(lcot.Atoms(draw(random, density, 50+random.IntN(51)), nil)))
		}
		families = append(families, f)
	}
	return families
}

// classes is the paper's experiment 2, which it judges by eye. Here it is also scored.
func (l lab) classes(ctx context.Context) error {
	const bins, seeds = 36, 10
	if _, _, err := l.drawMaps(ctx, "classes", sampleClasses(0, 10), l.methods(bins)); err != nil {
		return err
	}
	kappas := []float64{2, 10, 50}
	fmt.Fprintf(l.report, "Leave-one-out accuracy of the nearest neighbour; mean ± standard error over %d seeds\ndistance", seeds)
	for _, kappa := range kappas {
		fmt.Fprintf(l.report, "\tκ = %v", kappa)
	}
	for _, method := range slices.Insert(l.methods(bins), 1, metricMethod("LCOT, embedded", l.space, lcot.MetricEmbedding)) {
		fmt.Fprintf(l.report, "\n%s", method.name)
		for _, kappa := range kappas {
			scores := make([]float64, seeds)
			for seed := range scores {
				matrix, err := method.matrix(ctx, flatten(sampleClasses(uint64(seed), kappa)))
				if err != nil {
					return err
				}
				scores[seed] = leaveOneOut(matrix, familySize)
			}
			mean, deviation := stat.MeanStdDev(scores, nil)
			fmt.Fprintf(l.report, "\t%.3f ± %.3f", mean, stat.StdErr(deviation, seeds))
		}
	}
	fmt.Fprintln(l.report)
	return nil
}

// leaveOneOut returns the share of rows whose nearest other row is of their class.
func leaveOneOut(matrix [][]lcot.Angle, classSize int) float64 {
	right := 0
	for i, row := range matrix {
		others := slices.Clone(row)
		others[i] = lcot.Angle(math.Inf(1))
		if slices.Index(others, slices.Min(others))/classSize == i/classSize {
			right++
		}
	}
	return float64(right) / float64(len(matrix))
}
