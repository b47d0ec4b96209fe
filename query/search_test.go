package query_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/record"
)

// A fixture is a database of several segments with dead rows, and its live records.
type fixture struct {
	*lcotdb.DB
	records []record.Record
}

func newFixture(t *testing.T, config lcot.Config, count int, draw func(*rand.Rand) lcot.Measure) fixture {
	t.Helper()
	random := Random(uint64(count))
	f := fixture{Open(t, Path(t), &lcotdb.Options{Settings: lcotdb.Settings{Config: config}}), Records(random, 0, count)}
	for _, part := range [][]record.Record{f.records, f.records[:count/10]} {
		for i := range part {
			part[i].Measure = draw(random)
		}
		Check(t, f.Put(t.Context(), part...))
	}
	return f
}

// A metric is an option, and the distance that it must rank by.
type metric struct {
	option   query.Option
	distance func(s *lcot.Space, a, b lcot.Measure) lcot.Angle
}

var metrics = map[string]metric{
	"embedding": {nil, func(s *lcot.Space, a, b lcot.Measure) lcot.Angle {
		return s.Distance(Must(s.Embed(a)), Must(s.Embed(b)))
	}},
	"lcot": {query.Exact(), func(s *lcot.Space, a, b lcot.Measure) lcot.Angle { return Must(s.Exact(a, b)) }},
	"cot":  {query.Metric(lcot.MetricCOT), func(s *lcot.Space, a, b lcot.Measure) lcot.Angle { return Must(s.COT(a, b, 2)).Distance }},
}

// scan ranks every record by its distance from m.
func (f fixture) scan(by metric, m lcot.Measure) []query.Hit {
	hits := make([]query.Hit, len(f.records))
	for i, r := range f.records {
		hits[i] = query.Hit{ID: r.ID, Distance: by.distance(f.Space(), m, r.Measure), Meta: r.Meta}
	}
	slices.SortFunc(hits, func(a, b query.Hit) int { return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.ID, b.ID)) })
	return hits
}

func without(hits []query.Hit, drop func(query.Hit) bool) []query.Hit {
	return slices.DeleteFunc(slices.Clone(hits), drop)
}

func atoms(angles []lcot.Angle, weights ...float64) lcot.Measure {
	return Must(lcot.Atoms(angles, weights))
}

// shapes draw the measures that are hardest on the bounds.
var shapes = map[string]func(*rand.Rand) lcot.Measure{
	"mixed": Measure,
	"many ties": func(r *rand.Rand) lcot.Measure {
		return atoms([]lcot.Angle{lcot.Angle(r.IntN(8)) / 8, lcot.Angle(r.IntN(2)) / 2})
	},
	"jumps near half a turn": func(r *rand.Rand) lcot.Measure {
		first, weight := lcot.Angle(0.02*r.Float64()), 0.4+0.002*float64(r.IntN(3))
		return atoms([]lcot.Angle{first, first + lcot.Angle(0.49+0.02*r.Float64())}, weight, 1-weight)
	},
	"two peaks": func(r *rand.Rand) lcot.Measure {
		bins := make([]float64, 24)
		for _, peak := range []float64{6 + r.NormFloat64(), 18.5 + r.NormFloat64()} {
			for range 28 + r.IntN(5) {
				bins[int(peak+0.7*r.NormFloat64()+24)%24]++
			}
		}
		return Must(lcot.Histogram(bins))
	},
	"one peak and faint outliers": func(r *rand.Rand) lcot.Measure {
		bins := make([]float64, 36)
		bins[r.IntN(36)], bins[r.IntN(36)] = 0.01*r.Float64(), 0.003*r.Float64()
		bins[35], bins[0], bins[1] = r.Float64(), 1, r.Float64()
		return Must(lcot.Histogram(bins))
	},
	"nearly uniform": func(r *rand.Rand) lcot.Measure {
		bins := make([]float64, 8)
		for i := range bins {
			bins[i] = float64(9 + r.IntN(3))
		}
		return Must(lcot.Histogram(bins))
	},
}

var configs = map[string]lcot.Config{
	"plain": {}, "axial": {Axial: true, Dims: 24}, "3 dims": {Dims: 3}, "1 dim": {Dims: 1},
	"reference": {Dims: 16, Reference: Must(lcot.Histogram([]float64{1, 4, 2}))},
}

// eachFixture runs a test on every shape in every space.
func eachFixture(t *testing.T, count int, test func(t *testing.T, f fixture, draw func() lcot.Measure)) {
	for shape, draw := range shapes {
		for name, config := range configs {
			if testing.Short() && name != "plain" && shape != "mixed" {
				continue
			}
			t.Run(shape+"/"+name, func(t *testing.T) {
				random := Random(1)
				test(t, newFixture(t, config, count, draw), func() lcot.Measure { return draw(random) })
			})
		}
	}
}

