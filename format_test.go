package lcotdb_test

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/store"
)

var writeSamples = flag.Bool("write-format-samples", false, "write the sample databases of a new format version")

// The samples of each released format hold these records, so nothing here may change.
var formatSamples = []struct {
	suffix   string
	settings lcotdb.Settings
	count    int
	measure  func(i int) lcot.Measure
}{
	{"", lcotdb.Settings{Config: lcot.Config{Dims: 12}, Unit: lcot.Hours}, 800, sampleMeasure},
	{"-cells", lcotdb.Settings{Config: lcot.Config{Cells: 4}, Feature: "made up"}, 20, func(i int) lcot.Measure { return sampleBins(i, 32) }},
	{"-reference", lcotdb.Settings{Config: lcot.Config{Axial: true, Reference: sampleBins(3, 5)}}, 20, sampleMeasure},
}

func sampleBins(i, count int) lcot.Measure {
	bins := make([]float64, count)
	for j := range bins {
		bins[j] = float64(1+(i*i+7*j*i+j*j)%23) * []float64{1, 300, 0.25, 0.1}[i%4] // each size of weight
	}
	return Must(lcot.HistogramFrom(lcot.Angle(i%3)/8, bins))
}

func sampleMeasure(i int) lcot.Measure {
	if i%5 == 0 {
		return direction(float64(i%360), float64(7*i%360))
	}
	return sampleBins(i, 6)
}

func sampleRecord(i int, measure lcot.Measure) lcotdb.Record {
	r := lcotdb.Record{ID: fmt.Sprint("é/", i), Measure: measure}
	if i%2 == 0 {
		r.Meta = lcotdb.Meta{"n": lcotdb.Float(float64(i%9) / 2), "s": lcotdb.String("abc"[:i%4]), "b": lcotdb.Bool(i%3 == 0)}
	}
	return r
}

// sampleWrites leave two segments, with dead rows of both kinds in a large one.
func sampleWrites(count int, measure func(int) lcot.Measure) (first []lcotdb.Record, deleted []string, later []lcotdb.Record) {
	for i := range count {
		first = append(first, sampleRecord(i, measure(i)))
		if i%6 == 1 {
			deleted = append(deleted, first[i].ID)
		}
	}
	return first, deleted, []lcotdb.Record{sampleRecord(2, measure(count))}
}

func TestEveryReleasedFormatOpensWhole(t *testing.T) {
	ctx := t.Context()
	for version := 1; version <= store.Format; version++ {
		for _, sample := range formatSamples {
			path := filepath.Join("testdata", fmt.Sprintf("format-%d%s.db", version, sample.suffix))
			first, deleted, later := sampleWrites(sample.count, sample.measure)
			if _, err := os.Stat(path); *writeSamples && version == store.Format && err != nil {
				db := Open(t, path, &lcotdb.Options{Settings: sample.settings})
				Check(t, db.Put(ctx, first...))
				Must(db.Delete(ctx, deleted...))
				Check(t, db.Put(ctx, later...))
				Check(t, db.Close())
			}

			copied := Path(t)
			Check(t, os.WriteFile(copied, Must(os.ReadFile(path)), 0o600))
			db := Open(t, copied, &lcotdb.Options{Settings: sample.settings, MustExist: true})
			kept := slices.DeleteFunc(first, func(r lcotdb.Record) bool { return slices.Contains(deleted, r.ID) })
			model := NewModel(db.Space(), append(kept, later...)...)
			model.Compare(t, db)
			wantFormat(t, db, version)
			if count := Must(db.Get(ctx, "é/0")).Measure.Observations(); version > 1 && count != sample.measure(0).Observations() {
				t.Errorf("%s: a record has %d observations", path, count)
			}

			s := Search{Measure: sample.measure(1001), K: 10}
			SameHits(t, Must(db.Nearest(ctx, s.Measure, s.K)), model.Scan(s))
			s.Keep = func(r lcotdb.Record) bool { n, _ := r.Meta["n"].Float(); return n > 1.5 }
			SameHits(t, Must(db.Nearest(ctx, s.Measure, s.K, query.Where(query.Gt("n", 1.5)))), model.Scan(s))
			if sample.settings.Cells == 0 {
				s.Keep, s.Exact = nil, true
				SameHits(t, Must(db.Nearest(ctx, s.Measure, s.K, query.Exact())), model.Scan(s))
				// Record 0 is one atom at 0°.
				hit := Must(db.Nearest(ctx, direction(0.25), 1))[0]
				if hit.ID != "é/0" || math.Abs(hit.Distance.Degrees()-0.25) > 0.006 {
					t.Errorf("%s: the nearest to 0.25° is %+v", path, hit)
				}
			}

			extra := sampleRecord(5000, sample.measure(5000))
			if !bytes.Equal(Must(os.ReadFile(copied)), Must(os.ReadFile(path))) {
				t.Errorf("reading changed %s", path)
			}
			Check(t, db.Put(ctx, extra))
			model.Put(extra)
			Check(t, db.Close())

			// The old segments now lie beside a new one, until a compaction rewrites them.
			db = Open(t, copied, nil)
			wantFormat(t, db, store.Format)
			model.Compare(t, db)
			Check(t, db.Compact(ctx))
			model.Compare(t, db)
		}
	}
}

func wantFormat(t *testing.T, db *lcotdb.DB, want int) {
	t.Helper()
	if got := Must(db.Info()).Format; got != want {
		t.Errorf("the format is %d, want %d", got, want)
	}
}
