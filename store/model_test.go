package store_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

// A trial applies the same random operations to a database and to a model.
type trial struct {
	*testing.T
	random *rand.Rand
	path   string
	db     *lcotdb.DB
	model  *Model
}

func TestRandomOperationsAgreeWithModel(t *testing.T) {
	store.UseSmallLimits(t)
	configs := []lcot.Config{
		{Dims: 16}, {Dims: 7}, {Dims: 16, Axial: true},
		{Dims: 20, Reference: Must(lcot.Histogram([]float64{1, 2, 5}))},
	}
	seeds, steps := uint64(8), 100
	if testing.Short() { // which runs under the race detector and under emulation
		seeds, steps = 4, 50
	}
	for seed := range seeds {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			r := &trial{T: t, random: Random(seed), path: Path(t)}
			r.db = Open(t, r.path, &lcotdb.Options{Settings: lcotdb.Settings{Config: configs[seed%4]}})
			r.model = NewModel(r.db.Space())
			for range steps {
				r.step()
				r.search()
			}
			r.model.Compare(t, r.db)
		})
	}
}

func (r *trial) step() {
	ctx := r.Context()
	switch choice := r.random.IntN(40); choice {
	case 0, 1:
		Check(r, r.db.Close())
		r.db = Open(r.T, r.path, nil)
	case 2:
		Check(r, r.db.Compact(ctx))
	case 3:
		if deleted := Must(r.db.DeleteWhere(ctx, query.Filter{})); deleted != len(r.model.Records) {
			r.Fatalf("emptying deleted %d of %d", deleted, len(r.model.Records))
		}
		clear(r.model.Records)
	case 4, 5:
		r.model.Compare(r, r.db)
	case 6, 7:
		abandoned := errors.New("abandoned")
		_, err := r.db.Write(ctx, func(b *lcotdb.Batch) error { r.fill(b, NewModel(r.model.Space)); return abandoned })
		if !errors.Is(err, abandoned) {
			r.Fatalf("an abandoned write gave %v", err)
		}
	default:
		before := len(r.model.Records)
		s := Must(r.db.Write(ctx, func(b *lcotdb.Batch) error { r.fill(b, r.model); return nil }))
		if before+s.Added-s.Deleted != len(r.model.Records) {
			r.Fatalf("%+v does not lead from %d records to %d", s, before, len(r.model.Records))
		}
	}
}

// fill draws from few IDs, so that batches replace records, delete vantage
// points, and name one ID twice.
func (r *trial) fill(b *lcotdb.Batch, model *Model) {
	for range 1 + r.random.IntN(3) {
		count := []int{1, 1, 2, 5, 30, 150, 900}[r.random.IntN(7)]
		switch r.random.IntN(8) {
		case 0, 1:
			for range count {
				id := r.id()
				Check(r, b.Delete(id))
				delete(model.Records, id)
			}
		case 2:
			filter, keep := r.filter(1)
			Check(r, b.DeleteWhere(query.And(filter, query.Eq("group", 3))))
			maps.DeleteFunc(model.Records, func(_ string, e lcotdb.Embedded) bool {
				return keep(e.Record) && e.Meta["group"] == lcotdb.Int(3)
			})
		default:
			for range count {
				record := r.record()
				Check(r, b.Put(record))
				model.Put(record)
			}
		}
	}
}

func (r *trial) id() string { return "record/number-" + strconv.Itoa(r.random.IntN(3000)) }

func (r *trial) record() lcotdb.Record {
	record := lcotdb.Record{ID: r.id(), Measure: Measure(r.random)}
	if r.random.IntN(5) > 0 {
		record.Meta = lcotdb.Meta{"group": lcotdb.Int(r.random.Int64N(12))}
		if r.random.IntN(4) > 0 {
			record.Meta["mixed"] = orderedValues[r.random.IntN(len(orderedValues))]
		}
	}
	return record
}

// orderedValues is in ascending order within each kind.
var orderedValues = []lcotdb.Value{
	lcotdb.String(""), lcotdb.String("10"), lcotdb.String("9"), lcotdb.String("9\x00"), lcotdb.String("é"),
	lcotdb.Float(-1e300), lcotdb.Int(-1 << 63), lcotdb.Int(-1<<63 + 1), lcotdb.Float(-0.5), lcotdb.Int(0), lcotdb.Float(1), lcotdb.Float(1.5),
	lcotdb.Int(9), lcotdb.Int(10), lcotdb.Int(1 << 53), lcotdb.Int(1<<53 + 1), lcotdb.Int(1<<63 - 1), lcotdb.Float(1 << 63),
	lcotdb.Bool(false), lcotdb.Bool(true),
}

