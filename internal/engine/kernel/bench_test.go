package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// benchmark times each version on a point of n coordinates, and size bytes that stay in the cache.
func benchmark[T int16 | uint16](b *testing.B, n, size int, call func(point []T, data []byte)) {
	random := rand.New(rand.NewPCG(1, 2))
	point, data := draw[T](random, anyValue, n), encode(draw[T](random, anyValue, size/2))
	for _, v := range versions {
		b.Run(fmt.Sprintf("length=%d/version=%s", n, v.name), func(b *testing.B) {
			v.use(b)
			b.SetBytes(int64(size))
			for b.Loop() {
				call(point, data)
			}
		})
	}
}

func BenchmarkDistanceTo(b *testing.B) {
	for _, n := range []int{64, 144} {
		benchmark(b, n, 2*n, func(query []uint16, row []byte) { DistanceTo(query, row) })
	}
}

func BenchmarkScan(b *testing.B) {
	for _, n := range []int{64, 144} {
		benchmark(b, n, 64*2*n, func(query []uint16, rows []byte) { Scan(query, rows, 0) })
	}
}

func BenchmarkSketches(b *testing.B) {
	var results Results
	benchmark(b, 16, Lanes*BlockBytes, func(point []int16, blocks []byte) {
		Sketches((*Sketch)(point), &Blocks{blocks, 1<<Lanes - 1}, &Blocks{}, 0, &results)
	})
}

func BenchmarkBoxes(b *testing.B) {
	var squares [Lanes]uint32
	benchmark(b, 16, 16*RowBytes, func(point []int16, block []byte) { Boxes(point, block, 0, &squares) })
}

func BenchmarkProject(b *testing.B) {
	var dots [Lanes]int32
	benchmark(b, 128, 64*RowBytes, func(point []int16, block []byte) { Project(point, block, &dots) })
}
