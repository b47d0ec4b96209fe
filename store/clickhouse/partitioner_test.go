package clickhouse

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/kernel"
)

func TestPartitionsAreSmallAndTheirBoundsHold(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// In one dimension the bound on near points is tight, so rounding would show.
	for _, width := range []int{1, 2, 3} {
		points := make([][]uint16, 20000)
		for i := range points {
			for range width {
				points[i] = append(points[i], uint16(random.UintN(1<<16)))
			}
		}
		p, err := newPartitioner(func(yield func(lcotdb.Embedded, error) bool) {
			for _, point := range points {
				yield(lcotdb.Embedded{Vector: point}, nil)
			}
		}, width)
		if err != nil {
			t.Fatal(err)
		}
		numbers := make([]int, len(points))
		for i, point := range points {
			numbers[i] = p.assign(point)
		}
		d := decodeDirectory(p.encode(), width)
		if slices.ContainsFunc(d.partitions, func(c partition) bool { return c.rows > partitionRows }) || d.rows() != int64(len(points)) {
			t.Errorf("width %d: a partition is too large, or rows are missing", width)
		}
		for _, query := range points[:20] {
			bounds, near := maps.Collect(d.near(query, math.MaxUint64)), 0
			const limit = 100 * 100
			within := maps.Collect(d.near(query, limit))
			for i, point := range points {
				bound, squared := bounds[numbers[i]], kernel.Distance(query, point)
				if bound > squared {
					t.Fatalf("%v and %v: the bound %d exceeds the distance %d", query, point, bound, squared)
				}
				if _, listed := within[numbers[i]]; listed {
					near++
				} else if squared <= limit {
					t.Fatalf("%v is near %v, and its partition is not", point, query)
				}
			}
			if near > len(points)/10 {
				t.Errorf("width %d: %d rows are in partitions next to %v", width, near, query)
			}
		}
	}
}
