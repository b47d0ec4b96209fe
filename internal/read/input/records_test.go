package input

import (
	"bytes"
	"maps"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lcotdb/lcotdb/internal/testkit/seeded"
	"github.com/lcotdb/lcotdb/internal/write/recordfmt"
	"github.com/lcotdb/lcotdb/lcot"
	"github.com/lcotdb/lcotdb/record"
)

func TestJSON(t *testing.T) {
	const a, b = `{"id": "a", "bins": [3, 0, 1, 8], "meta": {"site": "north", "year": 2013}}`, `{"id": "b", "angles": [350, 10, 25], "weights": [1, 2, 1]}`
	const both = `a [3 0 1 8] {"site":"north","year":2013}; b 10:2 25:1 350:1`
	samples := []sample{
		{name: "lines", content: a + "\n" + b + "\n", want: both},
		{name: "untidy", content: "\ufeff// made up\r\n" + a + ",\r\n \r\n" + b, want: both},
		{name: "array", content: "[" + a + ",\n" + b + "]", want: both},
		{name: "on several lines", content: strings.NewReplacer("{", "{\n", ",", ",\n").Replace(a + "\n" + b), want: both},
		{name: "no ID, or a number", content: "{\"bins\":[1]}\n{\"id\":17,\"bins\":[\"2\"],\"weights\":null}", want: "f:0 [1]; 17 [2]"},
		{name: "escapes", content: `{"id":"\u00e9\"}","bins":[1],"meta":{"n":9007199254740993,"gone":null}}`, want: `é"} [1] {"n":9007199254740993}`},
		{name: "its own unit", content: `{"id":"a","angles":[6],"unit":"hour"}`, want: "a 90:1"},
		{name: "centered", content: `{"id":"a","bins":[1,2]}` + "\n" + `{"id":"b","bins":[1,2],"first_edge":0}`, opts: Options{Centered: true}, want: "a [1 2]@270; b [1 2]"},
		{name: "binned", content: b, opts: Options{Bins: 2}, want: "b [3 1]"},
		{name: "bins stay", content: a, opts: Options{Bins: 2}, warning: "kept their own bins"},
		{name: "missing", content: `{"id":"a","angles":[999,5]}`, opts: Options{Missing: list("999")}, want: "a 5:1"},
		{name: "where", content: a + "\n" + b, opts: Options{Where: list("year>2000")}, skipped: "1 left out by --where year>2000"},
		{name: "unknown key", content: `{"id":"a","bins":[1],"notes":[{"x":"]"}]}`, want: "a [1]", warning: `"notes"`},
		{name: "skipped", content: a + "\n{\"id\":\"x\",\"bins\":[1,\n" + b, opts: Options{SkipInvalid: true}, want: both, warning: "line 2", skipped: "1 invalid"},
		{name: "open array", content: "[" + a + ",\n", refusal: "closing ]"},
		{name: "table flags", content: a, opts: byDir, refusal: "--angle picks columns"},
	}
	for line, cause := range map[string]string{
		`{"id":"x","bins":[1,NaN]}`: `"NaN" is not a number`, `{"id":"x","bins":[Infinity]}`: "infinite", `{"id":"x","bins":[null]}`: "null",
		`{"id":"x","bins":[-1]}`: "negative", `{"id":"x","bins":[0]}`: "zero", `{"id":"x","bins":[]}`: "no bins", `{"id":"","bins":[1]}`: "ID is empty",
		`{"id":"x","bins":[1`: "broken JSON", `{"id":"x" "bins":[1]}`: "broken JSON", `{"id":"x","bins":[1 2]}`: "broken JSON", a + b: "broken JSON", `[1,2]`: "broken JSON",
		`{"id":"x"}`: "either", `{"id":"x","bins":[1],"angles":[1]}`: "either", `{"id":"x","bins":[1],"bins":[2]}`: "twice", `{"id":true,"bins":[1]}`: "the ID is true",
		`{"id":"x","angles":[1],"weights":[]}`: "1 angles but 0 weights", `{"id":"x","angles":[1],"weight":[2]}`: "unknown key", `{"id":"x","angles":[999]}`: "--missing",
		`{"id":"x","bins":[1],"meta":{"k":[1]}}`: "a list", `{"id":"x","bins":[1],"axial":true}`: "--axial", `{"id":"x","bins":[1,2],"cells":2}`: "--cells 2",
		`{"id":"x","bins":[1],"meta":{"k":"` + strings.Repeat("v", 64<<10) + `"}}`: "64 KiB",
	} {
		name := line[:min(len(line), 40)]
		samples = append(samples, sample{name: name, content: a + "\n" + line, refusal: "f.txt: line 2: "}, sample{name: name, content: a + "\n" + line, refusal: cause})
	}
	checkSamples(t, samples)
}

