package lcot

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// inParallel calls do(0) to do(n-1) on all cores, and stops early if ctx ends.
func inParallel(ctx context.Context, n int, do func(i int)) error {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), n) {
		workers.Go(func() {
			for i := int(next.Add(1) - 1); i < n && ctx.Err() == nil; i = int(next.Add(1) - 1) {
				do(i)
			}
		})
	}
	workers.Wait()
	return ctx.Err()
}

// embedAll returns the vectors of measures that have passed [Space.Check].
func (s *Space) embedAll(ctx context.Context, measures []Measure) ([][]uint16, error) {
	vectors := rows[uint16](len(measures), s.width)
	return vectors, inParallel(ctx, len(measures), func(i int) {
		s.embed(&Embedding{Vector: vectors[i]}, measures[i])
	})
}

// rows returns a table of zeros in one block of memory.
func rows[E any](count, width int) [][]E {
	block, table := make([]E, count*width), make([][]E, count)
	for i := range table {
		table[i] = block[i*width : (i+1)*width : (i+1)*width]
	}
	return table
}
