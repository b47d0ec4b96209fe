package record_test

import (
	"encoding/json"
	"errors"
	"reflect"
	"testing"

	. "github.com/lcotdb/lcotdb/internal/testkit/dbtest" //nolint:revive // helpers of these tests
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

func wantRoundTrip[T any](t *testing.T, want T) {
	t.Helper()
	var got T
	text := Must(json.Marshal(want))
	if err := json.Unmarshal(text, &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("%+v came back from %s as %+v: %v", want, text, got, err)
	}
}

func TestRecordsAndSettingsSurviveJSON(t *testing.T) {
	random := Random(1)
	for _, r := range Records(random, 0, 300) {
		r.Measure = r.Measure.Rotate(lcot.Angle(random.Float64())).WithObservations(random.IntN(3))
		wantRoundTrip(t, r)
	}
	wantRoundTrip(t, record.Record{})
	wantRoundTrip(t, record.Settings{Config: lcot.Config{Dims: 8, Reference: Must(lcot.Histogram([]float64{1, 2}))}, Unit: lcot.Hours})
}

func TestTypedMeasuresAreReadOrRefused(t *testing.T) {
	for text, want := range map[string]lcot.Measure{
		`{"angles":[90,-90,90]}`:                      Must(lcot.Atoms([]lcot.Angle{0.25, 0.25, 0.75}, nil)),
		`{"unit":"hour","angles":[6],"weights":[2]}`:  Must(lcot.Atoms([]lcot.Angle{0.25}, []float64{2})),
		`{"bins":[3,1],"first_edge":-90}`:             Must(lcot.HistogramFrom(0.75, []float64{3, 1})),
		`{"unit":"turn","bins":[1],"observations":4}`: Must(lcot.Histogram([]float64{1})).WithObservations(4),
	} {
		var got lcot.Measure
		if err := json.Unmarshal([]byte(text), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{
		`[1]`, `{"bin":[1]}`, `{"bins":[]}`, `{"bins":[-1]}`, `{"bins":[1,null]}`, `{"angles":[null]}`, `{"bins":[1],"angles":[1]}`, `{"weights":[1]}`,
		`{"angles":[1],"unit":"mile"}`, `{"bins":[1],"observations":-1}`,
	} {
		if err := json.Unmarshal([]byte(text), new(lcot.Measure)); !errors.Is(err, lcot.ErrBadMeasure) {
			t.Errorf("%s gave %v", text, err)
		}
	}
}

func FuzzMeasureJSON(f *testing.F) {
	f.Add(`{"unit":"rad","angles":[7,-1e300],"weights":[1e308,1e308],"observations":2}`)
	f.Add(`{"bins":[0,1],"first_edge":359.9}`)
	f.Fuzz(func(t *testing.T, text string) {
		var m lcot.Measure
		if json.Unmarshal([]byte(text), &m) == nil {
			wantRoundTrip(t, m)
		}
	})
}
