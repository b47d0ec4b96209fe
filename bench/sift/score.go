package main

import (
	"math"
	"slices"

	"github.com/lcotdb/lcotdb/internal/engine/kernel"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/sift"
)

// tolerance is how many pixels a right match may be from the true place.
const tolerance = 3

// The distances by which descriptors are compared.
const (
	byL2 = iota
	byLCOT
	distances
)

// A feature is a keypoint's place, and its vector for each distance.
type feature struct {
	x, y    float64
	vectors [distances][]uint16
}

func featuresOf(space *lcot.Space, keypoints []sift.Keypoint) ([]feature, error) {
	features := make([]feature, len(keypoints))
	for i, k := range keypoints {
		measure, err := k.Measure()
		if err != nil {
			return nil, err
		}
		embedding, err := space.Embed(measure)
		if err != nil {
			return nil, err
		}
		values := make([]uint16, len(k.Descriptor))
		for j, value := range k.Descriptor {
			values[j] = uint16(value)
		}
		features[i] = feature{k.X, k.Y, [distances][]uint16{byL2: values, byLCOT: embedding.Vector}}
	}
	return features, nil
}

// A score counts the queries that have a record at their true place, and those
// whose nearest record is such a one.
type score struct {
	queries int
	right   [distances]int
}

func (s score) share(distance int) float64 {
	return float64(s.right[distance]) / float64(max(s.queries, 1))
}

func scoreOf(queries, records []feature, h [3][3]float64) (s score) {
	for _, query := range queries {
		row := func(i int) float64 { return h[i][0]*query.x + h[i][1]*query.y + h[i][2] }
		x, y := row(0)/row(2), row(1)/row(2)
		isRight := func(r feature) bool { return (r.x-x)*(r.x-x)+(r.y-y)*(r.y-y) < tolerance*tolerance }
		if !slices.ContainsFunc(records, isRight) {
			continue
		}
		s.queries++
		for distance, vector := range query.vectors {
			nearest, least := 0, uint64(math.MaxUint64)
			for i := range records {
				if squared := kernel.Distance(vector, records[i].vectors[distance]); squared < least {
					nearest, least = i, squared
				}
			}
			if isRight(records[nearest]) {
				s.right[distance]++
			}
		}
	}
	return s
}
