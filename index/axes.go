package index

import (
	"math"
	"math/rand/v2"

	"github.com/lcotdb/lcotdb/internal/kernel"
)

// A frame is 16 axes, stored coordinate by coordinate.
type frame [][sketchAxes]float32

// fitAxes stores the principal axes of a sample of the lifted vectors, found by
// subspace iteration, and sets the gain. Poor axes would only slow a search.
func (t *Tree) fitAxes(vectors [][]uint16) {
	const rounds = 6
	random := rand.New(rand.NewPCG(1, 1))
	sample := t.centredSample(vectors, random)
	axes, next := make(frame, 2*t.width), make(frame, 2*t.width)
	for i := range axes {
		for axis := range sketchAxes {
			axes[i][axis] = random.Float32() - 0.5
		}
	}
	for range rounds {
		clear(next)
		for _, point := range sample {
			next.addPull(axes, point)
		}
		next.orthonormalize()
		axes, next = next, axes
	}

	// Rounding can stretch the axes a little; shrink them until it does no harm.
	most := min(maxStretch*(1<<16)/t.radiusUnit, math.MaxInt16)
	for scale := 0.97 * most; ; scale *= 0.9 {
		for i := range axes {
			for axis, x := range axes[i] {
				kernel.Set(t.axes, kernel.RowBytes, axis, i, int16(math.Round(float64(x)*scale)))
			}
		}
		if stretch := t.stretch(); stretch <= most {
			t.gain = gainOf(max(stretch, scale))
			return
		}
	}
}

// centredSample lifts some vectors, few enough that fitting costs a small
// share of the build, and subtracts their mean.
func (t *Tree) centredSample(vectors [][]uint16, random *rand.Rand) [][]float32 {
	sample := make([][]float32, min(max(t.count/32, 64), 2048, (1<<18)/t.width))
	lifted, mean := make([]int16, 2*t.width), make([]float32, 2*t.width)
	for i := range sample {
		lift(lifted, vectors[random.IntN(t.count)])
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

// addPull adds one point's share of the covariance matrix times axes.
func (f frame) addPull(axes frame, point []float32) {
	var along [sketchAxes]float32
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
func (f frame) orthonormalize() {
	for axis := range sketchAxes {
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

func (f frame) dot(a, b int) (sum float64) {
	for i := range f {
		sum += float64(f[i][a]) * float64(f[i][b])
	}
	return sum
}
