package recordfmt

import (
	"errors"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

// That records come back as they were written is tested in package input.
func TestWrite(t *testing.T) {
	space, spaceErr := lcot.NewSpace(lcot.Config{})
	rose, roseErr := lcot.HistogramFrom(lcot.Degrees.Angle(270), []float64{3, 0.5})
	atoms, atomsErr := lcot.Atoms([]lcot.Angle{lcot.Degrees.Angle(350), lcot.Degrees.Angle(10)}, nil)
	if err := errors.Join(spaceErr, roseErr, atomsErr); err != nil {
		t.Fatal(err)
	}
	a := record.Record{ID: "007", Measure: rose, Meta: record.Meta{"year": record.Int(2013), "code": record.String("12")}}
	b := record.Record{ID: "=1+1\u202e", Measure: atoms}
	for _, c := range []struct {
		records   []record.Record
		json, csv string
	}{
		{nil, "", "id,bins\n"},
		{
			[]record.Record{a},
			`{"id":"007","bins":[3,0.5],"first_edge":270,"meta":{"code":"12","year":2013}}` + "\n",
			"id,bin_0,bin_1,first_edge,meta.code,meta.year\n'007,3,0.5,270,'12,2013\n",
		},
		{
			[]record.Record{b},
			`{"id":"=1+1\u202e","angles":[10,350],"weights":[1,1],"observations":2}` + "\n",
			"id,angles,weights,observations\n'=1+1\u202e,10 350,1 1,2\n",
		},
		{
			[]record.Record{{ID: "known", Measure: rose.WithObservations(9), Meta: record.Meta{"n": record.Int(1)}}, {ID: "unknown", Measure: rose}},
			`{"id":"known","bins":[3,0.5],"first_edge":270,"meta":{"n":1},"observations":9}` + "\n" + `{"id":"unknown","bins":[3,0.5],"first_edge":270}` + "\n",
			"id,bin_0,bin_1,first_edge,meta.n,observations\nknown,3,0.5,270,1,9\nunknown,3,0.5,270,,\n",
		},
	} {
		var asJSON, asCSV strings.Builder
		format := Format{Space: space, Unit: lcot.Degrees}
		if err := errors.Join(WriteJSON(&asJSON, Each(c.records...), format), WriteCSV(&asCSV, Each(c.records...), format)); err != nil {
			t.Fatal(err)
		}
		if asJSON.String() != c.json || asCSV.String() != c.csv {
			t.Errorf("got\n%s%s\nwant\n%s%s", &asJSON, &asCSV, c.json, c.csv)
		}
	}
}
