package sketch

import (
	"math"
	"math/rand/v2"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A basis is 16 axes, stored coordinate by coordinate.
type basis [][Axes]float32

// Fit writes to block the principal axes of a sample of the lifted vectors, found
// by subspace iteration. Poor axes would only slow a search. There must be at
// least one vector, and kernel.RowBytes in block for each of its coordinates.
func Fit(block []byte, vectors [][]uint16) (gain float64) {
	const rounds = 6
	width := len(vectors[0])
	random := rand.New(rand.NewPCG(1, 1))
	sample := centredSample(vectors, random)
	axes, next := make(basis, 2*width), make(basis, 2*width)
	for i := range axes {
		for axis := range Axes {
			axes[i][axis] = random.Float32() - 0.5
		}
	}
	for range rounds {
		clear(next)
		for _, point := range sample {
			next.addCovarianceTimes(axes, point)
		}
		next.orthonormalize()
		axes, next = next, axes
	}

	// Rounding can stretch the axes a little; shrink them until it does no harm.
	most := min(stretchLimit(width), math.MaxInt16)
	for scale := 0.97 * most; ; scale *= 0.9 {
		for i := range axes {
			for axis, x := range axes[i] {
				kernel.Set(block, kernel.RowBytes, axis, i, int16(math.Round(float64(x)*scale)))
			}
		}
		if stretch := stretchOf(block); stretch <= most {
			return gainOf(max(stretch, scale))
		}
	}
}

// centredSample lifts some vectors, few enough that fitting costs a small
// share of the build, and subtracts their mean.
func centredSample(vectors [][]uint16, random *rand.Rand) [][]float32 {
	width := len(vectors[0])
	sample := make([][]float32, min(max(len(vectors)/32, 64), 2048, (1<<18)/width))
	lifted, mean := make([]int16, 2*width), make([]float32, 2*width)
	for i := range sample {
		lift(lifted, vectors[random.IntN(len(vectors))])
		sample[i] = make([]float32, len(lifted))
		for j, x := range lifted {
			sample[i][j] = float32(x) / liftRadius
			mean[j] += sample[i][j] / float32(len(sample))
		}
	}
	for _, point := range sample {
		for j := range point {
			point[j] -= mean[j]
		}
	}
	return sample
}

// addCovarianceTimes adds one point's share of the covariance matrix times axes.
func (f basis) addCovarianceTimes(axes basis, point []float32) {
	var along [Axes]float32
	for i, x := range point {
		for axis, a := range &axes[i] {
			along[axis] += x * a
		}
	}
	for i, x := range point {
		row := &f[i]
		for axis, a := range &along {
			row[axis] += x * a
		}
	}
}

// orthonormalize is Gram-Schmidt. An axis for which the data has no room, as
// when all vectors are equal, becomes zero.
func (f basis) orthonormalize() {
	for axis := range Axes {
		before := math.Sqrt(f.dot(axis, axis))
		for range 2 { // a second pass removes what rounding left of the first
			for earlier := range axis {
				overlap := float32(f.dot(axis, earlier))
				for i := range f {
					f[i][axis] -= overlap * f[i][earlier]
				}
			}
		}
		var scale float32
		if length := math.Sqrt(f.dot(axis, axis)); length > 1e-6*before && length > 1e-20 {
			scale = float32(1 / length)
		}
		for i := range f {
			f[i][axis] *= scale
		}
	}
}

func (f basis) dot(a, b int) (sum float64) {
	for i := range f {
		sum += float64(f[i][a]) * float64(f[i][b])
	}
	return sum
}
