package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/lcotdb/lcotdb/lcot"
)

// randomAtoms returns count measures of n atoms at random angles, with random
// weights or equal ones.
func randomAtoms(count, n int, weighted bool) []lcot.Measure {
	random := rand.New(rand.NewPCG(1, 1))
	measures := make([]lcot.Measure, count)
	for i := range measures {
		var weights []float64
		if weighted {
			weights = randomWeights(random, n)
		}
		measures[i] = valid(lcot.Atoms(draw(random, vonMises(2*random.Float64(), 360*random.Float64()), n), weights))
	}
	return measures
}

func randomWeights(random *rand.Rand, n int) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = 1 - random.Float64()
	}
	return weights
}

// timedMethods returns the ways to compute a matrix that are timed, the baseline first.
// The reference that is not uniform has n random bins.
func (l lab) timedMethods(n int) ([]method, error) {
	reference := valid(lcot.Histogram(randomWeights(rand.New(rand.NewPCG(2, 2)), n)))
	skewed, err := lcot.NewSpace(lcot.Config{Reference: reference})
	return []method{
		bisection,
		metricMethod("exact LCOT, random reference", skewed, lcot.MetricLCOT),
		metricMethod("exact LCOT", l.space, lcot.MetricLCOT),
		metricMethod("embedded LCOT", l.space, lcot.MetricEmbedding),
	}, err
}

// bestTimes returns each method's best time, on one thread, to get from sorted atoms to
// their matrix. The methods alternate, so that a busy machine slows them alike.
func bestTimes(ctx context.Context, methods []method, measures []lcot.Measure, budget time.Duration) ([]time.Duration, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	best := make([]time.Duration, len(methods))
	for round, began := 0, clock(); round == 0 || clock()-began < budget; round++ {
		for i, timed := range methods {
			start := clock()
			if _, err := timed.matrix(ctx, measures); err != nil {
				return nil, err
			}
			if took := clock() - start; round == 0 || took < best[i] {
				best[i] = took
			}
		}
	}
	return best, nil
}

// speedup times the paper's largest matrix.
func (l lab) speedup(ctx context.Context) error {
	const count, n = 64, 5000
	methods, err := l.timedMethods(n)
	if err != nil {
		return err
	}
	fmt.Fprintf(l.report, "%d measures of %d atoms, one thread\nweights\tmethod\ttime\tspeed-up\n", count, n)
	for _, weights := range []string{"random", "equal"} {
		measures := randomAtoms(count, n, weights == "random")
		if err := l.checkBisection(ctx, measures[:8]); err != nil {
			return err
		}
		times, err := bestTimes(ctx, methods, measures, 5*time.Second)
		if err != nil {
			return err
		}
		for i, timed := range methods {
			fmt.Fprintf(l.report, "%s\t%s\t%.1f ms\t%.1f×\n", weights, timed.name, 1000*times[i].Seconds(), float64(times[0])/float64(times[i]))
		}
	}
	return nil
}

// checkBisection makes sure that the baseline solves the problem it is timed on.
func (l lab) checkBisection(ctx context.Context, measures []lcot.Measure) error {
	got, err := bisection.matrix(ctx, measures)
	if err != nil {
		return err
	}
	want, err := l.space.Matrix(ctx, measures, lcot.MetricCOT, 2)
	for i, row := range want {
		for j, d := range row {
			if !(math.Abs(float64(got[i][j]*got[i][j]-d*d)) <= precision) {
				return fmt.Errorf("bisection puts measures %d and %d at %v, and the library at %v", i, j, got[i][j], d)
			}
		}
	}
	return err
}

// timing draws the time for a matrix against the atoms in a measure, N, and against
// the number of measures, K.
func (l lab) timing(ctx context.Context) error {
	first, err := l.timingPanel(ctx, "K = 2", "N", []int{100, 500, 1000, 5000, 20000}, func(n int) (int, int) { return 2, n })
	if err != nil {
		return err
	}
	panels := []*plot.Plot{first}
	for _, n := range []int{500, 1000, 5000} {
		panel, err := l.timingPanel(ctx, fmt.Sprint("N = ", n), "K", []int{2, 4, 8, 16, 32, 64}, func(k int) (int, int) { return k, n })
		if err != nil {
			return err
		}
		panel.Legend = plot.NewLegend()
		panels = append(panels, panel)
	}
	return l.save("timing", panels)
}

func (l lab) timingPanel(ctx context.Context, title, axis string, xs []int, size func(x int) (count, n int)) (*plot.Plot, error) {
	var methods []method
	lines := map[string]plotter.XYs{}
	for _, x := range xs {
		count, n := size(x)
		var err error
		if methods, err = l.timedMethods(n); err != nil {
			return nil, err
		}
		times, err := bestTimes(ctx, methods, randomAtoms(count, n, true), 100*time.Millisecond)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(l.report, "K = %d\tN = %d", count, n)
		for i, timed := range methods {
			lines[timed.name] = append(lines[timed.name], plotter.XY{X: float64(x), Y: max(times[i], time.Microsecond).Seconds()})
			fmt.Fprintf(l.report, "\t%s %.3f ms", timed.name, 1000*times[i].Seconds())
		}
		fmt.Fprintln(l.report)
	}
	panel := logPanel(title, axis, xs)
	for i, timed := range methods {
		line := newLine(lines[timed.name], palette[i])
		panel.Add(line)
		panel.Legend.Add(timed.name, line)
	}
	return panel, nil
}
