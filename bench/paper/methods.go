package main

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/lcot"
)

// A method is one of the distances that the paper compares.
type method struct {
	name   string
	matrix func(context.Context, []lcot.Measure) ([][]lcot.Angle, error)
}

// methods returns the paper's four distances. The Euclidean one counts mass in bins.
func (l lab) methods(bins int) []method {
	return []method{
		metricMethod("LCOT", l.space, lcot.MetricLCOT),
		metricMethod("COT", l.space, lcot.MetricCOT),
		{"OT, cut at 0°", l.fixedCut},
		{"Euclidean", func(_ context.Context, measures []lcot.Measure) ([][]lcot.Angle, error) {
			var shares [][]float64
			for _, m := range measures {
				shares = append(shares, l.shares(m, bins))
			}
			return pairwise(shares, func(a, b []float64) float64 { return floats.Distance(a, b, 2) }), nil
		}},
	}
}

func metricMethod(name string, space *lcot.Space, metric lcot.Metric) method {
	return method{name, func(ctx context.Context, measures []lcot.Measure) ([][]lcot.Angle, error) {
		return space.Matrix(ctx, measures, metric, 2)
	}}
}

// fixedCut is optimal transport on the line, with the circle cut open at 0. Within
// half of a circle no way round is shorter, so it squeezes the line into one.
func (l lab) fixedCut(ctx context.Context, measures []lcot.Measure) ([][]lcot.Angle, error) {
	squeezed := make([]lcot.Measure, len(measures))
	for i, m := range measures {
		if m.IsHistogram() {
			squeezed[i] = valid(lcot.Histogram(slices.Concat(l.shares(m, m.Len()), make([]float64, m.Len()))))
			continue
		}
		angles := m.Angles()
		scaleAngles(angles, 0.5)
		squeezed[i] = valid(lcot.Atoms(angles, m.Weights()))
	}
	matrix, err := l.space.Matrix(ctx, squeezed, lcot.MetricCOT, 2)
	for _, row := range matrix {
		scaleAngles(row, 2)
	}
	return matrix, err
}

func scaleAngles(angles []lcot.Angle, factor lcot.Angle) {
	for i := range angles {
		angles[i] *= factor
	}
}

func pairwise[T any](items []T, distance func(a, b T) float64) [][]lcot.Angle {
	matrix := make([][]lcot.Angle, len(items))
	for i, a := range items {
		matrix[i] = make([]lcot.Angle, len(items))
		for j, b := range items[:i] {
			matrix[i][j] = lcot.Angle(distance(a, b))
			matrix[j][i] = matrix[i][j]
		}
	}
	return matrix
}
