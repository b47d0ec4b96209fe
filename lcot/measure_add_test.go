package lcot_test

import (
	"errors"
	"math"
	"testing"

	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
)

func TestAddingInPartsEqualsGatheringAtOnce(t *testing.T) {
	random := Random(1)
	var all []lcot.Angle
	var total lcot.Measure
	for range 30 {
		day := make([]lcot.Angle, 1+random.IntN(24))
		for i := range day {
			day[i] = lcot.Angle(random.IntN(36)) / 36
		}
		all, total = append(all, day...), Must(total.Add(Must(lcot.Atoms(day, nil))))
	}
	if !total.Equal(Must(lcot.Atoms(all, nil))) || total.Observations() != len(all) || total.Rotate(0.1).Observations() != len(all) {
		t.Fatalf("%d angles came to %+v", len(all), total)
	}
}

func TestAddingHistograms(t *testing.T) {
	bins := func(edge lcot.Angle, weights ...float64) lcot.Measure { return Must(lcot.HistogramFrom(edge, weights)) }
	a, b := bins(-0.125, 1, 0, 2).WithObservations(3), bins(0.875, 0.5, 4, 0)
	for count, want := range map[int]int{0: 0, 7: 10, math.MaxInt: math.MaxInt} {
		if got := Must(a.Add(b.WithObservations(count))); !got.Equal(bins(0.875, 1.5, 4, 2)) || got.Observations() != want {
			t.Errorf("with %d observations, got %+v", count, got)
		}
	}
	atoms, huge := Must(lcot.Atoms([]lcot.Angle{0}, nil)), bins(0, math.MaxFloat64)
	for _, pair := range [][2]lcot.Measure{{a, bins(0, 1, 1, 1)}, {a, bins(0.875, 1, 1)}, {a, atoms}, {atoms, a}, {huge, huge}} {
		if got, err := pair[0].Add(pair[1]); !errors.Is(err, lcot.ErrBadMeasure) || !got.IsZero() {
			t.Errorf("%v gave %v, %v", pair, got, err)
		}
	}
}
