package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/index"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// findCopies searches at any rotation for rotated copies of the first records.
func (b bench) findCopies(ctx context.Context, count int) error {
	tree, err := b.buildTree(ctx)
	if err != nil {
		return err
	}
	random := rand.New(rand.NewPCG(2, 2))
	fmt.Fprintf(b.report, "\ncopies\tmetric\toriginal first\tor its like\tgreatest distance\ttime\twhole steps: original first\ttime\tratio\n")
	for _, by := range []lcot.Angle{lcot.Hour, 10 * lcot.Degree, 0} {
		copies, name := make([]rotatedCopy, count), "rotated at random"
		if by != 0 {
			name = "rotated by " + by.String()
		}
		for i := range copies {
			back := cmp.Or(by, lcot.Angle(random.Float64()))
			copies[i] = rotatedCopy{b.measures[i].Rotate(-back), back}
		}
		if err := b.findEach(ctx, tree, name, copies, lcot.MetricEmbedding); err != nil {
			return err
		}
		if err := b.findEach(ctx, tree, "", copies[:(count+9)/10], lcot.MetricCOT); err != nil { // which is far slower
			return err
		}
	}
	return nil
}

// A rotatedCopy is of the record at the same index.
type rotatedCopy struct {
	measure lcot.Measure
	back    lcot.Angle // the rotation that restores the record
}

func (b bench) findEach(ctx context.Context, tree *index.Tree, name string, copies []rotatedCopy, metric lcot.Metric) error {
	hits, stepRows := make([][]lcotdb.Hit, len(copies)), make([]int, len(copies))
	took, stepsTook, err := timeBoth(len(copies), func(i int) (err error) {
		hits[i], err = b.db.Nearest(ctx, copies[i].measure, k, query.AnyRotation(), query.Metric(metric))
		return err
	}, func(i int) (err error) {
		stepRows[i], err = b.searchWholeSteps(ctx, tree, copies[i].measure)
		return err
	})
	if err != nil {
		return err
	}
	// An original counts only at the right rotation. Real data also holds records that are
	// rotations of each other, which no search can tell apart. So the second count is of
	// first hits that the copy, rotated as they say, matches by COT.
	const tolerance = 0.1 * lcot.Degree
	var originals, alike, bySteps int
	var greatest lcot.Angle
	for i, c := range copies {
		first := hits[i][0]
		transport, err := b.db.Space().COT(c.measure.Rotate(first.Rotation), b.measureOf(first), 2)
		if err != nil {
			return err
		}
		if off := math.Remainder(float64(first.Rotation-c.back), 1); first.ID == strconv.Itoa(i) && math.Abs(off) <= float64(tolerance) {
			originals++
		}
		if greatest = max(greatest, first.Distance); transport.Distance <= tolerance {
			alike++
		}
		if stepRows[i] == i {
			bySteps++
		}
	}
	fmt.Fprintf(b.report, "%s\t%s\t%d of %d\t%d\t%.4f°\t%s\t%d\t%s\t%.1f×\n", name, metric, originals, len(copies), alike, greatest.Degrees(),
		milliseconds(took), bySteps, milliseconds(stepsTook), float64(took)/float64(stepsTook))
	return nil
}

// timeBoth is timeEach for two calls whose times will be compared. They take turns, so
// that changes in the machine's speed affect both alike, and each i counts at its best.
func timeBoth(n int, first, second func(i int) error) (firstMean, secondMean time.Duration, err error) {
	const rounds, turn = 4, 25
	best := [2][]time.Duration{slices.Repeat([]time.Duration{math.MaxInt64}, n), slices.Repeat([]time.Duration{math.MaxInt64}, n)}
	for range rounds {
		for from := 0; from < n; from += turn {
			for which, call := range [...]func(int) error{first, second} {
				for i := from; i < min(from+turn, n); i++ {
					start := time.Now()
					if err := call(i); err != nil {
						return 0, 0, err
					}
					best[which][i] = min(best[which][i], time.Since(start))
				}
			}
		}
	}
	for i := range n {
		firstMean, secondMean = firstMean+best[0][i], secondMean+best[1][i]
	}
	return firstMean / time.Duration(n), secondMean / time.Duration(n), nil
}

func (b bench) buildTree(ctx context.Context) (*index.Tree, error) {
	vectors := make([][]uint16, len(b.measures))
	for i, m := range b.measures {
		e, err := b.db.Space().Embed(m)
		if err != nil {
			return nil, err
		}
		vectors[i] = e.Vector
	}
	pieces, err := index.Build(ctx, b.db.Space().Width(), vectors, make([]float64, len(vectors)), nil)
	if err != nil {
		return nil, err
	}
	return index.Open(pieces)
}

// searchWholeSteps is the baseline: it tries only the rotations that shift the
// query's vector by whole coordinates, with a probe for each. It returns the nearest row,
// and is spared the opening of a snapshot and the copying of hits.
func (b bench) searchWholeSteps(ctx context.Context, tree *index.Tree, m lcot.Measure) (row int, err error) {
	e, err := b.db.Space().Embed(m)
	if err != nil {
		return 0, err
	}
	twice, best := slices.Repeat(e.Vector, 2), &nearest{pruning: math.Inf(1)}
	probes := make([]index.Probe, len(e.Vector))
	for step := range probes {
		probes[step] = index.Probe{Vector: twice[len(e.Vector)-step:][:len(e.Vector)], Visitor: best}
	}
	if err := tree.Search(ctx, probes...); err != nil {
		return 0, err
	}
	return tree.Row(best.kept[0].slot), nil
}

// nearest is an index.Visitor that keeps the k nearest slots.
type nearest struct {
	kept    []neighbour
	pruning float64
}

type neighbour struct {
	slot    int
	squared uint64
}

func (n *nearest) Reach() float64 { return n.pruning }

func (n *nearest) Visit(slot int, squared uint64) (wantsDuplicates bool) {
	if len(n.kept) == k && squared >= n.kept[k-1].squared {
		return false
	}
	i := slices.IndexFunc(n.kept, func(x neighbour) bool { return x.slot == slot })
	if i < 0 {
		n.kept = append(n.kept[:min(k-1, len(n.kept))], neighbour{})
		i = len(n.kept) - 1
	} else if n.kept[i].squared <= squared {
		return true
	}
	for ; i > 0 && squared < n.kept[i-1].squared; i-- {
		n.kept[i] = n.kept[i-1]
	}
	n.kept[i] = neighbour{slot, squared}
	if len(n.kept) == k {
		n.pruning = math.Sqrt(float64(n.kept[k-1].squared))
	}
	return true
}