// filter returns a random filter, and the same test written without the library.
func (r *trial) filter(depth int) (query.Filter, func(lcotdb.Record) bool) {
	if depth > 0 && r.random.IntN(2) == 0 {
		a, keepA := r.filter(depth - 1)
		b, keepB := r.filter(depth - 1)
		switch r.random.IntN(3) {
		case 0:
			return query.And(a, b), func(x lcotdb.Record) bool { return keepA(x) && keepB(x) }
		case 1:
			return query.Or(a, b), func(x lcotdb.Record) bool { return keepA(x) || keepB(x) }
		}
		return query.Not(a), func(x lcotdb.Record) bool { return !keepA(x) }
	}
	rank := r.random.IntN(len(orderedValues))
	value := orderedValues[rank]
	ordered := func(test func(int) bool) func(lcotdb.Record) bool {
		return func(x lcotdb.Record) bool {
			v, ok := x.Meta["mixed"]
			return ok && v.Kind() == value.Kind() && test(slices.Index(orderedValues, v))
		}
	}
	switch r.random.IntN(8) {
	case 0:
		return query.Eq("mixed", value), ordered(func(i int) bool { return i == rank })
	case 1:
		return query.Ne("mixed", value), func(x lcotdb.Record) bool { v, ok := x.Meta["mixed"]; return ok && v != value }
	case 2:
		return query.Lt("mixed", value), ordered(func(i int) bool { return i < rank })
	case 3:
		return query.Le("mixed", value), ordered(func(i int) bool { return i <= rank })
	case 4:
		return query.Gt("mixed", value), ordered(func(i int) bool { return i > rank })
	case 5:
		return query.Ge("mixed", value), ordered(func(i int) bool { return i >= rank })
	case 6:
		return query.In("group", 1.0, 3, 10), func(x lcotdb.Record) bool {
			return slices.Contains([]string{"1", "3", "10"}, x.Meta["group"].String())
		}
	}
	keep := func(id string, meta lcotdb.Meta) bool { return (int(id[len(id)-1])+len(meta))%2 == 0 }
	return query.Func(keep), func(x lcotdb.Record) bool { return keep(x.ID, x.Meta) }
}

func (r *trial) search() {
	s := Search{Measure: Measure(r.random), K: []int{1, 3, 10, 100, lcotdb.All}[r.random.IntN(5)]}
	var options []query.Option
	if r.random.IntN(2) == 0 {
		var filter query.Filter
		filter, s.Keep = r.filter(2)
		options = append(options, query.Where(filter))
		r.compareRecords(filter, s.Keep)
	}
	if s.Exact = r.random.IntN(5) == 0; s.Exact {
		options = append(options, query.Exact())
	}
	if s.AnyRotation = r.random.IntN(5) == 0 && r.db.Settings().Reference.IsZero(); s.AnyRotation {
		options = append(options, query.AnyRotation())
	}
	want := r.model.Scan(s)
	SameHits(r, Must(r.db.Nearest(r.Context(), s.Measure, s.K, options...)), want)
	if len(want) == 0 {
		return
	}

	// A residual that is the distance of a hit includes that hit.
	residual := want[r.random.IntN(len(want))].Distance
	within := slices.DeleteFunc(slices.Clone(want), func(h lcotdb.Hit) bool { return h.Distance > residual })
	SameHits(r, Must(r.db.Nearest(r.Context(), s.Measure, s.K, append(options, query.Radius(residual))...)), within)

	self, keep := r.model.Records[want[0].ID].Record, s.Keep
	if got := Must(r.db.Get(r.Context(), self.ID)); !SameRecord(got, self) {
		r.Fatalf("got %+v, want %+v", got, self)
	}
	s.Measure, s.Keep = self.Measure, func(x lcotdb.Record) bool { return x.ID != self.ID && (keep == nil || keep(x)) }
	SameHits(r, Must(r.db.NearestTo(r.Context(), self.ID, s.K, options...)), r.model.Scan(s))
}

func (r *trial) compareRecords(filter query.Filter, keep func(lcotdb.Record) bool) {
	var got, want []string
	for record, err := range r.db.Records(r.Context(), filter) {
		Check(r, err)
		got = append(got, record.ID)
	}
	for id, e := range r.model.Records {
		if keep(e.Record) {
			want = append(want, id)
		}
	}
	if slices.Sort(want); !slices.Equal(got, want) {
		r.Fatalf("a filter gave %d records, want %d", len(got), len(want))
	}
}
