package main

import (
	"context"
	"encoding/binary"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/vptree"
)

// This file holds the peers that a Go programmer would write without lcotdb.
// Their coordinates are float64 turns. Being multiples of 2^-16, these add and
// square without rounding, so the distances equal the kernel's bit for bit.

const levels = 1 << 16

// An effort of 0 makes gonum pick vantage points at random, which shows it at its best.
// Trying 8 at each node doubles the work of a build, and makes a search no faster.
const effort = 0

func floatsOf(data []byte) []float64 {
	floats := make([]float64, len(data)/2)
	for i := range floats {
		floats[i] = float64(binary.LittleEndian.Uint16(data[2*i:])) / levels
	}
	return floats
}

func (d *dataset) floatQueries() [][]float64 {
	queries := make([][]float64, len(d.embedded))
	for i, vector := range d.embedded {
		queries[i] = floatsOf(appendVector(nil, vector))
	}
	return queries
}

// squaredSteps is kernel.Distance for float64 turns.
func squaredSteps(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		d := x - b[i]
		d -= math.RoundToEven(d)
		sum += d * d
	}
	return sum * levels * levels
}

func (b *bench) scalarPeer(ctx context.Context, v vectors) (p peer, err error) {
	floats, queries, width := floatsOf(v.data), b.floatQueries(), v.space.Width()
	p = peer{name: "scalar float64 scan", heap: 8 * int64(len(floats))}
	p.round, p.answers, err = b.timeAnswers(ctx, b.sample(scanSample), func(i int) answer {
		best := make(answer, 0, k)
		for row := range v.size() {
			if squared := squaredSteps(queries[i], floats[row*width:][:width]); squared < best.bound() {
				best = best.with(neighbour{row, squared}, byDistance)
			}
		}
		return v.finish(best)
	})
	return p, err
}

// A point is a record in gonum's tree. It goes by pointer, so no call copies it.
type point struct {
	row         int
	coordinates []float64
}

func (p *point) Distance(other vptree.Comparable) float64 {
	return math.Sqrt(squaredSteps(p.coordinates, other.(*point).coordinates))
}

func (b *bench) gonumPeer(ctx context.Context, v vectors) (p peer, err error) {
	queries, width := b.floatQueries(), v.space.Width()
	heapBefore := liveHeap()
	floats, points := floatsOf(v.data), make([]vptree.Comparable, v.size())
	for row := range points {
		points[row] = &point{row, floats[row*width:][:width]}
	}
	start := time.Now()
	tree, err := vptree.New(points, effort, seeded())
	if err != nil {
		return p, err
	}
	p = peer{name: "gonum vptree", build: time.Since(start)}
	p.heap = liveHeap() - heapBefore
	step := v.space.Step().Turns()
	p.round, p.answers, err = b.timeAnswers(ctx, len(queries), func(i int) answer {
		keeper := vptree.NewNKeeper(k)
		tree.NearestSet(keeper, &point{coordinates: queries[i]})
		best := make(answer, keeper.Len())
		for rank, found := range keeper.Heap {
			best[rank] = neighbour{found.Comparable.(*point).row, step * found.Dist}
		}
		return best
	})
	return p, err
}
