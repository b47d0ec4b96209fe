package main

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/rotation"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
)

// slowSample is how many queries the slowest brute-force searches answer.
const slowSample = 20

// exact measures two searches: by the continuous LCOT, and at any rotation.
func (b *bench) exact(ctx context.Context) error {
	if b.cells > 1 {
		b.notef("skipped: records of several cells have neither search")
		return nil
	}
	db, err := create(ctx, b.path("exact.db"), b.space.Config(), b.all())
	if err != nil {
		return err
	}
	defer db.Close()
	searches := b.table(timeColumns("search")...)
	truth, err := b.continuous(ctx, db, searches)
	if err != nil {
		return err
	}
	if err := b.anyRotation(ctx, db, searches); err != nil {
		return err
	}
	searches.print()
	return b.embeddingRecall(ctx, truth)
}

// continuous times the exact search, and returns the true neighbours of every query.
func (b *bench) continuous(ctx context.Context, db *lcotdb.DB, searches table) ([]answer, error) {
	integrated, want, err := b.integrateAll(ctx)
	if err != nil {
		return nil, err
	}
	ours, truth, err := b.timeNearest(ctx, db, want, query.Exact())
	if err != nil {
		return nil, err
	}
	searches.add(times("exact", ours)...)
	searches.add(times(fmt.Sprintf("integrating every record (%d queries)", len(want)), integrated)...)
	b.compare("exact search speed over integrating every record", ratio(integrated.mean(), ours.mean()))
	return truth, nil
}

// integrateAll times brute force at its best, with every map made beforehand.
func (b *bench) integrateAll(ctx context.Context) (round, []answer, error) {
	maps := make([]lcot.Map, b.size())
	err := eachMeasure(b.all(), func(row int, measure lcot.Measure) error {
		b.space.MapInto(&maps[row], measure, 0)
		return ctx.Err()
	})
	if err != nil {
		return round{}, nil, err
	}
	var from lcot.Map
	return b.timeAnswers(ctx, b.sample(slowSample), func(i int) (best answer) {
		b.space.MapInto(&from, b.measures[i], 0)
		for row := range maps {
			if distance := b.space.MapDistance(&from, &maps[row]).Turns(); distance <= best.bound() {
				best = best.with(neighbour{row, distance}, byDistanceThenID)
			}
		}
		return best
	})
}

func (b *bench) anyRotation(ctx context.Context, db *lcotdb.DB, searches table) error {
	v, err := embedAll(ctx, b.space, b.all(), b.size())
	if err != nil {
		return err
	}
	var truth []answer
	for _, m := range b.measures[:b.sample(slowSample)] {
		best, err := scanEveryRotation(ctx, v, m)
		if err != nil {
			return err
		}
		truth = append(truth, best)
	}
	ours, _, err := b.timeNearest(ctx, db, truth, query.AnyRotation())
	if err != nil {
		return err
	}
	rotations := b.space.Width()
	separate, err := b.timeCalls(ctx, 1, len(b.measures), func(i int) error {
		for step := range rotations {
			if _, err := db.Nearest(ctx, b.measures[i].Rotate(lcot.Angle(ratio(step, rotations))), k); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	searches.add(times("any rotation", ours)...)
	searches.add(times(fmt.Sprintf("%d separate searches", rotations), separate)...)
	b.compare("any rotation's time over separate searches'", ratio(ours.mean(), separate.mean()))
	return nil
}

// scanEveryRotation finds the records nearest to m at any rotation.
func scanEveryRotation(ctx context.Context, v vectors, m lcot.Measure) (best answer, err error) {
	var orbit lcot.Orbit
	if err := v.space.OrbitInto(&orbit, m); err != nil {
		return nil, err
	}
	var path rotation.Path
	if err := path.Reset(ctx, v.space, &orbit); err != nil {
		return nil, err
	}
	vector := make([]uint16, v.space.Width())
	for row := range v.size() {
		for j := range vector {
			vector[j] = binary.LittleEndian.Uint16(v.row(row)[2*j:])
		}
		if squared := float64(path.Nearest(vector).Squared); squared <= best.bound() {
			best = best.with(neighbour{row, squared}, byDistanceThenID)
		}
	}
	return v.finish(best), nil
}

// embeddingRecall prints how many of the true neighbours a plain search finds.
func (b *bench) embeddingRecall(ctx context.Context, truth []answer) error {
	table := b.table(timeColumns("coordinates", "share of the true ten nearest")...)
	for _, dims := range []int{64, 128} {
		r, found, err := b.searchInDims(ctx, dims)
		if err != nil {
			return err
		}
		kept := recall(found, truth, func(query, row int) float64 {
			// Neither call fails, since the database took both measures.
			measure, _ := lcot.Histogram(b.histogram(nil, row))
			distance, _ := b.space.Exact(b.measures[query], measure)
			return distance.Turns()
		})
		table.add(times(fmt.Sprint(dims), r, share(kept))...)
	}
	table.print()
	return nil
}

func (b *bench) searchInDims(ctx context.Context, dims int) (round, []answer, error) {
	db, err := create(ctx, b.path(fmt.Sprint(dims, ".db")), lcot.Config{Dims: dims}, b.all())
	if err != nil {
		return round{}, nil, err
	}
	defer db.Close()
	return b.timeNearest(ctx, db, nil)
}
