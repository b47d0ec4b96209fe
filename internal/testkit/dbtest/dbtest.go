// Package dbtest holds what the tests of the database share: made-up records,
// and a model that answers by a map and a linear scan.
package dbtest

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/lcotdb/lcotdb"
	"github.com/lcotdb/lcotdb/internal/engine/rotation"
	"github.com/lcotdb/lcotdb/lcot"
)

// Random returns a seeded source.
func Random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// Must returns value, and panics on an error that a test does not expect.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Check fails the test on an error.
func Check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// NeedProcesses skips a test that starts a program when LCOTDB_TEST_EMULATED is
// set. Under qemu-user, a fork can spin for minutes and a test cannot start itself.
func NeedProcesses(tb testing.TB) {
	tb.Helper()
	if os.Getenv("LCOTDB_TEST_EMULATED") != "" {
		tb.Skip("starting a program is not dependable under emulation")
	}
}

// Path returns a place for a database, which is removed after the test.
func Path(tb testing.TB) string { return filepath.Join(tb.TempDir(), "test.db") }

// Open opens a database that is closed after the test.
func Open(tb testing.TB, path string, options *lcotdb.Options) *lcotdb.DB {
	tb.Helper()
	db, err := lcotdb.Open(path, options)
	Check(tb, err)
	tb.Cleanup(func() { Check(tb, db.Close()) })
	return db
}

// Measure makes up a measure: mostly a histogram with a peak, sometimes a few
// atoms, and sometimes one of a few values, so that there are ties.
func Measure(random *rand.Rand) lcot.Measure {
	switch random.IntN(8) {
	case 0:
		return Must(lcot.Atoms([]lcot.Angle{lcot.Angle(random.IntN(4)) / 4}, nil))
	case 1:
		angles := make([]lcot.Angle, 1+random.IntN(4))
		for i := range angles {
			angles[i] = lcot.Angle(random.Float64())
		}
		return Must(lcot.Atoms(angles, nil))
	}
	bins, peak, sharpness := make([]float64, 12), random.Float64(), 4*random.Float64()
	for i := range bins {
		bins[i] = math.Round(20 * random.Float64() * math.Exp(sharpness*math.Cos(2*math.Pi*(float64(i)/12-peak))))
	}
	bins[random.IntN(12)]++
	return Must(lcot.Histogram(bins))
}

// Records makes up count records, whose IDs are numbers from first on and whose
// metadata has that number as "n".
func Records(random *rand.Rand, first, count int) []lcotdb.Record {
	records := make([]lcotdb.Record, count)
	for i := range records {
		records[i] = lcotdb.Record{ID: strconv.Itoa(first + i), Measure: Measure(random), Meta: lcotdb.Meta{"n": lcotdb.Int(int64(first + i))}}
	}
	return records
}

// A Model is what a database should hold.
type Model struct {
	Space   *lcot.Space
	Records map[string]lcotdb.Embedded
}

// NewModel returns a model that holds records.
func NewModel(space *lcot.Space, records ...lcotdb.Record) *Model {
	m := &Model{Space: space, Records: make(map[string]lcotdb.Embedded)}
	m.Put(records...)
	return m
}

// Put adds or replaces records.
func (m *Model) Put(records ...lcotdb.Record) {
	for _, r := range records {
		m.Records[r.ID] = lcotdb.Embedded{Record: r, Vector: Must(m.Space.Embed(r.Measure)).Vector}
	}
}

// A Search is a search as the Model runs it.
type Search struct {
	Measure            lcot.Measure
	K                  int
	Keep               func(lcotdb.Record) bool // nil keeps all
	Exact, AnyRotation bool
}

// Scan answers a search by measuring every record.
func (m *Model) Scan(s Search) (hits []lcotdb.Hit) {
	measure := m.measurer(s)
	for _, r := range m.Records {
		if s.Keep == nil || s.Keep(r.Record) {
			distance, by := measure(r)
			hits = append(hits, lcotdb.Hit{ID: r.ID, Distance: distance, Rotation: by, Meta: r.Meta})
		}
	}
	slices.SortFunc(hits, func(a, b lcotdb.Hit) int { return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.ID, b.ID)) })
	return hits[:min(s.K, len(hits))]
}

// measurer returns a function that gives a record's distance from the query, and its rotation.
func (m *Model) measurer(s Search) func(lcotdb.Embedded) (distance, by lcot.Angle) {
	vector := Must(m.Space.Embed(s.Measure)).Vector
	var orbit lcot.Orbit
	var path rotation.Path
	if s.AnyRotation {
		Must(0, m.Space.OrbitInto(&orbit, s.Measure))
		Must(0, path.Reset(context.Background(), m.Space, &orbit))
	}
	return func(r lcotdb.Embedded) (distance, by lcot.Angle) {
		var squared uint64
		switch {
		case s.Exact && s.AnyRotation:
			by, distance, _ = orbit.Align(r.Measure, lcot.Turn)
			return distance, by
		case s.Exact:
			return Must(m.Space.Exact(s.Measure, r.Measure)), 0
		case s.AnyRotation:
			match := path.Nearest(r.Vector)
			squared, by = match.Squared, match.Rotation
		default:
			for j, x := range vector {
				d := int64(int16(x - r.Vector[j]))
				squared += uint64(d * d)
			}
		}
		return m.Space.Step() * lcot.Angle(math.Sqrt(float64(squared))), by
	}
}

// SameHits fails the test unless got and want agree in all things.
func SameHits(tb testing.TB, got, want []lcotdb.Hit) {
	tb.Helper()
	for i := range min(len(got), len(want)) {
		if !reflect.DeepEqual(got[i], want[i]) {
			tb.Fatalf("hit %d is %+v, want %+v", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		tb.Fatalf("got %d hits, want %d", len(got), len(want))
	}
}

// SameRecord reports whether two records are equal.
func SameRecord(a, b lcotdb.Record) bool {
	return a.ID == b.ID && a.Measure.Equal(b.Measure) && maps.Equal(a.Meta, b.Meta)
}

// Compare fails the test unless db holds just the model's records, and passes Check.
func (m *Model) Compare(tb testing.TB, db *lcotdb.DB) {
	tb.Helper()
	ids := slices.Sorted(maps.Keys(m.Records))
	for got, err := range db.Vectors(tb.Context()) {
		Check(tb, err)
		if len(ids) == 0 || !SameRecord(got.Record, m.Records[ids[0]].Record) || !slices.Equal(got.Vector, m.Records[ids[0]].Vector) {
			tb.Fatalf("the next record is %+v, want that of %q", got.Record, ids[:min(1, len(ids))])
		}
		ids = ids[1:]
	}
	if count := Must(db.Info()).Records; len(ids) > 0 || count != len(m.Records) {
		tb.Fatalf("%d records are missing, and Info counts %d of %d", len(ids), count, len(m.Records))
	}
	Check(tb, db.Check(tb.Context()))
}