var awkwardText = rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
	"007", "=1+1", "'", "''x", "-5", "+1", "@a", "12", "1.50", "1e5", "true", "NA", "M", "#", "# x", "#N/A", "Total", "mean", "id", "a,b", "a;=b",
	" a ", " =x", "\t", "a\r\nb", "\r", `"`, `="1"`, "1/2", "```", "Source: x", "e\u0301", "\u00a0", "\ufeff", "\x00", "5%", "１２", "deg", "-",
}))

func drawRecord(t *rapid.T, settings record.Settings) record.Record {
	weight := rapid.OneOf(rapid.Float64Range(1e-300, math.MaxFloat64/8), rapid.SampledFrom([]float64{1, 1.234, 1000}))
	weights := rapid.SliceOfN(weight, 1, 3).Draw(t, "weights")
	direction := rapid.Map(rapid.Float64Range(0, float64(settings.Unit)), settings.Unit.Direction)
	var measure lcot.Measure
	var err error
	if settings.Cells > 1 || rapid.Bool().Draw(t, "bins") {
		edge := rapid.OneOf(rapid.Just[lcot.Angle](0), direction).Draw(t, "edge")
		measure, err = lcot.HistogramFrom(edge, append(weights, make([]float64, len(weights))...))
	} else {
		measure, err = lcot.Atoms(rapid.SliceOfN(direction, len(weights), len(weights)).Draw(t, "angles"), weights)
	}
	if err != nil {
		t.Fatal(err)
	}
	measure = measure.WithObservations(rapid.IntRange(0, 3).Draw(t, "observations"))
	name := awkwardText.Filter(func(s string) bool { return s != "" })
	value := rapid.OneOf(rapid.Map(awkwardText, record.String), rapid.Map(rapid.Int64(), record.Int), rapid.Map(rapid.Float64(), record.Float), rapid.Map(rapid.Bool(), record.Bool))
	return record.Record{ID: name.Draw(t, "id"), Measure: measure, Meta: rapid.MapOfN(name, value, 0, 3).Draw(t, "meta")}
}

func TestExportedIDsAreNeverTakenForNotes(t *testing.T) {
	checkSamples(t, []sample{{
		name: "first and last", content: "id,bins\n```,1 2\n# x,3 4\n'Total,5 6\n", want: "``` [1 2]; # x [3 4]; Total [5 6]",
	}})
}

// The reader is told nothing: the unit, axial and cells come from the records.
func TestExportReadsBackExactly(t *testing.T) {
	seeded.Check(t, func(t *rapid.T) {
		settings := record.Settings{
			Config: lcot.Config{Axial: rapid.Bool().Draw(t, "axial"), Cells: rapid.IntRange(1, 2).Draw(t, "cells")},
			Unit:   rapid.SampledFrom([]lcot.Unit{lcot.Degrees, lcot.Radians, lcot.Hours, lcot.Turns, 400}).Draw(t, "unit"),
		}
		space, err := lcot.NewSpace(settings.Config)
		if err != nil {
			t.Fatal(err)
		}
		want := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) record.Record { return drawRecord(t, settings) }), 1, 4).Draw(t, "records")
		write := recordfmt.WriteJSON
		if rapid.Bool().Draw(t, "csv") {
			write = recordfmt.WriteCSV
		}
		var text bytes.Buffer
		if err := write(&text, recordfmt.Each(want...), recordfmt.Format{Space: space, Unit: settings.Unit, WithMean: rapid.Bool().Draw(t, "mean")}); err != nil {
			t.Fatal(err)
		}
		written := text.String()
		got, r, err := readFiles(t, Options{Adopt: true, Stdin: &text}, "-")
		if err != nil || len(got) != len(want) || r.Report.Warnings != nil {
			t.Fatalf("%d of %d records, %v, %q, from\n%s", len(got), len(want), err, r.Report.Warnings, written)
		}
		for i := range want {
			if got[i].ID != want[i].ID || !got[i].Measure.Equal(want[i].Measure) || got[i].Measure.Observations() != want[i].Measure.Observations() || !maps.Equal(got[i].Meta, want[i].Meta) {
				t.Fatalf("got %#v, want %#v, from\n%s", got[i], want[i], written)
			}
		}
		if adopted := r.Settings(); r.circle.unit != settings.Unit || adopted.Axial != settings.Axial || max(adopted.Cells, 1) != settings.Cells {
			t.Fatalf("adopted %+v, want %+v", adopted, settings)
		}
	})
}
