package lcot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
)

// A Metric names one of the distances between measures.
type Metric string

// The metrics, from the fastest to the slowest.
const (
	MetricEmbedding Metric = "embedding" // as [Space.Distance]
	MetricLCOT      Metric = "lcot"      // as [Space.LCOT]
	MetricCOT       Metric = "cot"       // as [Space.COT]
)

// ErrTooLarge is wrapped by the refusal of a matrix or search that would not fit in memory.
var ErrTooLarge = errors.New("too large")

// CheckMatrixSize returns the error that [Space.Matrix] would give for the size of
// a matrix of n measures. The limit is 2 GiB, which is 16,384 measures, unless
// GOMEMLIMIT or [debug.SetMemoryLimit] sets another.
func CheckMatrixSize(n int) error {
	const entryBytes, gib = 8, 1 << 30
	limit := debug.SetMemoryLimit(-1)
	if limit == math.MaxInt64 {
		limit = 2 * gib
	}
	limit = min(limit, math.MaxInt/2)
	if size := entryBytes * float64(n) * float64(n); size > float64(limit) {
		return fmt.Errorf("%w: the matrix of %d measures needs %.4g GiB, over the limit of %.4g GiB; use at most %d measures, or raise GOMEMLIMIT",
			ErrTooLarge, n, size/gib, float64(limit)/gib, int(math.Sqrt(float64(limit/entryBytes))))
	}
	return nil
}

// Matrix returns the distance between every two measures for the cost |x|^p,
// computed on all cores. It is symmetric, and the caller owns it. [MetricEmbedding]
// needs p = 2, and is the only metric for measures of several cells.
func (s *Space) Matrix(ctx context.Context, measures []Measure, metric Metric, p float64) ([][]Angle, error) {
	if err := s.checkMatrix(measures, metric, p); err != nil {
		return nil, err
	}
	distance, err := s.prepare(ctx, measures, metric, p)
	if err != nil {
		return nil, err
	}
	n := len(measures)
	matrix := rows[Angle](n, n)
	err = inParallel(ctx, n, func(i int) {
		for j := i + 1; j < n && ctx.Err() == nil; j++ {
			matrix[i][j] = distance(i, j)
		}
	})
	if err != nil {
		return nil, err
	}
	mirror(matrix)
	return matrix, nil
}

func (s *Space) checkMatrix(measures []Measure, metric Metric, p float64) error {
	if err := errors.Join(checkPower(p), CheckMatrixSize(len(measures))); err != nil {
		return err
	}
	switch metric {
	case MetricEmbedding:
		if p != 2 {
			return fmt.Errorf("%w: the embedding has p = 2; for p = %v use the metric lcot", errors.ErrUnsupported, p)
		}
		return s.checkAll(measures)
	case MetricLCOT, MetricCOT:
		return s.checkSingle("the metric "+string(metric), measures...)
	}
	return fmt.Errorf("unknown metric %q: use embedding, lcot or cot", metric)
}

// prepare does the work that each measure needs once, and returns a function
// that does the rest for a pair and is safe for concurrent use.
func (s *Space) prepare(ctx context.Context, measures []Measure, metric Metric, p float64) (func(i, j int) Angle, error) {
	if metric == MetricEmbedding {
		vectors, err := s.embedAll(ctx, measures)
		return func(i, j int) Angle {
			return s.Distance(Embedding{Vector: vectors[i]}, Embedding{Vector: vectors[j]})
		}, err
	}
	curves := make([]curve, len(measures))
	if metric == MetricLCOT {
		err := inParallel(ctx, len(curves), func(i int) { curves[i] = s.mapOf(measures[i], p) })
		return func(i, j int) Angle { return s.unfold(powerDistance(curves[i], curves[j], p)) }, err
	}
	err := inParallel(ctx, len(curves), func(i int) { curves[i] = quantile(nil, measures[i], s.folds) })
	return func(i, j int) Angle {
		w := workspaces.Get().(*workspace)
		defer workspaces.Put(w)
		w.quantile = append(w.quantile[:0], curves[j]...)
		w.align(curves[i], p)
		return s.unfold(powerDistance(curves[i], w.pieces, p))
	}, err
}

// mirror copies the upper triangle to the lower, in bands that stay in cache.
func mirror(matrix [][]Angle) {
	const band = 64
	for first := 0; first < len(matrix); first += band {
		for i := first; i < len(matrix); i++ {
			for j := first; j < min(first+band, i); j++ {
				matrix[i][j] = matrix[j][i]
			}
		}
	}
}
