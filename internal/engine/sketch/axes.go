package sketch

import (
	"math"
	"math/rand/v2"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

// A basis is 16 axes, stored coordinate by coordinate.
type basis [][Axes]float32

// Fit writes to block the principal axes of a sample of the lifted vectors. Poor
// axes would only slow a search. There must be at least one vector, and
// kernel.RowBytes in block for each of its coordinates.
func Fit(block []byte, vectors [][]uint16) (gain float64) {
	axes, gain := FitAxes(vectors, false)
	copy(block, axes)
	return gain
}

// FitAxes is Fit into a new block. If mayCode is set and the first 16 axes would miss
// much of the variance, it fits all the axes of codes, and returns CodeBlocks blocks.
func FitAxes(vectors [][]uint16, mayCode bool) (axes []byte, gain float64) {
	const enough = 0.85 // of the variance; SIFT's first 16 axes have 0.70
	random := rand.New(rand.NewPCG(1, 1))
	sample := centredSample(vectors, random)
	bases := []basis{principalAxes(sample, nil, 6, random)}
	if mayCode && bases[0].shareOf(sample) < enough {
		for len(bases) < CodeBlocks {
			bases = append(bases, principalAxes(sample, bases, 3, random))
		}
	}

	// Rounding can stretch the axes a little; shrink them until it does no harm.
	width := len(vectors[0])
	axes = make([]byte, len(bases)*width*kernel.RowBytes)
	most := min(stretchLimit(width), math.MaxInt16)
	for scale := 0.97 * most; ; scale *= 0.9 {
		for i, f := range bases {
			for coordinate := range f {
				for axis, x := range f[coordinate] {
					kernel.Set(axes[i*width*kernel.RowBytes:], kernel.RowBytes, axis, coordinate, int16(math.Round(float64(x)*scale)))
				}
			}
		}
		if stretch := stretchOf(axes, width); stretch <= most {
			return axes, gainOf(max(stretch, scale))
		}
	}
}

// principalAxes finds, by subspace iteration, the 16 axes of most variance that are
// at right angles to the earlier ones.
func principalAxes(sample [][]float32, earlier []basis, rounds int, random *rand.Rand) basis {
	axes, next := make(basis, len(sample[0])), make(basis, len(sample[0]))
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
		next.orthonormalize(earlier)
		axes, next = next, axes
	}
	return axes
}

// shareOf returns the share of a centred sample's variance that lies along the axes.
func (f basis) shareOf(sample [][]float32) float64 {
	var along, total float64
	for _, point := range sample {
		for _, x := range f.project(point) {
			along += float64(x * x)
		}
		for _, x := range point {
			total += float64(x * x)
		}
	}
	return along / total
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

func (f basis) project(point []float32) (along [Axes]float32) {
	for i, x := range point {
		for axis, a := range &f[i] {
			along[axis] += x * a
		}
	}
	return along
}

// addCovarianceTimes adds one point's share of the covariance matrix times axes.
func (f basis) addCovarianceTimes(axes basis, point []float32) {
	along := axes.project(point)
	for i, x := range point {
		row := &f[i]
		for axis, a := range &along {
			row[axis] += x * a
		}
	}
}

// orthonormalize is Gram-Schmidt. An axis for which the data has no room, as
// when all vectors are equal, becomes zero.
func (f basis) orthonormalize(earlier []basis) {
	for axis := range Axes {
		before := math.Sqrt(f.dot(axis, f, axis))
		for range 2 { // a second pass removes what rounding left of the first
			for _, other := range earlier {
				f.subtractAxes(axis, other, Axes)
			}
			f.subtractAxes(axis, f, axis)
		}
		var scale float32
		if length := math.Sqrt(f.dot(axis, f, axis)); length > 1e-6*before && length > 1e-20 {
			scale = float32(1 / length)
		}
		for i := range f {
			f[i][axis] *= scale
		}
	}
}

// subtractAxes takes from an axis its parts along the first count axes of other.
func (f basis) subtractAxes(axis int, other basis, count int) {
	for along := range count {
		overlap := float32(f.dot(axis, other, along))
		for i := range f {
			f[i][axis] -= overlap * other[i][along]
		}
	}
}

func (f basis) dot(axis int, other basis, otherAxis int) (sum float64) {
	for i := range f {
		sum += float64(f[i][axis]) * float64(other[i][otherAxis])
	}
	return sum
}
