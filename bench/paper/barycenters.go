package main

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"

	"github.com/lcotdb/lcotdb/lcot"
)

// barycenters is the paper's experiment 3: averages of perturbed copies of a density
// should give the density back.
func (l lab) barycenters(ctx context.Context) error {
	const kappa = 200
	fmt.Fprintln(l.report, "Against the unperturbed density: W2, relative height, and mass over 20° from every axis\nmodes\taverage\tW2\theight\tstray mass")
	random := rand.New(rand.NewPCG(4, 4))
	var panels []*plot.Plot
	for _, axes := range [][]float64{{180}, {90, 270}, {60, 180, 300}} {
		var copies []lcot.Measure
		for range familySize {
			copies = append(copies, vonMises(kappa, perturb(random, axes)...))
		}
		panel, err := l.compareAverages(ctx, axes, vonMises(kappa, axes...), copies)
		if err != nil {
			return err
		}
		if len(panels) > 0 {
			panel.Legend = plot.NewLegend()
		}
		panels = append(panels, panel)
	}
	return l.save("barycenters", panels)
}

func (l lab) compareAverages(ctx context.Context, axes []float64, truth lcot.Measure, copies []lcot.Measure) (*plot.Plot, error) {
	barycenter, err := l.space.Barycenter(ctx, copies, nil)
	if err != nil {
		return nil, err
	}
	byCOT, err := l.space.COTBarycenter(ctx, copies, nil)
	if err != nil {
		return nil, err
	}
	plain, err := plainAverage(copies)
	if err != nil {
		return nil, err
	}
	panel, sum := densityPanel([]string{"One mode", "Two modes", "Three modes"}[len(axes)-1]), make([]float64, resolution)
	for _, m := range copies {
		floats.Add(sum, l.shares(m, resolution))
		panel.Add(l.densityLine(m, color.Gray{Y: 220}))
	}
	for i, average := range []family{
		{name: "plain mean of maps", example: plain},
		{name: "Euclidean mean", example: valid(lcot.Histogram(sum))},
		{name: "LCOT barycenter", example: barycenter},
		{name: "COT barycenter", example: byCOT},
	} {
		plan, err := l.space.COT(average.example, truth, 2)
		if err != nil {
			return nil, err
		}
		shares := l.shares(average.example, resolution)
		height := floats.Max(shares) / floats.Max(l.shares(truth, resolution))
		fmt.Fprintf(l.report, "%d\t%s\t%.1f°\t%.2f\t%.1f%%\n", len(axes), average.name, plan.Distance.Degrees(), height, 100*strayMass(shares, axes))
		line := l.densityLine(average.example, palette[[]int{2, 1, 0, 3}[i]])
		panel.Add(line)
		panel.Legend.Add(average.name, line)
	}
	panel.Y.Max *= 1.55 // room for the legend
	return panel, nil
}

// strayMass adds up the bins that are over 20° from every axis.
func strayMass(shares, axes []float64) (mass float64) {
	for i, share := range shares {
		centre := (float64(i) + 0.5) * 360 / float64(len(shares))
		if !slices.ContainsFunc(axes, func(axis float64) bool { return math.Abs(math.Remainder(centre-axis, 360)) <= 20 }) {
			mass += share
		}
	}
	return mass
}

// plainAverage is the paper's barycenter: the inverse of the embeddings' mean, with
// displacements from -½ to ½ turn averaged as plain numbers.
func plainAverage(measures []lcot.Measure) (lcot.Measure, error) {
	space, err := lcot.NewSpace(lcot.Config{Dims: lcot.MaxDims})
	if err != nil {
		return lcot.Measure{}, err
	}
	sums := make([]int, space.Width())
	var e lcot.Embedding
	for _, m := range measures {
		if err := space.EmbedInto(&e, m); err != nil {
			return lcot.Measure{}, err
		}
		for j, displacement := range e.Vector {
			sums[j] += int(int16(displacement))
		}
	}
	for j, sum := range sums {
		e.Vector[j] = uint16(sum / len(measures))
	}
	return space.Invert(e)
}
