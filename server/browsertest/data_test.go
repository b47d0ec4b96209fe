//go:build browser

package browsertest

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/lcotdb/lcotdb"
	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/internal/write/output"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/query"
	"github.com/lcotdb/lcotdb/server"
)

// winds returns made-up roses of 16 petals, for each month at six stations. Each has
// a prevailing wind that swings with the seasons, and a second that comes in summer.
func winds() (records []lcotdb.Record) {
	random := Random(1)
	for _, station := range []struct {
		name                 string
		first, second, swing float64
	}{
		{"Cape", 265, 200, 20}, {"Harbor", 305, 135, 25}, {"Island", 80, 120, 15},
		{"Plain", 235, 170, 45}, {"Ridge", 350, 290, 30}, {"Valley", 20, 200, 10},
	} {
		for month := range 12 {
			summer := (1 - math.Cos(2*math.Pi*(float64(month)-0.3)/12)) / 2
			bins := make([]float64, 16)
			for i := range bins {
				lobe := func(degrees, kappa float64) float64 {
					return math.Exp(kappa * (math.Cos((22.5*float64(i)-degrees)*math.Pi/180) - 1))
				}
				hours := 6 + 130*(1-0.55*summer)*lobe(station.first-station.swing*summer, 5) + 110*summer*lobe(station.second, 8)
				bins[i] = math.Round(hours * (0.75 + 0.5*random.Float64()))
			}
			records = append(records, lcotdb.Record{
				ID:      fmt.Sprintf("%s/%02d", station.name, month+1),
				Measure: Must(lcot.HistogramFrom(-11.25*lcot.Degree, bins)),
				Meta:    lcotdb.Meta{"station": lcotdb.String(station.name), "month": lcotdb.Int(int64(month + 1))},
			})
		}
	}
	return records
}

func newDB(t *testing.T, settings lcotdb.Settings, records ...lcotdb.Record) *lcotdb.DB {
	db := Open(t, Path(t), &lcotdb.Options{Settings: settings})
	Check(t, db.Put(t.Context(), records...))
	return db
}

// listen serves a handler on loopback until the test ends, and returns its URL.
func listen(t *testing.T, handler http.Handler) string {
	s := httptest.NewServer(handler)
	t.Cleanup(s.Close)
	return s.URL + "/"
}

func serveWinds(t *testing.T) (db *lcotdb.DB, url string) {
	db = newDB(t, lcotdb.Settings{}, winds()...)
	return db, listen(t, server.New(db, &server.Options{Name: "wind.db"}))
}

func idsOf(records []lcotdb.Record) (ids []string) {
	for _, record := range records {
		ids = append(ids, record.ID)
	}
	return ids
}

// wantHits checks the IDs and the distances on the page against the library's.
func (b *tab) wantHits(hits []lcotdb.Hit) {
	b.Helper()
	var ids, distances []string
	for _, hit := range hits {
		ids, distances = append(ids, hit.ID), append(distances, output.Angle(hit.Distance, lcot.Degrees))
	}
	b.want("#hits h2", ids...)
	b.want("#hits .distance", distances...)
}

func neighbours(db *lcotdb.DB, id string, options ...query.Option) []lcotdb.Hit {
	return Must(db.NearestTo(chromium, id, 12, options...))
}