func TestSearchesEqualAScan(t *testing.T) {
	eachFixture(t, 300, func(t *testing.T, f fixture, draw func() lcot.Measure) {
		queries := []lcot.Measure{draw(), f.records[7].Measure}
		for name, by := range metrics {
			t.Run(name, func(t *testing.T) {
				batch := Must(f.NearestBatch(t.Context(), queries, 5, by.option))
				for i, m := range queries {
					all := f.scan(by, m)
					SameHits(t, batch[i], all[:5])
					f.compare(t, m, all, by.option)
					if i == 1 {
						others := without(all, func(h query.Hit) bool { return h.ID == "7" })
						SameHits(t, Must(f.NearestTo(t.Context(), "7", 9, by.option)), others[:9])
					}
				}
			})
		}
	})
}

// compare checks each kind of search for m against the ranking of all records.
func (f fixture) compare(t *testing.T, m lcot.Measure, all []query.Hit, always ...query.Option) {
	t.Helper()
	nearest := func(k int, options ...query.Option) []query.Hit {
		return Must(f.Nearest(t.Context(), m, k, append(options, always...)...))
	}
	for _, k := range []int{0, 1, 10, 70} {
		SameHits(t, nearest(k), all[:k])
	}

	// The radius falls in a clear gap, since its edge has a test of its own.
	count := 20
	for count < len(all) && all[count].Distance-all[count-1].Distance < 0.012*lcot.Degree {
		count++
	}
	radius := query.Radius(all[count-1].Distance)
	SameHits(t, nearest(lcotdb.All, radius, query.Radius(lcot.Turn)), all[:count])
	SameHits(t, nearest(3, radius), all[:3])

	early, even := query.Le("n", 40), query.Func(func(id string, _ record.Meta) bool { return id[len(id)-1]%2 == 0 })
	passing := without(all, func(h query.Hit) bool { return !early.Match(h.ID, h.Meta) || !even.Match(h.ID, h.Meta) })
	SameHits(t, nearest(4, query.Where(early), query.Where(even)), passing[:4])
	SameHits(t, nearest(50, query.Where(early), query.Where(even)), passing)

	ratio := float64(all[0].Distance / all[1].Distance)
	if ratio > 0 && ratio < 0.999 {
		SameHits(t, nearest(5, query.Ratio(ratio*1.001), query.Radius(all[0].Distance)), all[:1])
		SameHits(t, nearest(5, query.Ratio(ratio*0.999), query.Radius(all[0].Distance)), nil)
	} else if all[0].Distance == all[1].Distance {
		SameHits(t, nearest(5, query.Ratio(1)), nil)
	}
}

// The query's vector is far from its map, and the records' vectors are not, so
// only the query's residual lets the index reach them.
func TestExactSearchAllowsForTheResidualOfTheQuery(t *testing.T) {
	f := newFixture(t, lcot.Config{Dims: 2}, 300, func(r *rand.Rand) lcot.Measure { return atoms([]lcot.Angle{lcot.Angle(r.Float64())}) })
	random := Random(2)
	for range 100 {
		m := Measure(random)
		SameHits(t, Must(f.Nearest(t.Context(), m, 3, query.Exact())), f.scan(metrics["lcot"], m)[:3])
	}
}

func TestTheRatioTestRefusesATie(t *testing.T) {
	f := newFixture(t, lcot.Config{}, 2, func(*rand.Rand) lcot.Measure { return atoms([]lcot.Angle{0.25}) })
	for _, by := range metrics {
		SameHits(t, Must(f.Nearest(t.Context(), atoms([]lcot.Angle{0}), 1, by.option, query.Ratio(1))), nil)
	}
}

func TestEachComparisonAtItsBoundary(t *testing.T) {
	f := newFixture(t, lcot.Config{}, 20, Measure)
	for want, filter := range map[int]query.Filter{
		5: query.Lt("n", 5), 6: query.Le("n", 5), 1: query.Eq("n", 5), 19: query.Ne("n", 5), 14: query.Gt("n", 5), 15: query.Ge("n", 5),
	} {
		if got := Must(f.Nearest(t.Context(), f.records[0].Measure, lcotdb.All, query.Where(filter))); len(got) != want {
			t.Errorf("got %d hits, want %d", len(got), want)
		}
	}
}

func TestAnyRotationListsEachRecordOnceAtItsSmallestRotation(t *testing.T) {
	twofold := func(r *rand.Rand) lcot.Measure {
		a, b := 1+r.Float64(), r.Float64()
		return Must(lcot.Histogram([]float64{0, a, b, 0, 0, a, b, 0}))
	}
	f := newFixture(t, lcot.Config{Dims: 8}, 200, twofold)
	for _, k := range []int{10, 100, 200} {
		t.Run(fmt.Sprint(k), func(t *testing.T) {
			hits, seen := Must(f.Nearest(t.Context(), f.records[3].Measure.Rotate(-0.25), k, query.AnyRotation())), map[string]bool{}
			for _, hit := range hits {
				if seen[hit.ID] = true; hit.Rotation >= 0.5 {
					t.Errorf("%s is rotated by %v, though half a turn less fits as well", hit.ID, hit.Rotation)
				}
			}
			if len(seen) != k || hits[0].ID != "3" || math.Abs(hits[0].Rotation.Degrees()-90) > 0.01 {
				t.Errorf("got %d records, the first %+v", len(seen), hits[0])
			}
		})
	}
}
