package query_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/record"
)

func TestSearchesAtAnyRotationEqualAScan(t *testing.T) {
	eachFixture(t, 200, func(t *testing.T, f fixture, draw func() lcot.Measure) {
		if !f.Settings().Reference.IsZero() {
			_, err := f.Nearest(t.Context(), draw(), 1, query.AnyRotation(), query.Metric(lcot.MetricCOT))
			if !errors.Is(err, errors.ErrUnsupported) {
				t.Fatalf("got %v, want a refusal", err)
			}
			return
		}
		model := NewModel(f.Space(), f.records...)
		for _, name := range slices.Sorted(maps.Keys(metrics)) { // in order, so that each gets the same query every time
			t.Run(name, func(t *testing.T) {
				by, m := metrics[name], draw().Rotate(0.123)
				f.compare(t, m, model.Scan(Search{Measure: m, K: lcotdb.All, Exact: name != "embedding", AnyRotation: true}), by.option, query.AnyRotation())
			})
		}
	})
}

func TestARotatedCopyIsAtDistanceZero(t *testing.T) {
	const pathError = 4 * lcot.Turn / 65536 // how far the path of rotations may stray from the true curve
	for shape, draw := range shapes {
		random := Random(3)
		for _, config := range []lcot.Config{{}, {Axial: true, Dims: 24}} {
			f := newFixture(t, config, 30, draw)
			for i, r := range f.records {
				by := []lcot.Angle{lcot.Hour, 10 * lcot.Degree, lcot.Angle(random.Float64())}[i%3]
				for name, tolerance := range map[string]lcot.Angle{"embedding": pathError, "cot": 1e-7} {
					m := r.Measure.Rotate(-by)
					hit := Must(f.Nearest(t.Context(), m, 1, query.AnyRotation(), metrics[name].option))[0]
					off := math.Remainder(float64(hit.Rotation-by), float64(f.Space().Period()))
					// These shapes have no symmetry, so only one rotation fits.
					if unique := shape == "two peaks" || shape == "one peak and faint outliers"; hit.Distance > tolerance || unique && (hit.ID != r.ID || math.Abs(off) > 0.01/360) {
						t.Errorf("%s, %+v, by %s: %s rotated by %v gives %+v", shape, config, name, r.ID, by, hit)
					}
				}
			}
		}
	}
}

func TestARadiusIncludesItsEdge(t *testing.T) {
	for name, config := range configs {
		db, period := Open(t, Path(t), &lcotdb.Options{Settings: lcotdb.Settings{Config: config}}), 360
		if config.Axial {
			period = 180
		}
		direction := func(degrees int) lcot.Measure { return atoms([]lcot.Angle{lcot.Degrees.Direction(float64(degrees))}) }
		var records []record.Record
		for degrees := range period {
			records = append(records, record.Record{ID: fmt.Sprint(degrees), Measure: direction(degrees)})
		}
		Check(t, db.Put(t.Context(), records...))
		for by, metric := range metrics {
			for degrees := range period {
				radius := degrees % 23
				hits := Must(db.Within(t.Context(), direction(degrees), lcot.Degrees.Angle(float64(radius)), metric.option))
				if len(hits) != 2*radius+1 {
					t.Fatalf("%s, by %s: %d directions are within %d° of %d°", name, by, len(hits), radius, degrees)
				}
			}
			for radius, want := range map[float64]int{10: 1, 9.99: 0} {
				hits := Must(db.Within(t.Context(), direction(100), lcot.Degrees.Angle(radius), metric.option, query.Ratio(0.5), query.Where(query.Func(func(id string, _ record.Meta) bool { return id == "110" }))))
				if len(hits) != want {
					t.Errorf("%s, by %s: the ratio test within %v° gives %v", name, by, radius, hits)
				}
			}
		}
	}
}

func TestMetricsThatAreRefused(t *testing.T) {
	m := Must(lcot.Histogram([]float64{1, 2, 3, 4}))
	plain, cells := Open(t, Path(t), nil), Open(t, Path(t), &lcotdb.Options{Settings: lcotdb.Settings{Config: lcot.Config{Cells: 2}}})
	if _, err := cells.Nearest(t.Context(), m, 1, query.Metric(lcot.MetricCOT)); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("COT between several cells gave %v", err)
	}
	for _, options := range [][]query.Option{{query.Metric("emd")}, {query.Exact(), query.Metric(lcot.MetricCOT)}} {
		if _, err := plain.Nearest(t.Context(), m, 1, options...); err == nil {
			t.Error("an unknown or a second metric was taken")
		}
	}
}
