package main

import (
	"context"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/lcotdb/lcotdb/lcot"
)

// precision is the width to which the paper's bisection narrows the shift.
const precision = 1e-9

// bisection is the paper's baseline, COT for p = 2 between atoms by bisecting the
// shift. It is kept as lean as the library's own code: each measure is prepared
// once, a step takes one derivative in one pass, and a pair allocates nothing.
var bisection = method{"COT by bisection", func(_ context.Context, measures []lcot.Measure) ([][]lcot.Angle, error) {
	stairs := make([]staircase, len(measures))
	for i, m := range measures {
		stairs[i] = newStaircase(m)
	}
	return pairwise(stairs, staircase.distance), nil
}}

// A staircase is a quantile function over three turns, from -1 to 2, and one step
// more. Step i stands at angles[i] until the mass reaches ends[i].
type staircase struct {
	angles, ends []float64
	n            int // steps in a turn
}

func newStaircase(m lcot.Measure) staircase {
	n := m.Len()
	below := floats.CumSum(make([]float64, n), m.Weights())
	s := staircase{make([]float64, 3*n+1), make([]float64, 3*n+1), n}
	for i := range s.angles {
		turns := float64(i/n - 1)
		s.angles[i], s.ends[i] = m.Angle(i%n).Turns()+turns, below[i%n]/below[n-1]+turns
	}
	return s
}

func (a staircase) distance(b staircase) float64 {
	low, high := -1.0, 1.0
	for high-low > precision {
		if shift := (low + high) / 2; a.slope(b, shift) < 0 {
			low = shift
		} else {
			high = shift
		}
	}
	return math.Sqrt(a.cost(b, (low+high)/2))
}

// slope is the derivative of cost in the shift: at each of a's steps, some of b's
// mass changes from the atom before the step to the one after.
func (a staircase) slope(b staircase, shift float64) (slope float64) {
	j := sort.SearchFloat64s(b.ends, -shift)
	for i := a.n; i < 2*a.n; i++ {
		for b.ends[j] < a.ends[i]-shift {
			j++
		}
		before, after := a.angles[i]-b.angles[j], a.angles[i+1]-b.angles[j]
		slope += after*after - before*before
	}
	return slope
}

// cost is the integral of (a(u) - b(u - shift))² over a turn.
func (a staircase) cost(b staircase, shift float64) (cost float64) {
	start := -shift
	j := sort.SearchFloat64s(b.ends, start)
	for i := a.n; i < 2*a.n; {
		gap, end := a.angles[i]-b.angles[j], a.ends[i]-shift
		if b.ends[j] < end {
			end = b.ends[j]
			j++
		} else {
			i++
		}
		cost += (end - start) * gap * gap
		start = end
	}
	return cost
}
