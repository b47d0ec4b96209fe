package main

import (
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/lcot"
)

// resolution is the number of bins that stand for a smooth density.
const resolution = 360

// axisKappa is the concentration of the paper's random perturbation of an axis.
const axisKappa = 200

// tabulate makes a histogram of a density, which takes an angle in radians.
func tabulate(density func(x float64) float64) lcot.Measure {
	weights := make([]float64, resolution)
	for i := range weights {
		weights[i] = density(2 * math.Pi * (float64(i) + 0.5) / resolution)
	}
	return valid(lcot.Histogram(weights))
}

// vonMises is an even mixture of von Mises densities with axes in degrees.
func vonMises(kappa float64, axes ...float64) lcot.Measure {
	return tabulate(func(x float64) (density float64) {
		for _, axis := range axes {
			density += math.Exp(kappa * (math.Cos(x-axis*math.Pi/180) - 1))
		}
		return density
	})
}

// skewNormal is a wrapped skew-normal density of shape 5, with its mean on the first
// axis and a variance of 1/kappa. Only its skew tells it from a von Mises density.
func skewNormal(kappa float64, axes ...float64) lcot.Measure {
	const shape = 5
	mean := shape / math.Sqrt(1+shape*shape) * math.Sqrt(2/math.Pi)
	scale := 1 / math.Sqrt(kappa*(1-mean*mean))
	return tabulate(func(x float64) (density float64) {
		for turns := -2.0; turns <= 2; turns++ {
			z := (x+2*math.Pi*turns-axes[0]*math.Pi/180)/scale + mean
			density += math.Exp(-z*z/2) * math.Erfc(-shape*z/math.Sqrt2)
		}
		return density
	})
}

// draw returns n random angles from a histogram whose first edge is 0.
func draw(random *rand.Rand, m lcot.Measure, n int) []lcot.Angle {
	below := floats.CumSum(make([]float64, m.Len()), m.Weights())
	angles := make([]lcot.Angle, n)
	for i := range angles {
		bin := sort.SearchFloat64s(below, random.Float64()*below[len(below)-1])
		angles[i] = lcot.Angle((float64(bin) + random.Float64()) / float64(m.Len()))
	}
	return angles
}

// perturb moves each axis by a von Mises error.
func perturb(random *rand.Rand, axes []float64) []float64 {
	moved := make([]float64, len(axes))
	for i, offset := range draw(random, vonMises(axisKappa, 0), len(axes)) {
		moved[i] = math.Mod(axes[i]+offset.Degrees(), 360)
	}
	return moved
}

// shares returns the share of m's mass in each of n bins, from 0.
func (l lab) shares(m lcot.Measure, n int) []float64 {
	weights := valid(l.space.Rebin(m, 0, n)).Weights()
	floats.Scale(1/floats.Sum(weights), weights)
	return weights
}
