package lcot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/mds"
)

// MDS places points in dims dimensions so that their Euclidean distances come close
// to a symmetric matrix of distances, by classical multidimensional scaling. It
// returns a row of coordinates for each row of the matrix.
//
// Axes come in order of variance. Each has the sign that is positive for the first
// point that lies far along it. One
// that the distances do not need is all zeros.
func MDS(ctx context.Context, distances [][]Angle, dims int) ([][]Angle, error) {
	if dims < 1 || dims > MaxDims {
		return nil, fmt.Errorf("dims is %d; it must be from 1 to %d", dims, MaxDims)
	}
	if err := errors.Join(ctx.Err(), checkDistances(distances)); err != nil {
		return nil, err
	}
	var axes [][]float64
	var err error
	switch n := len(distances); {
	case n > max(denseScaling, krylovDepth*(dims+spareAxes)):
		axes, err = leadingAxes(ctx, distances, dims)
	case n > 1:
		axes, err = allAxes(distances)
	}
	if err != nil {
		return nil, err
	}
	points := rows[Angle](len(distances), dims)
	for d, axis := range axes[:min(dims, len(axes))] {
		extent := floats.Norm(axis, math.Inf(1))
		if extent <= 1e-6*floats.Norm(axes[0], math.Inf(1)) { // the root of a rounding error
			break
		}
		sign := 1.0
		for _, x := range axis {
			if math.Abs(x) > 0.4*extent {
				sign = math.Copysign(1, x)
				break
			}
		}
		for i, x := range axis {
			points[i][d] = Angle(sign * x)
		}
	}
	return points, nil
}

const (
	denseScaling = 200 // the most points for which cubic time goes unnoticed
	spareAxes    = 4   // computed beside the wanted ones, so that close eigenvalues separate quickly
	krylovDepth  = 8
	maxRestarts  = 100
)

var errNoEigenvalues = errors.New("the eigenvalues of the distance matrix did not converge")

func checkDistances(distances [][]Angle) error {
	for i, row := range distances {
		if len(row) != len(distances) {
			return fmt.Errorf("row %d has %d distances, and the matrix has %d rows; it must be square", i+1, len(row), len(distances))
		}
		for j, d := range row[:i+1] {
			if d < 0 || !isFinite(float64(d*d)) || d != distances[j][i] || i == j && d != 0 {
				return fmt.Errorf("row %d, column %d is %v; distances must be finite, symmetric, not negative, and zero on the diagonal", i+1, j+1, float64(d))
			}
		}
	}
	return nil
}

// allAxes scales by a full eigendecomposition.
func allAxes(distances [][]Angle) ([][]float64, error) {
	dissimilarities := mat.NewSymDense(len(distances), nil)
	for i, row := range distances {
		for j, d := range row[:i] {
			dissimilarities.SetSym(i, j, float64(d))
		}
	}
	var coordinates mat.Dense
	count, _ := mds.TorgersonScaling(&coordinates, nil, dissimilarities)
	if count == 0 {
		return nil, errNoEigenvalues
	}
	axes := make([][]float64, count)
	for d := range axes {
		axes[d] = mat.Col(nil, d, &coordinates)
	}
	return axes, nil
}

// leadingAxes finds only the first axes, by a restarted block Krylov iteration. A
// step takes quadratic time, and no copy of the matrix is made.
func leadingAxes(ctx context.Context, distances [][]Angle, dims int) ([][]float64, error) {
	random := rand.New(rand.NewPCG(1, 1))
	block := rows[float64](dims+spareAxes, len(distances))
	for _, vector := range block {
		for i := range vector {
			vector[i] = random.NormFloat64()
		}
	}
	var values []float64
	for range maxRestarts {
		var space krylov
		if err := space.grow(ctx, distances, block); err != nil {
			return nil, err
		}
		var settled int
		var err error
		if block, values, settled, err = space.eigenvectors(len(block)); err != nil {
			return nil, err
		}
		if settled >= min(dims, len(block)) {
			break
		}
	}
	for d, axis := range block {
		floats.Scale(math.Sqrt(max(values[d], 0)), axis)
	}
	return block, nil
}

// krylov is an orthonormal basis of centred vectors, with their images under the
// Gram matrix of the points.
type krylov struct{ basis, images [][]float64 }

// grow adds block, then its images, then theirs. It overwrites block.
func (k *krylov) grow(ctx context.Context, distances [][]Angle, block [][]float64) error {
	for range krylovDepth {
		first := len(k.basis)
		for _, vector := range block {
			k.add(vector)
		}
		images, err := applyGram(ctx, distances, k.basis[first:])
		if err != nil {
			return err
		}
		k.images = append(k.images, images...)
		block = rows[float64](len(images), len(distances))
		for i, image := range images {
			copy(block[i], image)
		}
	}
	return nil
}

// add extends the basis by what is new in vector, if anything is.
func (k *krylov) add(vector []float64) {
	before := floats.Norm(vector, 2)
	for range 2 { // once leaves too much rounding
		subtractMean(vector)
		for _, unit := range k.basis {
			floats.AddScaled(vector, -floats.Dot(unit, vector), unit)
		}
	}
	if after := floats.Norm(vector, 2); after > 1e-12*before {
		floats.Scale(1/after, vector)
		k.basis = append(k.basis, vector)
	}
}

// eigenvectors returns the basis's best estimates of the leading eigenvectors, their
// eigenvalues, and how many from the first on have converged.
func (k *krylov) eigenvectors(count int) (vectors [][]float64, values []float64, settled int, err error) {
	size, n := len(k.basis), len(k.basis[0])
	projected := mat.NewSymDense(size, nil)
	for i, unit := range k.basis {
		for j, image := range k.images[:i+1] {
			projected.SetSym(i, j, floats.Dot(unit, image))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(projected, true) {
		return nil, nil, 0, errNoEigenvalues
	}
	ascending, mixes := eigen.RawValues(), eigen.RawQ()
	vectors = rows[float64](min(count, size), n)
	for d, vector := range vectors {
		value, residual := ascending[size-1-d], make([]float64, n)
		for i := range size {
			floats.AddScaled(vector, mixes.At(i, size-1-d), k.basis[i])
			floats.AddScaled(residual, mixes.At(i, size-1-d), k.images[i])
		}
		floats.AddScaled(residual, -value, vector)
		settled += oneIf(settled == d && floats.Norm(residual, 2) <= 1e-10*ascending[size-1])
		values = append(values, value)
	}
	return vectors, values, settled, nil
}

// applyGram multiplies centred vectors by the doubly centred matrix of -d²/2.
func applyGram(ctx context.Context, distances [][]Angle, vectors [][]float64) ([][]float64, error) {
	images := rows[float64](len(vectors), len(distances))
	err := inParallel(ctx, len(distances), func(i int) {
		for v, vector := range vectors {
			var total float64
			for j, d := range distances[i] {
				total += float64(d*d) * vector[j]
			}
			images[v][i] = -total / 2
		}
	})
	for _, image := range images {
		subtractMean(image)
	}
	return images, err
}

func subtractMean(vector []float64) {
	floats.AddConst(-floats.Sum(vector)/float64(len(vector)), vector)
}
