package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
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
	fmt.Fprintf(b.report, "\n%d copies\tmetric\tfound first\tgreatest distance\ttime\tover whole steps'\n", count)
	for _, by := range []lcot.Angle{lcot.Hour, 10 * lcot.Degree, 0} {
		copies, name := make([]lcot.Measure, count), "rotated at random"
		if by != 0 {
			name = "rotated by " + by.String()
		}
		for i := range copies {
			copies[i] = b.measures[i].Rotate(-cmp.Or(by, lcot.Angle(random.Float64())))
		}
		steps, err := timeEach(count, func(i int) error { return b.searchWholeSteps(ctx, tree, copies[i]) })
		if err != nil {
			return err
		}
		fmt.Fprintf(b.report, "%s\twhole steps only\t\t\t%s\t\n", name, milliseconds(steps))
		for _, metric := range []lcot.Metric{lcot.MetricEmbedding, lcot.MetricCOT} {
			if err := b.findEach(ctx, copies, metric, steps); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b bench) findEach(ctx context.Context, copies []lcot.Measure, metric lcot.Metric, steps time.Duration) error {
	hits := make([][]lcotdb.Hit, len(copies))
	took, err := timeEach(len(copies), func(i int) (err error) {
		hits[i], err = b.db.Nearest(ctx, copies[i], k, query.AnyRotation(), query.Metric(metric))
		return err
	})
	if err != nil {
		return err
	}
	// Real data holds records that are rotations of each other. So a hit counts if the
	// copy, rotated as it says, lies within 0.1° of it by COT.
	var found int
	var greatest lcot.Angle
	for i, m := range copies {
		first := hits[i][0]
		transport, err := b.db.Space().COT(m.Rotate(first.Rotation), b.measureOf(first), 2)
		if err != nil {
			return err
		}
		if greatest = max(greatest, first.Distance); transport.Distance <= 0.1*lcot.Degree {
			found++
		}
	}
	fmt.Fprintf(b.report, "\t%s\t%d\t%.4f°\t%s\t%.1f×\n", metric, found, greatest.Degrees(), milliseconds(took), float64(took)/float64(steps))
	return nil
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
// query's vector by whole coordinates.
func (b bench) searchWholeSteps(ctx context.Context, tree *index.Tree, m lcot.Measure) error {
	e, err := b.db.Space().Embed(m)
	if err != nil {
		return err
	}
	twice, best := slices.Repeat(e.Vector, 2), &nearest{pruning: math.Inf(1)}
	probes := make([]index.Probe, len(e.Vector))
	for step := range probes {
		probes[step] = index.Probe{Vector: twice[len(e.Vector)-step:][:len(e.Vector)], Visitor: best}
	}
	return tree.Search(ctx, probes...)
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
	if i := slices.IndexFunc(n.kept, func(x neighbour) bool { return x.slot == slot }); i >= 0 {
		n.kept[i].squared = min(n.kept[i].squared, squared)
	} else {
		n.kept = append(n.kept[:min(k-1, len(n.kept))], neighbour{slot, squared})
	}
	slices.SortFunc(n.kept, func(a, b neighbour) int { return cmp.Compare(a.squared, b.squared) })
	if len(n.kept) == k {
		n.pruning = math.Sqrt(float64(n.kept[k-1].squared))
	}
	return true
}
