package recordfmt

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/lcotdb/lcotdb/internal/read/table"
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
			`{"id":"=1+1\u202e","angles":[10,350],"weights":[1,1]}` + "\n",
			"id,angles,weights\n'=1+1\u202e,10 350,1 1\n",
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

func TestGuardText(t *testing.T) {
	for _, text := range []string{"=1+1", "+1", "-x", "@a", "\t=1", " =1", "＝1", "'a", "007", "1e5", "3/1", "1.50", "1234567890123456"} {
		if got := GuardText(text); got != "'"+text {
			t.Errorf("%q became %q", text, got)
		}
	}
	for _, text := range []string{"", "JFK/1", "0", "12", "4bb69c45", "a=b", "Ærø"} {
		if got := GuardText(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}

// FuzzJSON holds the parser to encoding/json wherever both accept a line.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		`{"id":"a\n\u00e9","bins":[3,0,1.5e3],"meta":{"k":true,"n":null}}`, `{"angles":[-10],"weights":[2],"unit":"hour","x":[{}]}`, "[\n{\n\"id\":1},{}]",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		lines, err := table.NewLines(bytes.NewReader(data), "utf-8")
		if err != nil {
			t.Fatal(err)
		}
		r := NewJSONReader(lines)
		got, err := r.Next()
		var want struct {
			ID                    string
			Bins, Angles, Weights []float64
		}
		if err == nil && !r.spread && json.Unmarshal(data, &want) == nil && !bytes.Contains(data, []byte("null")) && !bytes.ContainsRune(data, 'ſ') {
			if got.ID != want.ID || !slices.Equal(got.Bins, want.Bins) || !slices.Equal(got.Angles, want.Angles) || !slices.Equal(got.Weights, want.Weights) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
		for err == nil {
			_, err = r.Next()
		}
	})
}
