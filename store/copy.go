package store

import (
	"cmp"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/internal/engine/sketch"
)

// A write fills segments in the order in which its records come, so each covers the whole
// space of vectors, and a search must descend them all. A compaction can read its records
// in any order. It gives each new segment one region of that space, and a search then
// passes over most segments at their roots.

const (
	// maxRegions bounds how many are made from one group of old segments, since each region
	// takes a pass over the group.
	maxRegions = 16

	regionSampleBytes = 4 << 20
)

// copyInOrder copies the live records of some segments.
func (w *Writer) copyInOrder(segments []*Segment) error {
	for _, segment := range segments {
		if err := segment.view((*Segment).verifyChecksums); err != nil {
			return err
		}
		if err := w.copyRows(segment.view, nil); err != nil {
			return err
		}
		w.changed = true
	}
	return nil
}

// copyByRegion is copyInOrder, with near records put in the same segment.
func (w *Writer) copyByRegion(segments []*Segment) error {
	limit := int64(w.store.limits.segmentCost)
	regionCost := limit - limit/16 // a region is sized from a sample, and should not overflow its segment
	for len(segments) > 0 {
		// A group ends early enough that its last segment, which may cost over a region, still fits.
		count, cost := 0, int64(0)
		for count < len(segments) && cost <= (maxRegions-2)*regionCost {
			count, cost = count+1, cost+int64(segments[count].liveCost())
		}
		var err error
		if group := segments[:count]; cost <= limit {
			err = w.copyInOrder(group)
		} else {
			err = w.copyRegions(group, int(min((cost+regionCost-1)/regionCost, maxRegions)))
		}
		if err != nil {
			return err
		}
		segments = segments[count:]
	}
	return nil
}

// copyRegions divides the live records of some segments into count regions, and ends a
// segment after each.
func (w *Writer) copyRegions(segments []*Segment, count int) error {
	regionOf, err := w.assignRegions(segments, count)
	if err != nil {
		return err
	}
	for region := range uint8(count) {
		for i, segment := range segments {
			if err := w.copyRows(segment.view, func(row int) bool { return regionOf[i][row] != region }); err != nil {
				return err
			}
		}
		if err := w.endSegment(); err != nil {
			return err
		}
	}
	return nil
}

// assignRegions verifies some segments, and returns the region of each of their rows.
func (w *Writer) assignRegions(segments []*Segment, count int) (regionOf [][]uint8, err error) {
	width, rows := w.store.space.Width(), 0
	for _, segment := range segments {
		if err := cmp.Or(segment.view((*Segment).verifyChecksums), w.store.interruption(w.ctx)); err != nil {
			return nil, err
		}
		rows += segment.rows
	}
	var sample [][]uint16
	sampleSize := regionSampleBytes / (2 * max(width, 64))
	err = w.eachVector(segments, rows/sampleSize+1, func(_, _ int, vector []uint16) {
		sample = append(sample, slices.Clone(vector))
	})
	if err != nil {
		return nil, err
	}
	axes, lifted := make([]byte, width*kernel.RowBytes), make([]int16, 2*width)
	sketch.Fit(axes, sample)
	points := make([]*sketch.Point, len(sample))
	for i, vector := range sample {
		points[i] = new(sketch.Of(vector, axes, lifted))
	}
	regions := sketch.Divide(points, count)
	for _, segment := range segments {
		regionOf = append(regionOf, make([]uint8, segment.rows))
	}
	return regionOf, w.eachVector(segments, 1, func(segment, row int, vector []uint16) {
		point := sketch.Of(vector, axes, lifted)
		regionOf[segment][row] = uint8(regions.Find(&point))
	})
}

// eachVector calls use with the vector in every stride-th slot of some segments.
func (w *Writer) eachVector(segments []*Segment, stride int, use func(segment, row int, vector []uint16)) error {
	var vector []uint16
	for i, segment := range segments {
		err := segment.view(func(segment *Segment) error {
			tree, err := segment.Index()
			if err != nil {
				return err
			}
			for slot := 0; slot < segment.rows; slot += stride {
				row := tree.Row(slot)
				if row < 0 {
					return segment.IndexDamage("a slot has no row")
				}
				vector = tree.AppendVector(vector[:0], slot)
				use(i, row, vector)
			}
			return w.store.interruption(w.ctx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// view calls read where damage to the segment becomes an error.
func (s *Segment) view(read func(*Segment) error) error {
	return s.snapshot.Read(func(*Snapshot) error { return read(s) })
}
