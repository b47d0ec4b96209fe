package main

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
)

// vectors holds embeddings end to end in memory, made without the database.
type vectors struct {
	space *lcot.Space
	data  []byte
}

func embedAll(ctx context.Context, space *lcot.Space, all rows, count int) (vectors, error) {
	v := vectors{space, make([]byte, 0, count*2*space.Width())}
	var embedding lcot.Embedding
	err := eachMeasure(all, func(_ int, measure lcot.Measure) error {
		if err := space.EmbedInto(&embedding, measure); err != nil {
			return err
		}
		v.data = appendVector(v.data, embedding.Vector)
		return ctx.Err()
	})
	return v, err
}

func appendVector(dst []byte, vector []uint16) []byte {
	for _, x := range vector {
		dst = binary.LittleEndian.AppendUint16(dst, x)
	}
	return dst
}

func (v vectors) stride() int         { return 2 * v.space.Width() }
func (v vectors) size() int           { return len(v.data) / v.stride() }
func (v vectors) row(i int) []byte    { return v.data[i*v.stride():][:v.stride()] }
func (v vectors) first(n int) vectors { return vectors{v.space, v.data[:n*v.stride()]} }

// turns converts a sum of squared steps to a distance.
func (v vectors) turns(squared float64) float64 { return v.space.Step().Turns() * math.Sqrt(squared) }

// finish converts the distances of an answer from sums of squared steps.
func (v vectors) finish(a answer) answer {
	for i := range a {
		a[i].distance = v.turns(a[i].distance)
	}
	return a
}

func (v vectors) squared(query []uint16, row int) float64 {
	return float64(kernel.DistanceTo(query, v.row(row)))
}

// scan is the best plain scan that we know: the widest SIMD kernel that the
// processor has, which returns only for a row within the running limit.
func (v vectors) scan(query []uint16, order func(a, b neighbour) int, keep func(row int) bool) answer {
	best, limit, stride := make(answer, 0, k), uint64(math.MaxUint64), v.stride()
	for at := 0; ; at += stride {
		offset, squared := kernel.Scan(query, v.data[at:], limit)
		if offset < 0 {
			return v.finish(best)
		}
		at += offset
		if row := at / stride; keep(row) {
			if best = best.with(neighbour{row, float64(squared)}, order); len(best) == k {
				limit = uint64(best.bound())
			}
		}
	}
}

func everyRow(int) bool { return true }

// truth returns what lcotdb must answer, ties included.
func (v vectors) truth(queries [][]uint16, keep func(row int) bool) []answer {
	answers := make([]answer, len(queries))
	for i, query := range queries {
		answers[i] = v.scan(query, byDistanceThenID, keep)
	}
	return answers
}

// timeScan times the SIMD scan, which need not order ties by ID as lcotdb does.
func (b *bench) timeScan(ctx context.Context, v vectors) (round, []answer, error) {
	return b.timeAnswers(ctx, b.sample(scanSample), func(i int) answer {
		return v.scan(b.embedded[i], byDistance, everyRow)
	})
}
